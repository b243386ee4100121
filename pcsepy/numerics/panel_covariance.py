"""Beck and Katz's covariance: V = (X'X)⁻¹ [Σ_t X_t' Σ̂ X_t] (X'X)⁻¹, with Σ̂ = E'E ./ M'M.

E, M and X are laid out here with one row for each unit, and zeros where a period is absent.
"""

from collections.abc import Callable, Iterable
from typing import Literal, TypeVar

import numpy as np
from numpy.typing import NDArray

from pcsepy.numerics.arrays import Bools, Floats, Ints
from pcsepy.numerics.layout import Layout

Form = Literal["pairwise", "casewise", "heteroskedastic", "independent"]
Step = TypeVar("Step")

TILE = 128
_PATTERN_CELLS = 2**22  # The pattern route's working array may always be this large.
_PATTERN_OVERHEAD = 1e6  # The time of one pattern's turn in the loop, in multiplications.
_SHOW_PROGRESS = 1e10  # Multiplications.


def unit_variances(residuals: Floats, layout: Layout) -> Floats:
    """The diagonal of the pairwise Σ̂."""
    return layout.unit_sums(residuals**2) / layout.sizes


def sigma(residuals: Floats, layout: Layout, form: Form) -> Floats:
    """Σ̂ itself, N × N. Two units with no period in common get 0."""
    if form == "independent":
        return np.eye(layout.n_units) * np.mean(residuals**2)
    if form == "heteroskedastic":
        return np.diag(unit_variances(residuals, layout))
    errors = layout.grid(residuals)
    if form == "casewise" or layout.balanced:
        errors = errors[:, layout.complete]
        return errors @ errors.T / errors.shape[1]
    present = layout.mask.astype(np.float32)
    return errors @ errors.T / _divisors(present, present)


def panel_meat(basis: Floats, residuals: Floats, layout: Layout, form: Form) -> Floats:
    """Σ_t X_t' Σ̂ X_t, by the cheapest route for these sizes."""
    if form == "independent":
        return basis.T @ basis * np.mean(residuals**2)
    if form == "heteroskedastic":
        scaled = basis * np.sqrt(unit_variances(residuals, layout))[layout.unit, None]
        return scaled.T @ scaled
    if form == "casewise" or layout.balanced:
        return common_divisor_meat(basis, residuals, layout)
    n_units, n_periods, k = layout.n_units, layout.n_periods, basis.shape[1]
    if n_units > 2 * n_periods:
        patterns, pattern_of = find_patterns(layout.mask)
        each = _PATTERN_OVERHEAD + len(patterns) * n_periods**2 * k / 2
        cost = layout.n_rows * n_periods * k + len(patterns) * each
        if cost < n_units**2 * n_periods * (k + 1) / 2:
            return pattern_meat(basis, residuals, layout, patterns, pattern_of)
    return tiled_meat(basis, residuals, layout)


def common_divisor_meat(basis: Floats, residuals: Floats, layout: Layout) -> Floats:
    """With Σ̂ = E'E / T* over the complete periods, the sum is Σ_t (E X_t)'(E X_t) / T*."""
    errors = layout.grid(residuals)
    if not layout.balanced:
        errors = errors[:, layout.complete]
    n_units, n_complete = errors.shape
    if n_units < n_complete:
        # Any matrix with the same E'E serves, and this one has only N columns.
        errors = np.asarray(np.linalg.qr(errors.T, mode="r")).T
    products = np.empty((basis.shape[1], errors.shape[1], layout.n_periods))
    for column, product in zip(basis.T, products, strict=True):
        np.matmul(errors.T, layout.grid(column), out=product)
    flat = products.reshape(len(products), -1)
    return flat @ flat.T / n_complete


def tiled_meat(basis: Floats, residuals: Floats, layout: Layout, tile: int = TILE) -> Floats:
    """Build the pairwise Σ̂ a tile at a time. Time is quadratic in N, but memory is not."""
    errors, present = layout.grid(residuals), layout.mask.astype(np.float32)

    def sigma_tile(rows: slice, columns: slice) -> Floats:
        block = errors[rows] @ errors[columns].T
        block /= _divisors(present[rows], present[columns])
        return block

    return _quadratic_form(np.ascontiguousarray(layout.grid(basis)), sigma_tile, tile)


def find_patterns(mask: Bools) -> tuple[Bools, Ints]:
    """The distinct rows of M, and which of them each unit has."""
    packed = np.packbits(mask, axis=1)
    if packed.shape[1] <= 8:
        keys = packed @ (256 ** np.arange(packed.shape[1], dtype=np.uint64))
    else:
        keys = packed.view(f"V{packed.shape[1]}").ravel()
    distinct, pattern_of = np.unique(keys, return_inverse=True)
    example = np.empty(len(distinct), dtype=np.int64)
    example[pattern_of] = np.arange(len(mask))
    return mask[example], pattern_of


