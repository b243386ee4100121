"""Estimates of the AR coefficients: unit by unit in one pass, or pooled and iterated."""

from dataclasses import replace

import numpy as np

from pcsepy.errors import PcseError
from pcsepy.testing.dense.autoregression import transform
from pcsepy.testing.dense.regression import NEGLIGIBLE, Estimate, invert, ols
from pcsepy.testing.dense.sample import Array, Sample, check_choice, lag_matrix, same_run


def check_method(lag: int, rhotype: str) -> None:
    check_choice("rhotype", rhotype, ["regress", "freg", "tscorr", "dw", "theil", "nagar"])
    if lag < 1 or (lag > 1 and rhotype != "regress"):
        raise PcseError("lag must be at least 1, and a rhotype applies only when it is 1.")


def ar1(e: Array, B: Array, rhotype: str, kappa: int) -> float:
    """One of the six estimates, from residuals and their lag matrix."""
    paired = B.any(axis=1)
    now, before = e[paired], (B @ e)[paired]
    m, p, C, S = len(e), len(now), now @ before, e @ e
    squared_steps = (now - before) @ (now - before)
    numerator, denominator = {
        "regress": (C, before @ before),
        "freg": (C, now @ now),
        "tscorr": (C, S),
        "dw": (S - squared_steps / 2, S),
        "theil": (C * (m - kappa), S * p),
        "nagar": (m**2 * (S - squared_steps / 2) + kappa**2 * S, (m**2 - kappa**2) * S),
    }[rhotype]
    if denominator == 0:
        raise PcseError(f"the {rhotype} estimate of rho divides by zero.")
    return numerator / denominator


def yule_walker(e: Array, B: Array, lag: int) -> Array:
    """Equations 6 and 7 of Linden's methods for xtpraisk. A lag that a run lacks counts as 0."""
    lags = np.column_stack([np.linalg.matrix_power(B, j) @ e for j in range(1, lag + 1)])
    return invert(lags.T @ lags, "the Yule–Walker system")[0] @ lags.T @ e


def from_residuals(
    sample: Sample, e: Array, groups: Array, lag: int, rhotype: str, kappa: int
) -> Array:
    """A row of coefficients for each mask in `groups`: NaN without a run longer than `lag`."""
    B, usable = lag_matrix(sample), same_run(sample).sum(axis=1) > lag
    # A row that has its own dummy leaves only rounding error, whose autocorrelation means nothing.
    e = np.where(np.abs(e) > NEGLIGIBLE * np.abs(e).max(), e, 0)
    table = np.full((len(groups), lag), np.nan)
    for i, rows in enumerate(groups):
        if not usable[rows].any():
            continue
        if lag == 1:
            table[i] = ar1(e[rows], B[np.ix_(rows, rows)], rhotype, kappa)
        else:
            table[i] = yule_walker((e * usable)[rows], B[np.ix_(rows, rows)], lag)
    if np.isnan(table).all():
        raise PcseError(f"no unit has {lag + 1} adjacent periods, so rho is not defined.")
    return table


