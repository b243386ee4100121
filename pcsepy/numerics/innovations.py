"""Turn a panel's residuals into values that are uncorrelated over time, and across units.

Subtracting a mean makes independent errors correlated. Subtracting the mean of only the earlier
values, as Helmert's contrasts and recursive residuals do, leaves them uncorrelated.
Grids are units × periods, with zeros where a value is absent.
"""

from typing import NamedTuple

import numpy as np

from pcsepy.numerics.arrays import Bools, Floats
from pcsepy.numerics.auxiliary import regress_on
from pcsepy.numerics.layout import Layout

_MOMENTS = 8
_MOST_STEPS = 8
_LONGEST_STEP = 0.15


def earlier_sums(grid: Floats) -> Floats:
    """The sum of the values to the left of each."""
    sums = np.zeros_like(grid)
    np.cumsum(grid[..., :-1], axis=-1, out=sums[..., 1:])
    return sums


def recursive(grid: Floats, loading: Floats) -> tuple[Floats, Bools]:
    """Each row's recursive residuals on `loading`, which is 0 where a value is absent.

    Also says where there is one: a row's first value has none.
    """
    precision = earlier_sums(loading**2)
    present = (precision > 0) & (loading != 0)
    precision[~present] = 1
    errors = grid - loading * earlier_sums(loading * grid) / precision
    return errors * present / np.sqrt(1 + loading**2 / precision), present


def has_lags(layout: Layout, order: int) -> Bools:
    """Which rows have `order` earlier rows in their run."""
    return np.arange(layout.n_rows) - np.repeat(layout.run_starts, layout.run_lengths) >= order


def row_scales(grid: Floats, present: Bools) -> Floats:
    """1 / each row's root mean square, as a column. It is 0 for a row of mere rounding error."""
    squares = np.sum(grid**2, axis=1) / np.maximum(present.sum(axis=1), 1)
    return np.where(squares > 1e-24 * squares.mean(), squares, np.inf)[:, None] ** -0.5


class Innovations(NamedTuple):
    grid: Floats
    """Still with each unit's level in it."""
    level: Floats
    """How that level enters, which is 0 where there is no value."""
    lags: Floats
    """The recursive residuals of each lag: how the grid's change with its coefficient."""


def innovations(residuals: Floats, loading: Floats, layout: Layout, order: int) -> Innovations:
    """What a common AR(`order`) leaves of residuals that each unit's level enters by `loading`.

    The coefficients make the first few autocorrelations that remain as small as they can be.
    That is free of the bias which demeaning gives least squares.
    """
    usable = has_lags(layout, order)

    def with_lags(values: Floats) -> Floats:
        lags = [values, *(layout.lagged(values, lag) for lag in range(1, order + 1))]
        return np.array([layout.grid(lag * usable) for lag in lags])

    errors, loadings = with_lags(residuals), with_lags(loading)
    plain, present = recursive(errors, loadings[0])
    if not order or not present.any():
        return Innovations(errors[0], loadings[0], plain[1:])
    start, rho = regress_on(plain[0].ravel(), plain[1:].reshape(order, -1).T), np.zeros(order)
    rho[start.kept] = start.coef
    ones = present.astype(np.float64)
    root_pairs = np.sqrt(np.maximum(_lag_products(ones, ones), 1))
    for _ in range(_MOST_STEPS):
        grid = plain[0] - np.tensordot(rho, plain[1:], 1)
        scales = row_scales(grid, present)
        z, slopes = grid * scales, plain[1:] * scales
        moments = _lag_products(z, z) / root_pairs
        jacobian = (
            np.array([_lag_products(z, h) + _lag_products(h, z) for h in slopes]) / root_pairs
        )
        step = np.linalg.lstsq(jacobian.T, moments, rcond=1e-8)[0]
        size = float(np.abs(step).max())
        rho += step * _LONGEST_STEP / max(size, _LONGEST_STEP)
        if size < 1e-3:
            break
    # Near a unit root the filter all but removes the level, and leaves no loading to go by.
    level = loadings[0] - np.tensordot(rho, loadings[1:], 1) * (rho.sum() < 0.9)
    return Innovations(errors[0] - np.tensordot(rho, errors[1:], 1), level, plain[1:])


def _lag_products(later: Floats, earlier: Floats) -> Floats:
    lags = range(1, min(_MOMENTS + 1, later.shape[1]))
    return np.array([np.einsum("ij,ij->", later[:, lag:], earlier[:, :-lag]) for lag in lags])


def median_deviations(grid: Floats, level: Floats) -> tuple[Floats, Bools]:
    """The distances from each row's median, and where there is one.

    The middle value's distance says nothing, and the two middle values' say the same. So the
    first is left out and the second two are merged, much as Hines and O'Hara Hines do.
    Two values alone would give a distance that is too large on average, and give none.
    """
    present = level != 0
    sizes, rows = present.sum(axis=1), np.arange(len(grid))
    ratios = np.divide(grid, level, out=np.full(grid.shape, np.inf), where=present)
    order = np.argsort(ratios, axis=1)
    middle = order[rows, np.maximum(sizes - 1, 0) // 2], order[rows, sizes // 2]
    medians = np.where(sizes > 0, ratios[rows, middle[0]] + ratios[rows, middle[1]], 0) / 2
    distances = np.abs(grid - medians[:, None] * level)
    first, second = np.minimum(*middle), np.maximum(*middle)
    distances[rows, second] += distances[rows, first]
    present[rows, first] = False
    present[sizes < 3] = False
    return distances * present, present


def without_period_effects(grid: Floats, present: Bools) -> tuple[Floats, Bools]:
    """Recursive residuals across units, each weighted by its precision, the most precise first."""
    precision = np.ones(len(grid))
    for _ in range(3):
        weights = present * precision[:, None]
        shares = weights / np.maximum(weights.sum(axis=0), 1e-300)
        squares = np.sum(present * (grid - np.sum(shares * grid, axis=0)) ** 2, axis=1)
        squares /= np.maximum(np.sum(present * (1 - shares), axis=1), 1e-12)
        precision = 1 / np.maximum(squares / (squares.mean() or 1), 1e-12)
    order = np.argsort(-precision, kind="stable")
    roots = np.where(present, np.sqrt(precision)[:, None], 0.0)[order]
    across, left = recursive((grid[order] * roots).T, roots.T)
    return across.T, left.T
