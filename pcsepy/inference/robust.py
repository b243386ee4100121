"""What the robust covariances share: small-sample corrections, and the last checks."""

from dataclasses import replace

import numpy as np

from pcsepy.errors import PcseError, warn
from pcsepy.estimators.covariances import unexplained
from pcsepy.estimators.finish import variance_doubts
from pcsepy.estimators.notes import Notes
from pcsepy.numerics.arrays import Floats
from pcsepy.numerics.sandwich import leverage_power
from pcsepy.results.estimate import Estimate, Regression
from pcsepy.results.named_array import Covariance


def scaled_residuals(regression: Regression, kind: str, clusters: int = 0) -> Floats:
    """The residuals, each times the root of its correction. `clusters` is for Stata's "sss"."""
    residuals, n, df = regression.solution.residuals, regression.n_rows, regression.df_residual
    if kind in ("HC", "HC0"):
        return residuals
    if kind == "HC1":
        return residuals * np.sqrt(n / df)
    if kind == "sss":
        return residuals * np.sqrt(clusters / (clusters - 1) * (n - 1) / df)
    require_leverage(regression, f"type={kind!r}")
    left = unexplained(regression)
    return residuals / left ** (leverage_power(kind, 1 - left, regression.n_parameters) / 2)


def lm_weights(estimate: Estimate) -> Floats:
    """The weights of an `lm` fit, which R's sandwich treats in its own way. Otherwise ones."""
    weights = estimate.sample.weights
    if weights is None or estimate.command != "lm":
        return np.ones(estimate.regression.n_rows)
    return weights


def require_leverage(regression: Regression, option: str) -> None:
    if regression.absorbed_rank:
        raise PcseError(
            f"{option} needs the leverage of the effects, which were projected out. Pass "
            "type='HC1', or put the effects in the formula as factor(...)."
        )


def as_covariance(
    estimate: Estimate, matrix: Floats, method: str, notes: Notes, check: bool = True
) -> Covariance:
    """Name the matrix, and with `check` warn of a variance that is negative or zero."""
    if check and estimate.regression.solution.rss:
        for doubt in variance_doubts(replace(estimate, covariance=matrix)):
            warn(doubt)
    return Covariance(matrix, estimate.regression.kept_names, method, notes)
