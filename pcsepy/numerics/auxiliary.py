"""The auxiliary regressions that tests run."""

import numpy as np

from pcsepy.numerics.arrays import Floats, Ints
from pcsepy.numerics.least_squares import ALIAS_TOLERANCE, LeastSquares, least_squares


def regress_on(response: Floats, *regressors: Floats) -> LeastSquares:
    """Least squares on vectors and matrices laid side by side."""
    parts = [np.atleast_2d(part.T) for part in (*regressors, response)]
    return least_squares(np.ascontiguousarray(np.concatenate(parts)).T)


def explained(solution: LeastSquares) -> float:
    """The sum of the squared fitted values, which keeps its digits when it is small."""
    fitted = solution.response - solution.residuals
    return float(fitted @ fitted)


def lag_matrix(values: Floats, order: int, fill: float) -> Floats:
    """Lags 1 to `order` of one series."""
    padded = np.append(np.full(order, fill), values[:-1])
    return np.lib.stride_tricks.sliding_window_view(padded, order)[:, ::-1]


def series_autocorrelations(values: Floats, lags: int) -> Floats:
    """At lags 1 to `lags`, as R's acf gives them. A product with a NaN is left out."""
    present = ~np.isnan(values)
    centred = np.where(present, values - values[present].mean(), 0)
    covariances = np.full(lags + 1, np.nan)
    for lag in range(lags + 1):
        early = slice(len(values) - lag)
        if pairs := np.count_nonzero(present[lag:] & present[early]):
            covariances[lag] = centred[lag:] @ centred[early] / (pairs + lag)
    return np.clip(covariances[1:] / covariances[0], -1, 1)


def separate_regressions(columns: Floats, group: Ints) -> tuple[Floats, Ints]:
    """The residuals of the last column on the others within each group, and each group's rank.

    Gram and Schmidt's method runs in all groups at once, twice over so that no digits are lost.
    """
    bases: list[Floats] = []
    ranks = np.zeros(int(group.max()) + 1, dtype=np.int64)

    def remainder(column: Floats) -> Floats:
        for basis in bases * 2:
            column = column - basis * np.bincount(group, basis * column)[group]
        return column

    for column in columns.T[:-1]:
        left = remainder(column)
        squares = np.bincount(group, left**2)
        kept = squares > ALIAS_TOLERANCE**2 * np.bincount(group, column**2)
        if kept.any():
            bases.append(left / np.sqrt(np.where(kept, squares, np.inf))[group])
            ranks += kept
    return remainder(columns[:, -1]), ranks


def signed_form(vector: Floats, matrix: Floats, scale: Floats) -> tuple[float, Floats]:
    """b'V⁻¹b for a V that may be indefinite, and the eigenvalues of V in units of `scale`.

    It is NaN if V is singular.
    """
    if not (scale > 0).all():
        return np.nan, scale
    values, vectors = np.linalg.eigh(matrix / scale / scale[:, None])
    if np.abs(values).min() < 1e-13:
        return np.nan, values
    return float(np.sum((vector / scale @ vectors) ** 2 / values)), values