def estimate_rho(
    sample: Sample,
    lag: int = 1,
    *,
    rhotype: str = "regress",
    bound: bool = False,
    average: str = "pairs",
    kappa: int | None = None,
    residuals: Array | None = None,
) -> Array:
    """Each unit's AR coefficients from the OLS residuals, or their weighted mean.

    A unit with no run longer than `lag` is left out of the mean, and its own coefficients are 0.

    Parameters
    ----------
    sample : Sample
    lag : int
        The order. Above 1 the estimate is Yule–Walker's.
    rhotype : {"regress", "freg", "tscorr", "dw", "theil", "nagar"}
        The estimate at order 1, under Stata's name.
    bound : bool
        Bound each unit's estimate to [−1, 1], at order 1.
    average : {"pairs", "pairs+1", "rows", "none"}
        A unit's weight in the mean: its adjacent pairs, those plus 1, or its rows.
    kappa : int, optional
        The count of coefficients in "theil" and "nagar". The default is the columns of X, as in
        panelAR. xtgls leaves out the intercept.
    residuals : ndarray of shape (n,), optional
        To use in place of those of OLS.

    Returns
    -------
    ndarray of shape (lag,), or (N, lag) when `average` is "none"

    Examples
    --------
    >>> from pcsepy import datasets
    >>> from pcsepy.testing import dense
    >>> data = datasets.load("grunfeld")
    >>> sample = dense.Sample.from_frame(data, "invest", ["mvalue", "kstock"], ("company", "year"))
    >>> dense.estimate_rho(sample, bound=True).round(6).tolist()
    [0.905977]
    """
    check_method(lag, rhotype)
    check_choice("average", average, ["pairs", "pairs+1", "rows", "none"])
    units = np.unique(sample.unit)[:, None] == sample.unit
    kappa = sample.X.shape[1] if kappa is None else kappa
    e = ols(sample).residuals if residuals is None else residuals
    table = from_residuals(sample, e, units, lag, rhotype, kappa)
    if bound and lag == 1:
        table = np.clip(table, -1, 1)
    if average == "none":
        return np.nan_to_num(table)
    pairs = units @ lag_matrix(sample).sum(axis=1)
    weights = {"pairs": pairs, "pairs+1": pairs + 1, "rows": units.sum(axis=1)}[average]
    known = ~np.isnan(table[:, 0])
    return np.average(table[known], axis=0, weights=weights[known])


def prais(
    sample: Sample,
    lag: int = 1,
    *,
    rhotype: str = "regress",
    corc: bool = False,
    vce: str = "ols",
    iterate: int = 100,
    tolerance: float = 1e-6,
) -> Estimate:
    """Iterated Prais–Winsten regression, with AR coefficients pooled over all units.

    Start at ρ = 0. Estimate ρ from y − Xb, transform and refit, until ρ settles.

    Parameters
    ----------
    sample : Sample
    lag : int
        The order. Above 1 the estimate is Yule–Walker's.
    rhotype : {"regress", "freg", "tscorr", "dw", "theil", "nagar"}
        The estimate at order 1. The last two count k + 1 coefficients, as Stata does.
    corc : bool
        Cochrane–Orcutt: leave out the rows that lack one of their lags.
    vce : {"ols", "robust", "hc2", "hc3", "cluster"}
        The covariance on the transformed rows. See `ols`.
    iterate : int
        The most estimates of ρ. 1 is the two-step estimator.
    tolerance : float
        Stop when no AR coefficient moves by more than this.

    Returns
    -------
    Estimate
        With the `rho` that the last fit used.

    Examples
    --------
    >>> from pcsepy import datasets, prais
    >>> from pcsepy.testing import dense
    >>> data, index = datasets.load("grunfeld"), ("company", "year")
    >>> textbook = dense.prais(dense.Sample.from_frame(data, "invest", ["mvalue", "kstock"], index))
    >>> fit = prais("invest ~ mvalue + kstock", data, index)
    >>> bool(abs(textbook.rho[0] - fit.rho[0]) < 1e-12)
    True
    """
    check_method(lag, rhotype)
    everyone = np.ones((1, len(sample.y)), dtype=bool)
    rho, rows = np.zeros(lag), sample
    for _ in range(iterate):
        old, e = rho, sample.y - sample.X @ ols(rows).coef
        rho = from_residuals(sample, e, everyone, lag, rhotype, sample.X.shape[1] + 1)[0]
        rows = transform(sample, rho, corc=corc)
        if np.abs(rho - old).max() <= tolerance:
            break
    fit = ols(rows, vce)
    # With one row to spare, ρ is drawn to a perfect fit, and y − Xb cancels almost wholly.
    left = float(np.linalg.norm(fit.residuals))
    condition = fit.condition * (float(np.linalg.norm(rows.y)) / left if left else 1.0)
    return replace(fit, residuals=sample.y - sample.X @ fit.coef, rho=rho, condition=condition)
