"""Estimates of serial correlation from residuals. Nothing is paired across a gap."""

from typing import Literal, get_args

import numpy as np

from pcsepy.numerics.arrays import Floats, Ints
from pcsepy.numerics.layout import Layout

RhoType = Literal["regress", "freg", "tscorr", "dw", "theil", "nagar"]
RHO_TYPES = get_args(RhoType)

# A sum of squares this far below the mean square is rounding error, and gives no estimate.
_NEGLIGIBLE = 1e-24


def ar1(
    residuals: Floats, layout: Layout, rhotype: RhoType, kappa: int = 0, pooled: bool = False
) -> Floats:
    """ρ̂ of each unit, or one for the whole sample if `pooled`. NaN where there is none.

    `kappa` is the number of coefficients by which "theil" and "nagar" adjust.
    """
    starts = layout.starts[:1] if pooled else layout.starts
    rows = np.add.reduce(layout.sizes, keepdims=True) if pooled else layout.sizes
    pairs = np.add.reduce(layout.pairs, keepdims=True) if pooled else layout.pairs
    previous = layout.lagged(residuals, 1)

    def total(values: Floats) -> Floats:
        return np.add.reduceat(values, starts)

    if rhotype == "regress":
        squares = total(previous**2)
    else:
        squares = total((residuals * layout.follows if rhotype == "freg" else residuals) ** 2)
    defined = (pairs > 0) & (squares > _NEGLIGIBLE * (residuals @ residuals) / len(residuals))
    squares[~defined] = np.nan
    if rhotype in ("dw", "nagar"):
        rho = 1 - total((residuals - previous) ** 2 * layout.follows) / squares / 2
    else:
        rho = total(residuals * previous) / squares
    if rhotype == "theil":
        return rho * (rows - kappa) / np.maximum(pairs, 1)
    if rhotype == "nagar":
        return (rows**2 * rho + kappa**2) / np.where(rows == kappa, np.nan, rows**2 - kappa**2)
    return rho


def moments(residuals: Floats, layout: Layout, order: int) -> tuple[Floats, Floats]:
    """Each unit's Yule–Walker A and b (Linden, equations 7 and 6), from runs over `order` long."""
    if layout.run_lengths.min() <= order:
        residuals = residuals * np.repeat(layout.run_lengths > order, layout.run_lengths)
    lags = [layout.lagged(residuals, lag) for lag in range(1, order + 1)]
    cross = np.empty((layout.n_units, order, order))
    target = np.empty((layout.n_units, order))
    for i, lagged in enumerate(lags):
        target[:, i] = layout.unit_sums(residuals * lagged)
        for j in range(i + 1):
            cross[:, i, j] = cross[:, j, i] = layout.unit_sums(lagged * lags[j])
    return cross, target


def yule_walker(residuals: Floats, layout: Layout, order: int, pooled: bool = False) -> Floats:
    """Solve A p = b for every unit at once, or for the summed moments. NaN where A is singular."""
    cross, target = moments(residuals, layout, order)
    if pooled:
        cross, target = cross.sum(axis=0, keepdims=True), target.sum(axis=0, keepdims=True)
    size = np.trace(cross, axis1=1, axis2=2)
    singular = size <= _NEGLIGIBLE * (residuals @ residuals) / len(residuals)
    cross[singular] = np.eye(order)
    # At trace 1 the determinant is below the least eigenvalue, and is much cheaper to find.
    scaled = cross / np.where(singular, 1, size)[:, None, None]
    if (doubtful := np.linalg.det(scaled) <= 1e-13).any():
        singular[doubtful] |= np.linalg.eigvalsh(scaled[doubtful])[:, 0] <= 1e-14
    cross[singular] = np.eye(order)
    solutions: Floats = np.asarray(np.linalg.solve(cross, target[:, :, None])[:, :, 0], np.float64)
    solutions[singular] = np.nan
    return solutions


def common_standard_errors(
    residuals: Floats, layout: Layout, coefficients: Floats, weights: Ints | None
) -> Floats:
    """Linden's equation 9, with A averaged over units by `weights`, or summed if there are none."""
    order = len(coefficients)
    cross, _ = moments(residuals, layout, order)
    pooled = cross.sum(axis=0) if weights is None else np.average(cross, axis=0, weights=weights)
    innovations = np.convolve(residuals, np.append(1, -coefficients))[: len(residuals)]
    variance = np.mean(innovations[layout.lagged(np.ones(len(residuals)), order) > 0] ** 2)
    return np.sqrt(variance * np.linalg.pinv(pooled, hermitian=True).diagonal())


def unit_standard_errors(residuals: Floats, layout: Layout, rho: Floats) -> Floats:
    """Equation 9 for each unit's own ρ̂. NaN for a unit with fewer than two adjacent pairs."""
    previous = layout.lagged(residuals, 1)
    innovations = (residuals - rho[layout.unit] * previous) * layout.follows
    precision = layout.pairs * layout.unit_sums(previous**2)
    precision[(layout.pairs < 2) | (precision == 0)] = np.nan
    return np.sqrt(layout.unit_sums(innovations**2) / precision)


def autocorrelations(residuals: Floats, layout: Layout, lags: int) -> Floats:
    """The pooled autocorrelations within units at lags 1 to `lags` (Linden, equation 16).

    Rows are matched by period, as a lag operator matches them.
    """
    centred = residuals - residuals.mean()
    padded = np.append(centred, 0.0)  # A shift of −1, for an absent period, picks the zero.
    products = [centred @ padded[layout.shift(lag)] for lag in range(1, lags + 1)]
    return np.array(products) / (centred @ centred or np.nan)


def durbin_watson(residuals: Floats, layout: Layout, paired_only: bool = False) -> float:
    """Σ (e_t − e_{t−1})² over adjacent pairs, divided by Σ e_t² over all rows or just the pairs."""
    changes = (residuals - layout.lagged(residuals, 1))[layout.follows]
    scale = residuals[layout.follows] if paired_only else residuals
    return float(changes @ changes / (scale @ scale or np.nan)) if len(changes) else np.nan
