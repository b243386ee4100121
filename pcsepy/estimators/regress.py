"""Least squares on a Sample's rows, after its weights, a transform and absorbed effects."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from pcsepy.errors import PcseError, count, listing
from pcsepy.numerics.arrays import Bools, Floats
from pcsepy.numerics.effects import Dummies, dummies, filtered_dummies, project_out
from pcsepy.numerics.least_squares import LeastSquares, column_lengths, least_squares
from pcsepy.results.estimate import Factor, Likelihood, Regression, RSquared, Sample

# Residuals below this share of the terms that cancelled in them are rounding error.
_ROUNDING = 1e-14
# Squares of lengths outside this range, and of their reciprocals, would overflow or vanish.
_SHORTEST, _LONGEST = 1e-70, 1e70


@dataclass(frozen=True, eq=False)
class Transform:
    """A linear filter that mixes each row with at most `reach` rows above it in its unit."""

    apply: Callable[[Floats], Floats]
    reach: int
    keep: Bools | None = None
    """The rows that remain, if not all do."""


def regress(sample: Sample, transform: Transform | None = None) -> Regression:
    """Absorbed dummies are weighted and transformed like any column, and then projected out."""

    def filtered(columns: Floats) -> Floats:
        columns = sample.weighted(columns)
        return columns if transform is None else transform.apply(columns)

    columns, rows, index = filtered(sample.columns), sample.rows, sample.index
    keep = None if transform is None else transform.keep
    if keep is not None:
        if not keep.any():
            raise PcseError("no rows are left once the first row of each run is left out.")
        index = sample.panel_index.take(keep)
        columns, rows = np.asfortranarray(columns[keep]), index.rows
    if not sample.absorbed:
        return Regression(solve(columns, sample.names), sample.names, rows, index)

    reach = 0 if transform is None else transform.reach
    factors = [_dummies(factor, sample, filtered, reach) for factor in sample.absorbed]
    projection = project_out(columns, factors if keep is None else [f.take(keep) for f in factors])
    solution = solve(projection.columns, sample.names, column_lengths(columns), projection.rank)
    effects = tuple(solution.residuals_of(on) for on in projection.coefficients)
    total = _squares_about_mean(columns[:, -1])
    return Regression(solution, sample.names, rows, index, effects, projection.rank, total)


def _dummies(
    factor: Factor, sample: Sample, filtered: Callable[[Floats], Floats], reach: int
) -> Dummies:
    codes = factor.codes
    if reach:
        unit = sample.panel_index.layout.unit
        if ((codes[1:] != codes[:-1]) & (unit[1:] == unit[:-1])).any():
            return filtered_dummies(codes, filtered, reach)
    elif sample.weights is None:
        return dummies(codes)
    return dummies(codes, filtered(np.ones((len(codes), 1)))[:, 0])


def solve(
    columns: Floats, names: tuple[str, ...], reference: Floats | None = None, absorbed: int = 0
) -> LeastSquares:
    """Least squares, or the reason why there is none. A perfect fit gets residuals of exactly 0.

    After effects are projected out, `reference` holds the earlier lengths of the columns, and
    `absorbed` is the number of those effects.
    """
    solution = least_squares(columns, reference)
    lengths = solution.lengths if reference is None else reference
    if not _SHORTEST < lengths.min() <= lengths.max() < _LONGEST:
        extreme = np.flatnonzero(~((lengths == 0) | (lengths > _SHORTEST) & (lengths < _LONGEST)))
        if len(extreme):
            which = listing((*names, "the response")[column] for column in extreme)
            raise PcseError(
                f"the values of {which} are too large or too small to compute variances with: "
                f"the root of a column's sum of squares must lie between {_SHORTEST:g} and "
                f"{_LONGEST:g}. Rescale them."
            )
    if len(columns) <= solution.rank + absorbed:
        effects = f" and {count(absorbed, 'effect')}" if absorbed else ""
        raise PcseError(
            f"the model has {count(len(names), 'coefficient')}{effects} but only "
            f"{count(len(columns), 'usable row')}, and it needs more rows than coefficients. "
            "Remove terms, or supply more rows."
        )
    if not solution.rank:
        cause = "the formula has no regressor"
        if names:
            cause = f"nothing is left of {listing(names)} after the transform or the effects"
        raise PcseError(f"there is no coefficient to estimate: {cause}. Add one that varies.")
    cancelled = lengths[-1] + np.abs(solution.coef) @ lengths[solution.kept]
    if math.sqrt(solution.rss) <= _ROUNDING * cancelled:
        return replace(solution, residuals=np.zeros(len(columns)))
    return solution


def r_squared(regression: Regression, centred: bool, scale: str) -> RSquared:
    """1 − RSS/TSS of the response as the last step saw it, about its mean or about zero."""
    response = regression.solution.response
    total = regression.total
    if total is None:
        total = _squares_about_mean(response) if centred else float(response @ response)
    return from_squares(regression.solution.rss, total, regression, centred, scale)


def from_squares(
    residual: float, total: float, regression: Regression, centred: bool, scale: str
) -> RSquared:
    # A constant response leaves only rounding error about its mean, and has no R².
    varies = total > (_ROUNDING * regression.solution.lengths[-1]) ** 2
    value = 1 - residual / total if varies else math.nan
    adjusted = 1 - (1 - value) * (regression.n_rows - centred) / regression.df_residual
    return RSquared(value, adjusted, scale if centred else f"{scale}, about zero")


def sample_r_squared(sample: Sample, regression: Regression, transformed: bool) -> RSquared:
    scale = "response"
    if transformed or sample.weights is not None:
        scale = "transformed response" if transformed else "weighted response"
    return r_squared(regression, sample.spec.intercept, scale)


def normal_likelihood(
    regression: Regression, log_jacobian: float = 0, extra: int = 0
) -> Likelihood:
    """Of the transformed rows, at σ² = RSS/n. Its parameters are k, σ² and `extra` others."""
    n, rss = regression.n_rows, regression.solution.rss
    value = -n / 2 * (math.log(2 * math.pi * rss / n) + 1) if rss else math.inf
    return Likelihood(value + log_jacobian, regression.n_parameters + 1 + extra, n)


def _squares_about_mean(values: Floats) -> float:
    centred = values - values.sum() / len(values)
    return float(centred @ centred)
