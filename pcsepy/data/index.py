"""Place a table's rows by unit and period."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from pcsepy.data.levels import encode, level_text
from pcsepy.data.periods import Calendar, calendar
from pcsepy.errors import PcseError, count, listing, unknown_column, warn
from pcsepy.numerics.arrays import Bools, Ints
from pcsepy.numerics.layout import Layout, compact

_TIME_WORDS = frozenset(["year", "yr", "time", "t", "date", "period", "quarter", "month", "wave"])


@dataclass(frozen=True, eq=False)
class Index:
    """Some rows of a table, sorted by unit and then period."""

    names: tuple[str, ...]
    """(unit, time), or (time,) for one series."""
    units: pl.Series
    periods: pl.Series
    """In time order."""
    rows: Ints
    """The table's row for each row of the layout."""
    layout: Layout
    height: int
    """The number of rows of the whole table."""
    delta: int | float
    calendar: Calendar
    """That of the whole table. It says what is known about order and spacing."""

    @property
    def unit_name(self) -> str:
        return self.names[0] if len(self.names) == 2 else "series"

    @property
    def time_name(self) -> str:
        return self.names[-1]

    def unit_labels(self, which: Bools | Ints | None = None) -> list[str]:
        units = self.units
        return level_text(units if which is None else units.gather(np.arange(len(units))[which]))

    def name_units(self, which: Bools | Ints) -> str:
        """Write "country AUS and USA", for a message."""
        if len(self.names) == 1:
            return "the series"
        return f"{self.unit_name} {listing(self.unit_labels(which))}"

    def take(self, keep: Bools) -> Index:
        """The index of some of the layout's rows."""
        layout, units, periods = self.layout.take(keep)
        return replace(
            self,
            units=_remaining(self.units, units),
            periods=_remaining(self.periods, periods),
            rows=self.rows[keep],
            layout=layout,
        )

    def restrict(self, rows: Ints) -> Index:
        """The index of some of the table's rows, all of which it holds."""
        if len(rows) == len(self.rows):
            return self
        wanted = np.zeros(self.height, dtype=bool)
        wanted[rows] = True
        return self.take(wanted[self.rows])

    def renumbered(self) -> Index:
        """Number each unit's rows 1, 2, …, which bridges every gap."""
        self.require_order()
        layout = self.layout.renumbered()
        periods = pl.Series(self.time_name, np.arange(1, layout.n_periods + 1))
        return replace(self, layout=layout, periods=periods)

    def shift(self, steps: int) -> Ints:
        """For each row of the table, the row of its unit `steps` periods earlier, or -1."""
        source = np.full(self.height, -1)
        if steps == 0:
            source[self.rows] = self.rows
            return source
        earlier = self.layout.shift(steps)
        if earlier.max() < 0:
            self.require_adjacent("a lag, lead or diff")
        source[self.rows] = np.where(earlier < 0, -1, self.rows[earlier])
        return source

    def require_order(self) -> None:
        if not self.calendar.ordered:
            raise PcseError(self._unknown_spacing())

    def require_adjacent(self, purpose: str) -> None:
        """Refuse an index in which no row follows another by one step."""
        clock = self.layout.clock
        if clock is None:
            raise PcseError(f"{purpose} needs adjacent periods, but {self._unknown_spacing()}")
        if self.layout.follows.any():
            return
        apart = np.diff(clock[self.layout.period])[np.diff(self.layout.unit) == 0]
        if len(apart) and (spacing := int(np.gcd.reduce(apart))) > 1:
            remedy = (
                f"If the data are spaced that widely, say so with pdata_frame(data, "
                f"{self.names!r}, delta={spacing * self.delta:g}) and pass the result as data."
            )
        else:
            remedy = "Check the index, and the step that pdata_frame takes as delta."
        within = f" of one {self.unit_name}" if len(self.names) == 2 else ""
        raise PcseError(
            f"{purpose} needs adjacent periods, but no two rows{within} are one step "
            f"({self.calendar.step}) apart in {self.time_name}. {remedy}"
        )

    def _unknown_spacing(self) -> str:
        reason = str(self.calendar.reason)
        return reason if "delta" in reason else f"{reason} pdata_frame's delta then sets the step."


