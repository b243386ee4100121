"""Sums over all pairs of units of their correlation, in tiles, so that no N × N matrix is held."""

from typing import NamedTuple

import numpy as np

from pcsepy.numerics.arrays import Bools, Floats
from pcsepy.numerics.layout import Layout

TILE = 256

# A variance this far below the sum of squares that it came from is rounding error.
_CANCELLED = 1e-14
_NEGLIGIBLE = 1e-24


class PairSums(NamedTuple):
    """Over the pairs i > j that have a correlation r, on the T periods that they share."""

    pairs: int
    constant: int
    """Pairs that share two periods or more, but in which one unit does not vary."""
    r: float
    absolute: float
    root_t_r: float
    t_r_squared: float
    longest: int
    """The largest T."""


def pair_sums(
    values: Floats, layout: Layout, neighbours: Bools | None = None, tile: int = TILE
) -> PairSums:
    """Each pair is centred on its shared periods. `neighbours` chooses pairs by its lower half."""
    floor = _NEGLIGIBLE * np.mean(values**2)
    grid = layout.grid(values - (layout.unit_sums(values) / layout.sizes)[layout.unit])
    present = layout.mask.astype(np.float64)
    totals, longest = np.zeros(6), 0
    for top in range(0, layout.n_units, tile):
        for left in range(0, top + 1, tile):
            rows, columns = slice(top, top + tile), slice(left, left + tile)
            r, shared = _correlations(
                grid[rows], grid[columns], present[rows], present[columns], floor
            )
            wanted = shared > 1
            if left == top:
                wanted &= np.tri(len(r), k=-1, dtype=bool)
            if neighbours is not None:
                wanted &= neighbours[rows, columns]
            usable = wanted & ~np.isnan(r)
            r, shared = r[usable], shared[usable]
            counts = len(r), np.count_nonzero(wanted) - len(r)
            sums = r.sum(), np.abs(r).sum(), np.sqrt(shared) @ r, shared @ r**2
            totals += np.array([*counts, *sums])
            longest = max(longest, int(shared.max(initial=0)))
    pairs, constant, plain, absolute, rooted, squared = totals.tolist()
    return PairSums(int(pairs), int(constant), plain, absolute, rooted, squared, longest)


def _correlations(
    a: Floats, b: Floats, in_a: Floats, in_b: Floats, floor: float
) -> tuple[Floats, Floats]:
    """r, which is NaN where a unit does not vary, and the number of shared periods."""
    products = a @ b.T
    if in_a.all() and in_b.all():
        shared = np.full(products.shape, float(a.shape[1]))
        spread_a, spread_b = np.sum(a**2, axis=1)[:, None], np.sum(b**2, axis=1)
        squares_a, squares_b = spread_a, spread_b
    else:
        shared = in_a @ in_b.T
        divisor = np.maximum(shared, 1)
        sum_a, sum_b, squares_a, squares_b = a @ in_b.T, in_a @ b.T, a**2 @ in_b.T, in_a @ b.T**2
        products -= sum_a * sum_b / divisor
        spread_a, spread_b = squares_a - sum_a**2 / divisor, squares_b - sum_b**2 / divisor
    varies = (spread_a > _CANCELLED * squares_a + floor) & (
        spread_b > _CANCELLED * squares_b + floor
    )
    r = products / np.sqrt(np.where(varies, spread_a * spread_b, np.nan))
    # Two points lie on a line, whatever rounding says.
    return np.where(shared == 2, np.sign(r), r), shared
