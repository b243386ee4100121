"""Whiten rows across units, period by period, so that least squares on them is GLS."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import lapack, solve_triangular

from pcsepy.numerics.arrays import Floats
from pcsepy.numerics.layout import Layout
from pcsepy.numerics.least_squares import LeastSquares, column_lengths, least_squares
from pcsepy.numerics.panel_covariance import Form, find_patterns, sigma, unit_variances

# A unit adds nothing to the rank of Σ̂ when the others leave less than this share of its variance.
_SINGULAR = 1e-14


@dataclass(frozen=True, eq=False)
class Gls:
    solution: LeastSquares
    """On the whitened rows."""
    covariance: Floats
    """(X'Ω̂⁻¹X)⁻¹."""
    log_determinant: float
    """Of Ω̂. NaN unless it is positive definite."""
    singular: bool = False
    indefinite: bool = False


def gls(columns: Floats, residuals: Floats, layout: Layout, form: Form) -> Gls:
    """GLS of the last column on the others, with the Σ̂ of `residuals` in the given form."""
    if form in ("independent", "heteroskedastic"):
        variances = np.full(layout.n_units, np.mean(residuals**2))
        if form == "heteroskedastic":
            variances = unit_variances(residuals, layout)
        solution = least_squares(columns / np.sqrt(variances)[layout.unit, None])
        return Gls(solution, solution.inverse_gram, float(np.log(variances) @ layout.sizes))
    if layout.balanced:
        return _balanced(columns, layout.grid(residuals))
    return _unbalanced(columns, sigma(residuals, layout, form), layout)


def _balanced(columns: Floats, errors: Floats) -> Gls:
    """Factor Σ̂ = E'E/T by a pivoted QR of E, which is the pivoted Cholesky factor of Σ̂.

    If Σ̂ is singular this is Stata's generalised inverse: it inverts the block of the units
    pivoted on, largest remaining variance first, and gives the other units no weight.
    """
    n_units, n_periods = errors.shape
    scaled = errors.T / np.sqrt(n_periods)
    factor, order, *_ = lapack.dgeqp3(scaled)
    pivots = np.abs(factor.diagonal())
    units = order[: len(pivots)] - 1
    useful = pivots**2 > _SINGULAR * column_lengths(scaled)[units] ** 2
    rank = int(np.logical_and.accumulate(useful).sum())
    units = units[:rank]
    inverse = solve_triangular(factor[:rank, :rank], np.eye(rank), trans="T", check_finite=False)
    inverse *= np.sign(factor.diagonal()[:rank, None])
    stacked = columns.T.reshape(-1, n_units, n_periods)
    whitened = np.zeros(stacked.shape)
    whitened[:, units] = inverse @ stacked[:, units]
    solution = least_squares(whitened.reshape(len(stacked), -1).T)
    log_determinant = 2 * n_periods * np.log(pivots).sum() if rank == n_units else np.nan
    return Gls(solution, solution.inverse_gram, float(log_determinant), singular=rank < n_units)


def _unbalanced(columns: Floats, covariance: Floats, layout: Layout) -> Gls:
    """Use, in each period, the block of Σ̂ for the units present.

    A pairwise block can have negative eigenvalues. Then Ω̂⁻¹ = W'SW, where S is a reflection, and
    the estimate (X'W'SWX)⁻¹X'W'SWy is still defined, though it is not least squares.
    """
    row_at = layout.grid(np.arange(layout.n_rows, dtype=np.float64)).astype(np.int64)
    whitened, reflected = np.empty_like(columns), np.empty_like(columns)
    log_determinant, singular, indefinite = 0.0, False, False
    patterns, pattern_of = find_patterns(np.ascontiguousarray(layout.mask.T))
    for number, present in enumerate(patterns):
        rows = row_at[np.ix_(present, pattern_of == number)].T
        scale = np.sqrt(covariance.diagonal()[present])
        values, vectors = np.linalg.eigh(
            covariance[np.ix_(present, present)] / scale / scale[:, None]
        )
        useful = np.abs(values) > 100 * _SINGULAR * values[-1]
        singular |= not useful.all()
        values, vectors = values[useful], vectors[:, useful]
        indefinite |= bool(values[0] < 0)
        rotated = (vectors / np.sqrt(np.abs(values))).T @ (columns[rows] / scale[:, None])
        whitened[rows] = vectors @ rotated
        reflected[rows] = (vectors * np.sign(values)) @ rotated
        log_determinant += len(rows) * (np.log(np.abs(values)).sum() + 2 * np.log(scale).sum())
    solution = least_squares(whitened)
    if not indefinite:
        return Gls(
            solution, solution.inverse_gram, np.nan if singular else log_determinant, singular
        )
    instruments = reflected[:, solution.kept] @ solution.root
    bread = solution.root @ np.linalg.inv(instruments.T @ solution.orthonormal())
    solution = replace(solution, coef=bread @ (instruments.T @ solution.response))
    solution = replace(solution, residuals=solution.residuals_of(whitened))
    result = bread @ solution.root.T
    return Gls(solution, (result + result.T) / 2, np.nan, singular, indefinite=True)