def build_index(
    frame: pl.DataFrame, names: Sequence[str], delta: int | float = 1, rows: Ints | None = None
) -> Index:
    """Index the given rows, or all. A row that lacks its unit or period is left out."""
    columns = [column_of(frame, name, "index") for name in names]
    if rows is not None:
        columns = [column.gather(rows) for column in columns]
    period, periods = encode(columns[-1])
    if len(columns) == 2:
        unit, units = encode(columns[0])
    else:
        unit, units = np.zeros(len(period), dtype=np.int64), pl.Series("series", [1])
    if not len(period):
        raise PcseError("no rows are left: the data are empty.")
    if unit.min() < 0 or period.min() < 0:
        placed = np.flatnonzero((unit >= 0) & (period >= 0))
        if not len(placed):
            raise PcseError(f"no rows are left: every row lacks {listing(names, last='or')}.")
        rows = placed if rows is None else rows[placed]
        unit, kept_units = compact(unit[placed], len(units))
        period, kept_periods = compact(period[placed], len(periods))
        units, periods = _remaining(units, kept_units), _remaining(periods, kept_periods)

    dates = calendar(periods, delta)
    if (dates.order[1:] < dates.order[:-1]).any():
        period, periods = np.argsort(dates.order)[period], periods.gather(dates.order)
    if len(names) == 2:
        _warn_of_slips(names, units, dates)
    cells = unit * len(periods) + period
    order = None
    if not (cells[1:] > cells[:-1]).all():
        order = _sorting(cells, len(units) * len(periods))
        if order is None:
            raise _repeated(cells, names, units, periods)
        unit, period = unit[order], period[order]
    if rows is None:
        rows = np.arange(len(cells)) if order is None else order
    elif order is not None:
        rows = rows[order]
    layout = Layout(unit, period, len(units), len(periods), dates.steps)
    return Index(tuple(names), units, periods, rows, layout, frame.height, delta, dates)


def column_of(frame: pl.DataFrame, name: object, where: str) -> pl.Series:
    """The column that an option names."""
    if not isinstance(name, str):
        raise PcseError(f"{where} takes names of columns, not {type(name).__name__}.")
    try:
        return frame.get_column(name)
    except pl.exceptions.ColumnNotFoundError:
        raise unknown_column(name, frame.columns, where) from None


def _remaining(labels: pl.Series, kept: Ints) -> pl.Series:
    return labels if len(kept) == len(labels) else labels.gather(kept)


def _warn_of_slips(names: Sequence[str], units: pl.Series, dates: Calendar) -> None:
    timely = [name.lower() in _TIME_WORDS for name in names]
    if timely == [True, False] or (not dates.ordered and _look_like_periods(units)):
        warn(
            f"the units, {names[0]}, look like periods, and the periods, {names[1]}, do not. "
            "The unit comes first: check that the two are not swapped."
        )
    if not (units.dtype.is_numeric() or units.dtype.is_temporal()):
        labels = units.cast(pl.String).to_list()
        known = set(labels)
        bare = zip(labels, map(str.strip, labels), strict=True)
        if odd := [label for label, text in bare if not text or (text != label and text in known)]:
            warn(
                f"{names[0]} has {listing(map(repr, odd))}, blank or padded with spaces, and each "
                "counts as a unit of its own. Trim the labels, and make blank ones missing."
            )


def _look_like_periods(labels: pl.Series) -> bool:
    if labels.dtype.is_numeric():
        return bool(labels[0] >= 1800 and labels[-1] <= 2100)
    return labels.dtype.is_temporal()


def _sorting(cells: Ints, size: int) -> Ints | None:
    """The order that sorts the cells, or None if one repeats."""
    if size > 4 * len(cells):
        order = np.argsort(cells)
        return order if np.diff(cells[order]).all() else None
    # A grid that is mostly full is sorted by one scatter, in linear time.
    slots = np.full(size, -1)
    slots[cells] = np.arange(len(cells))
    order = slots[slots >= 0]
    return order if len(order) == len(cells) else None


def _repeated(cells: Ints, names: Sequence[str], units: pl.Series, periods: pl.Series) -> PcseError:
    distinct, times = np.unique(cells, return_counts=True)
    repeated = np.flatnonzero(times > 1)
    unit, period = divmod(int(distinct[repeated[0]]), len(periods))
    where = f"{names[-1]} {level_text(periods[period : period + 1])[0]}"
    if len(names) == 1:
        remedy = "For a panel pass index=(unit, time); otherwise remove or combine the duplicates."
    else:
        where = f"{names[0]} {level_text(units[unit : unit + 1])[0]} in {where}"
        remedy = (
            f"Each {names[0]} may have one row for each {names[1]}: remove or combine the "
            "duplicates, or choose other index columns."
        )
    others = f", and {count(len(repeated) - 1, 'other')} too" if len(repeated) > 1 else ""
    return PcseError(f"{where} is repeated, in {times[repeated[0]]:,} rows{others}. {remedy}")
