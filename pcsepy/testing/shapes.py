"""Which cells of the grid of units and periods a drawn panel has."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from hypothesis.strategies import DrawFn

# Hypothesis shrinks towards the start of the list.
SHAPES = ["staggered", "holes", "missing", "shuffled", "one_row", "disjoint"]
NEED_TWO_UNITS = {"staggered", "one_row", "disjoint"}


def draw_cells(draw: "DrawFn", shapes: set[str], N: int, T: int) -> list[tuple[int, int]]:
    """Sorted pairs (unit, period), counted from 0, that have all of the shapes at once.

    The first unit keeps at least three periods, so that it has room for a hole.
    """
    from hypothesis import strategies as st

    spans = [range(T)] * N
    if "disjoint" in shapes:
        cut = draw(st.integers(3, T - 1))
        spans[0], spans[-1] = range(cut), range(cut, T)
    if "staggered" in shapes:
        for unit, span in enumerate(spans):
            spare = min(len(span) // 2, len(span) - (3 if unit == 0 else 1))
            late = draw(st.integers(0, spare))
            early = draw(st.integers(0, spare - late))
            spans[unit] = span[late : len(span) - early]
        if len(set(spans)) == 1:
            spans[-1] = spans[-1][1:]
    if "one_row" in shapes:
        period = draw(st.sampled_from(spans[-1]))
        spans[-1] = range(period, period + 1)
    cells = {(unit, period) for unit, span in enumerate(spans) for period in span}
    if "holes" in shapes:
        inner = [(unit, period) for unit, span in enumerate(spans) for period in span[1:-1]]
        holes = draw(st.lists(st.sampled_from(inner), min_size=1, max_size=1 + len(inner) // 5))
        if draw(st.integers(0, 3)) == 3:
            holes += [cell for cell in inner if cell[1] == holes[0][1]]
        cells -= set(holes)
    return sorted(cells)
