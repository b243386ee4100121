"""Where each row sits in the grid of units and periods."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pcsepy.errors import PcseError
from pcsepy.numerics.arrays import Bools, Floats, Ints

# A grid is refused only when it is both this large and this empty, as timestamps make it.
LARGE_GRID = 10_000_000
LEAST_FILL = 0.01


@dataclass(frozen=True, eq=False)
class Layout:
    """Rows sorted by unit and then period. Every unit and every period has at least one row."""

    unit: Ints
    period: Ints
    n_units: int
    n_periods: int
    clock: Ints | None
    """Each period's time in steps. None if the spacing is unknown: no rows are then adjacent."""

    @property
    def n_rows(self) -> int:
        return len(self.unit)

    @property
    def balanced(self) -> bool:
        return self.n_rows == self.n_units * self.n_periods

    @cached_property
    def sizes(self) -> Ints:
        """The number of rows of each unit."""
        return np.bincount(self.unit, minlength=self.n_units)

    @cached_property
    def starts(self) -> Ints:
        """The first row of each unit."""
        return np.cumsum(self.sizes) - self.sizes

    @cached_property
    def complete(self) -> Bools:
        """Which periods have every unit."""
        return np.bincount(self.period, minlength=self.n_periods) == self.n_units

    @cached_property
    def follows(self) -> Bools:
        """Which rows are one step after the row above, in the same unit."""
        follows = np.zeros(self.n_rows, dtype=bool)
        if self.clock is not None:
            time = self.clock[self.period]
            np.equal(time[1:] - time[:-1], 1, out=follows[1:])
            follows[self.starts] = False
        return follows

    @cached_property
    def run_starts(self) -> Ints:
        """The first row of each run: a stretch of one unit's rows with no gap."""
        return np.flatnonzero(~self.follows)

    @cached_property
    def run_lengths(self) -> Ints:
        return np.diff(self.run_starts, append=self.n_rows)

    @cached_property
    def pairs(self) -> Ints:
        """The number of adjacent pairs of each unit."""
        return self.sizes - np.bincount(self.unit[self.run_starts], minlength=self.n_units)

    @property
    def n_gaps(self) -> int:
        return len(self.run_starts) - self.n_units

    def rows_at(self, position: int) -> Ints:
        """The rows that are `position` steps after the start of their run."""
        return self.run_starts[self.run_lengths > position] + position

    def lagged(self, values: Floats, lag: int) -> Floats:
        """Each row's value `lag` steps earlier in its run, and 0 where the run has none."""
        earlier = np.zeros_like(values)
        earlier[lag:] = values[: max(len(values) - lag, 0)]
        for position in range(lag):
            earlier[self.rows_at(position)] = 0
        return earlier

    def shift(self, steps: int) -> Ints:
        """The row of the same unit `steps` periods earlier, across gaps too, or -1 if none."""
        if self.clock is None or abs(steps) > self.clock[-1] - self.clock[0]:
            return np.full(self.n_rows, -1)
        earlier = _find(self.clock, self.clock - steps)[self.period]
        rows = _find(self.cells, self.unit * self.n_periods + earlier)
        rows[earlier < 0] = -1
        return rows

    def unit_sums(self, values: Floats) -> Floats:
        return np.add.reduceat(values, self.starts, axis=0)

    @cached_property
    def cells(self) -> Ints:
        """Each row's place in the flattened units × periods grid."""
        return self.unit * self.n_periods + self.period

    def require_grid(self) -> None:
        """Refuse a grid that is huge and almost empty."""
        cells = self.n_units * self.n_periods
        if cells > LARGE_GRID and self.n_rows < LEAST_FILL * cells:
            raise PcseError(
                f"{self.n_units:,} units and {self.n_periods:,} distinct periods make a grid of "
                f"{cells:,} cells for only {self.n_rows:,} rows, which is too sparse to match "
                "units by period. If the periods are timestamps, round them to the day, month or "
                "year that units share."
            )

    @cached_property
    def mask(self) -> Bools:
        """M, as units × periods: where a row is present."""
        self.require_grid()
        mask = np.zeros(self.n_units * self.n_periods, dtype=bool)
        mask[self.cells] = True
        return mask.reshape(self.n_units, self.n_periods)

    def grid(self, values: Floats) -> Floats:
        """Lay rows out as units × periods (× columns), with zeros where a row is absent."""
        shape = (self.n_units, self.n_periods, *values.shape[1:])
        if self.balanced:
            return values.reshape(shape)
        self.require_grid()
        grid = np.zeros((self.n_units * self.n_periods, *values.shape[1:]))
        grid[self.cells] = values
        return grid.reshape(shape)

    def take(self, rows: Ints | Bools) -> tuple[Layout, Ints, Ints]:
        """The layout of some rows, in order, with the units and the periods that remain."""
        unit, units = compact(self.unit[rows], self.n_units)
        period, periods = compact(self.period[rows], self.n_periods)
        clock = None if self.clock is None else self.clock[periods]
        return Layout(unit, period, len(units), len(periods), clock), units, periods

    def ranked(self) -> Layout:
        """Count periods by rank, so that a period which no unit has is no gap."""
        return replace(self, clock=np.arange(self.n_periods))

    def renumbered(self) -> Layout:
        """Number each unit's rows 0, 1, …, which bridges every gap."""
        longest = int(self.sizes.max())
        period = np.arange(self.n_rows) - self.starts[self.unit]
        return Layout(self.unit, period, self.n_units, longest, np.arange(longest))


def compact(codes: Ints, size: int) -> tuple[Ints, Ints]:
    """Renumber codes below `size` so that none is unused. Also gives the old codes that remain."""
    used = np.zeros(size, dtype=bool)
    used[codes] = True
    remaining = np.flatnonzero(used)
    return (codes if len(remaining) == size else (np.cumsum(used) - 1)[codes]), remaining


def _find(ascending: Ints, wanted: Ints) -> Ints:
    places = np.minimum(np.searchsorted(ascending, wanted), len(ascending) - 1)
    return np.where(ascending[places] == wanted, places, -1)
