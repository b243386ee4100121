"""Tests for one fault of a panel's errors that keep their size when the others are present.

Each returns None where the data are too few for it. Grids are units × periods.
"""

import math
from typing import NamedTuple

import numpy as np

from pcsepy.numerics.arrays import Bools, Floats
from pcsepy.numerics.distributions import chi2_tail, f_tail, two_sided
from pcsepy.numerics.innovations import earlier_sums, has_lags, innovations, recursive, row_scales
from pcsepy.numerics.layout import Layout


class Outcome(NamedTuple):
    distribution: str
    statistic: float
    df: float
    df2: float | None
    pvalue: float


def unequal_variance(grid: Floats, present: Bools) -> Outcome | None:
    """Levene's test on the absolute values, with periods as blocks.

    Huynh and Feldt's correction of the degrees of freedom allows for correlation across units.
    """
    present = present & (present.sum(axis=0) > 1)
    sizes, heights = present.sum(axis=1), present.sum(axis=0)
    df1 = int(np.count_nonzero(sizes)) - 1
    df2 = int(sizes.sum()) - df1 - int(np.count_nonzero(heights))
    if df1 < 1 or df2 < 2:
        return None
    size = np.abs(grid) * present
    size = (size - size.sum(axis=0) / np.maximum(heights, 1)) * present
    means = size.sum(axis=1) / np.maximum(sizes, 1)
    gram = _smaller_gram((size - means[:, None]) * present)
    if not (within := np.trace(gram)) > 1e-24 * np.sum(grid**2):
        return None
    statistic = float(sizes @ means**2 / df1 / (within / df2))
    spread, each = within**2 / np.sum(gram**2), df2 / df1
    corrected = ((each + 1) * spread - 2) / (each - spread) if each > spread + 1e-9 else df1
    df = float(np.clip(corrected, 1, df1))
    return Outcome("F", statistic, df, df * each, f_tail(statistic, df, df * each))


def cross_correlation(grid: Floats, present: Bools) -> Outcome | None:
    """Breusch and Pagan's sum of squared correlations, less the part that says nothing of them.

    That leaves Σ u_it u_jt u_is u_js over i < j and t < s. Under random signs of the u its mean is
    0 and its next two moments are known, and a chi-squared is fitted to them.
    """
    u = grid * row_scales(grid, present)
    squares = u**2
    sums = [_smaller_gram(power) for power in (u, squares, squares**2, squares**3)]
    upper = np.triu_indices(len(sums[0]), 1)
    products, first, second, third = (matrix[upper] for matrix in sums)
    if not (variance := float(np.sum(first**2 - second) / 2)) > 1e-6:
        return None
    z = float(np.sum(products**2 - first) / 2) / math.sqrt(variance)
    # The third moment comes from blocks of 3 × 2 and of 2 × 3 cells. The Gram matrices give the
    # more numerous kind, and the other follows from their relative number.
    few, many = sorted(present.sum() / np.count_nonzero(present.any(axis)) for axis in (0, 1))
    skewness = np.sum(first**3 - 3 * first * second + 2 * third) / variance**1.5
    skewness *= 1 + max(few - 2, 0) / max(many - 2, 1)
    df = float(8 / max(skewness, 1e-3) ** 2)
    statistic = max(df + z * math.sqrt(2 * df), 0)
    return Outcome("chi2", statistic, df, None, chi2_tail(statistic, df))


def serial_correlation(
    residuals: Floats, layout: Layout, order: int, loading: Floats | None, controls: Floats
) -> Outcome | None:
    """The score test of lag `order`, given the lower lags, with the scores summed by period.

    Unit effects enter each row by `loading`, which is None if there are none. `controls` are
    regressors that need not be strictly exogenous, as in Durbin's test.
    """
    if loading is not None and not controls.size:
        return _score_test(*_in_recursive_residuals(residuals, layout, order, loading))
    usable = has_lags(layout, order)
    terms = [(column, lag) for column in controls.T for lag in range(order)]
    terms = [(residuals, 0), *terms, *((residuals, lag) for lag in range(1, order + 1))]
    sides = np.array([layout.grid((layout.lagged(v, i) if i else v) * usable) for v, i in terms])
    instruments, present = sides[1:], layout.grid(usable.astype(np.float64)) > 0
    if loading is not None:
        # The equation in forward deviations, and the instruments in backward ones.
        level = layout.grid(loading)
        earlier = earlier_sums(level * np.array([layout.grid(v) for v, _ in terms[1:]]))
        instruments = instruments - level * earlier / np.maximum(earlier_sums(level**2), 1e-300)
        sides, present = recursive(sides[..., ::-1], (level * present)[:, ::-1])
        sides, present = sides[..., ::-1], present[:, ::-1] & (earlier_sums(np.sign(level)) > 1)
    return _score_test(sides[:-1], instruments, present)


def _in_recursive_residuals(
    residuals: Floats, layout: Layout, order: int, loading: Floats
) -> tuple[Floats, Floats, Bools]:
    """The innovations under the null, whose own lags are instruments that demeaning cannot bias."""
    filtered, level, lags = innovations(residuals, loading, layout, order - 1)
    grid, present = recursive(filtered, level)
    sides = np.array([grid, *lags]) * row_scales(grid, present)
    rows = sides[0].ravel()[layout.cells]
    instruments = np.array([layout.grid(layout.lagged(rows, i + 1)) for i in range(order)])
    return sides, instruments, present & instruments.any(axis=0)


def _score_test(sides: Floats, instruments: Floats, present: Bools) -> Outcome | None:
    """Whether the last instrument is correlated with the errors of an equation.

    `sides` holds its response and then its regressors, which the other instruments estimate.
    """
    periods, period = np.unique(np.nonzero(present)[1], return_inverse=True)
    x, z = _unit_length(sides[:, present].T), _unit_length(instruments[:, present].T)
    if len(periods) < 3 or len(period) <= len(sides) + 1 or not z[:, -1].any():
        return None
    error, tested = x[:, 0], z[:, -1]
    if len(sides) > 1:
        x, z = x[:, 1:], z[:, :-1]
        inverse = np.linalg.pinv(z.T @ x, 1e-10)
        error, tested = error - x @ (inverse @ (error @ z)), tested - z @ (tested @ x @ inverse)
    scores, df = np.bincount(period, error * tested), len(periods) - 1
    if not (spread := scores.std(ddof=1)) > 1e-12 / len(scores):
        return None
    statistic = float(scores.mean() / spread * math.sqrt(len(scores)))
    return Outcome("t", statistic, df, None, float(two_sided(np.array(statistic), df)))


def _smaller_gram(grid: Floats) -> Floats:
    """Units × units or periods × periods, whichever is smaller."""
    return grid @ grid.T if len(grid) < grid.shape[1] else grid.T @ grid


def _unit_length(columns: Floats) -> Floats:
    lengths = np.linalg.norm(columns, axis=0)
    return columns / np.where(lengths > 0, lengths, 1)
