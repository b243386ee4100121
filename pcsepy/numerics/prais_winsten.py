"""The exact Prais–Winsten transform for AR(k) errors, restarted at every run."""

import numpy as np

from pcsepy.numerics.arrays import Floats
from pcsepy.numerics.layout import Layout


def largest_modulus(coefficients: Floats) -> float:
    """Of the companion matrix's eigenvalues. The process is stationary when it is below 1."""
    companion = np.eye(len(coefficients), k=-1)
    companion[0] = coefficients
    return float(np.abs(np.linalg.eigvals(companion)).max())


def starting_block(coefficients: Floats) -> Floats:
    """The lower-triangular L₀ with L₀'L₀ = V⁻¹, V being the covariance of a run's first k errors.

    Galbraith and Galbraith (1974): V⁻¹ = AA' − BB', where A and B are lower-triangular Toeplitz
    with first columns (1, −p₁, …, −p_{k−1}) and (p_k, …, p₁). V⁻¹ reads the same from either
    corner, so reversing its *upper* Cholesky factor gives L₀. The lower one would not whiten.
    At k = 1 a coefficient on or outside the unit circle gives 0.
    """
    order = len(coefficients)
    if order == 1:
        return _first_row_scale(coefficients)[:, None]
    below = np.subtract.outer(np.arange(order), np.arange(order))
    a = np.append(1, -coefficients[:-1])[below] * (below >= 0)
    b = coefficients[::-1][below] * (below >= 0)
    return np.linalg.cholesky(a @ a.T - b @ b.T).T[::-1, ::-1]


def transform(columns: Floats, layout: Layout, coefficients: Floats) -> Floats:
    """Whiten columns whose errors follow one AR(k) process in every unit."""
    taps, block = np.append(1, -coefficients), starting_block(coefficients)
    positions = np.arange(len(coefficients))[:, None]
    # Rows past the end of a short run are read too, but L₀ is triangular and gives them no weight.
    first_rows = np.minimum(layout.run_starts + positions, layout.n_rows - 1)
    in_run = positions < layout.run_lengths
    targets = first_rows[in_run]
    whitened = np.empty(columns.shape, order="F")
    for column, out in zip(columns.T, whitened.T, strict=True):
        # Filtering a column as one long series is wrong only at the start of each run.
        out[:] = np.convolve(column, taps)[: len(out)]
        out[targets] = (block @ column.take(first_rows))[in_run]
    return whitened


def transform_by_unit(columns: Floats, layout: Layout, rho: Floats) -> Floats:
    """Whiten columns whose errors are AR(1) with a coefficient for each unit."""
    whitened = np.empty_like(columns, order="F")
    np.multiply(columns[:-1], -rho[layout.unit[1:], None], out=whitened[1:])
    whitened[1:] += columns[1:]
    first = layout.run_starts
    whitened[first] = columns[first] * _first_row_scale(rho)[layout.unit[first], None]
    return whitened


def log_determinant(layout: Layout, coefficients: Floats) -> float:
    """log |det| of the whole transform: the starting block, or its corner, once for every run."""
    runs = [np.count_nonzero(layout.run_lengths > i) for i in range(len(coefficients))]
    return float(np.log(starting_block(coefficients).diagonal()) @ runs)


def _first_row_scale(rho: Floats) -> Floats:
    return np.sqrt(np.maximum((1 - rho) * (1 + rho), 0))