def pattern_meat(
    basis: Floats,
    residuals: Floats,
    layout: Layout,
    patterns: Bools,
    pattern_of: Ints,
    tile: int = TILE,
) -> Floats:
    """Units that have the same periods share their divisors, which makes the cost linear in N.

    With G_p[s, t] = Σ e_is x_it over the units of pattern p, the sum is
    Σ_pq Σ_st G_p[s, t] G_q[s, t]' / T_pq. It is taken over a few values of s at a time.
    """
    (n_patterns, n_periods), k = patterns.shape, basis.shape[1]
    present = patterns.astype(np.float32)
    order = np.argsort(pattern_of, kind="stable")
    starts = np.split(layout.starts[order], np.cumsum(np.bincount(pattern_of))[:-1])
    step = max(1, max(_PATTERN_CELLS, basis.size // 2) // (n_patterns * n_periods * k))

    def reciprocals(rows: slice, columns: slice) -> Floats:
        return np.divide(1.0, _divisors(present[rows], present[columns]), dtype=np.float64)

    meat = np.zeros((k, k))
    work = n_patterns**2 * n_periods**2 * k / 2
    for first in _with_progress(range(0, n_periods, step), work):
        sums = np.zeros((n_patterns, min(step, n_periods - first), n_periods, k))
        for pattern, unit_starts, total in zip(patterns, starts, sums, strict=True):
            t = np.flatnonzero(pattern)
            low, high = np.searchsorted(t, (first, first + step))
            if low < high:
                rows = unit_starts[:, None] + np.arange(len(t))
                products = residuals[rows[:, low:high]].T @ _gather(basis, rows)
                total[t[low:high, None] - first, t] = products.transpose(1, 2, 0)
        meat += _quadratic_form(sums.reshape(n_patterns, -1, k), reciprocals, tile, quiet=True)
    return meat


def disjoint_units(layout: Layout) -> tuple[int, int] | None:
    """Two units that share no period, if there are any."""
    if 2 * layout.sizes.min() > layout.n_periods or layout.complete.any():
        return None
    short = np.flatnonzero(layout.sizes + layout.sizes.min() <= layout.n_periods)
    patterns, pattern_of = find_patterns(layout.mask[short])
    present = patterns.astype(np.float32)
    for start in range(0, len(present), TILE):
        apart = present[start : start + TILE] @ present[start:].T == 0
        if apart.any():
            pair = np.add(np.unravel_index(apart.argmax(), apart.shape), start)
            first, second = sorted(int(short[np.argmax(pattern_of == p)]) for p in pair)
            return first, second
    return None


def _gather(basis: Floats, rows: Ints) -> Floats:
    gathered = np.empty((basis.shape[1], *rows.shape))
    for column, out in zip(basis.T, gathered, strict=True):
        column.take(rows, out=out, mode="clip")
    return gathered


def _divisors(left: NDArray[np.float32], right: NDArray[np.float32]) -> NDArray[np.float32]:
    """M'M, with 1 for 0 since the numerator is then 0. Single precision counts exactly to 2²⁴."""
    shared = left @ right.T
    return np.maximum(shared, 1, out=shared)


def _quadratic_form(
    stack: Floats, weights: Callable[[slice, slice], Floats], tile: int, quiet: bool = False
) -> Floats:
    """Σ_ij w_ij A_i'A_j for a stack of matrices A and a symmetric w, from w's lower tiles."""
    size, _, k = stack.shape
    flat = stack.reshape(size, -1)
    half = np.zeros((k, k))
    tiles = [
        (slice(start, start + tile), slice(left, min(left + 16 * tile, start + tile)))
        for start in range(0, size, tile)
        for left in range(0, start + 1, 16 * tile)
    ]
    scratch = np.empty((min(tile, size), flat.shape[1]))
    for rows, columns in _with_progress(tiles, 0 if quiet else size * stack.size / 2):
        block = weights(rows, columns)
        block[:, rows.start - columns.start :] *= 0.5  # The transpose adds the diagonal again.
        mixed = np.matmul(block, flat[columns], out=scratch[: len(block)])
        half += stack[rows].reshape(-1, k).T @ mixed.reshape(-1, k)
    return half + half.T


def _with_progress(steps: Iterable[Step], multiplications: float) -> Iterable[Step]:
    if multiplications < _SHOW_PROGRESS:
        return steps
    from tqdm.auto import tqdm

    return tqdm(steps, desc="Pairwise covariance", unit="tile", delay=1.0, leave=False)
