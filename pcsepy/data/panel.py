"""A table together with its index."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import polars as pl

from pcsepy.data.frames import as_frame
from pcsepy.data.index import Index, build_index, column_of
from pcsepy.data.row_labels import RowLabels, row_labels
from pcsepy.errors import PcseError, count, listing
from pcsepy.numerics.arrays import Bools, Ints

IndexNames = str | Sequence[str] | None


class Source(NamedTuple):
    """What an estimator draws its rows from."""

    frame: pl.DataFrame
    index: Index | None  # type: ignore[assignment]
    labels: RowLabels | None = None


class Panel:
    """A table whose rows are placed by unit and period. `pdata_frame` makes one.

    Attributes
    ----------
    data : polars.DataFrame
        The table, with its rows in the order given.
    index : tuple of str
        The names of the unit and time columns, or of the time column alone.
    delta : int or float
        The distance between adjacent periods.
    nobs, n_units, n_periods : int
        The numbers of rows that have a unit and a period, of units, and of distinct periods.
    balanced : bool
        Whether every unit has every period.
    units, periods : polars.Series
        The sorted labels.
    mask : numpy.ndarray
        Periods by units, True where there is a row.
    sizes, runs, gaps : polars.DataFrame
        The rows of each unit; each stretch of adjacent periods; each break between two runs.

    Examples
    --------
    >>> from pcsepy import pdata_frame
    >>> panel = pdata_frame({"id": ["a", "a", "a", "b"], "t": [1, 2, 5, 2]}, ("id", "t"))
    >>> panel.n_units, panel.balanced, panel.gaps.rows(named=True)
    (2, False, [{'unit': 'a', 'after': 2, 'before': 5, 'missing': 2}])
    """

    __slots__ = ("_frame", "_index", "_labels")

    def __init__(self, frame: pl.DataFrame, index: Index, labels: RowLabels | None = None) -> None:
        if not isinstance(index, Index):
            raise PcseError("make a Panel with pdata_frame(data, index).")
        self._frame, self._index, self._labels = frame, index, labels

    @property
    def data(self) -> pl.DataFrame:
        return self._frame.clone()

    @property
    def index(self) -> tuple[str, ...]:
        return self._index.names

    @property
    def delta(self) -> int | float:
        return self._index.delta

    @property
    def nobs(self) -> int:
        return self._index.layout.n_rows

    @property
    def n_units(self) -> int:
        return self._index.layout.n_units

    @property
    def n_periods(self) -> int:
        return self._index.layout.n_periods

    @property
    def balanced(self) -> bool:
        return self._index.layout.balanced

    @property
    def units(self) -> pl.Series:
        return self._index.units.clone()

    @property
    def periods(self) -> pl.Series:
        return self._index.periods.clone()

    @property
    def mask(self) -> Bools:
        return self._index.layout.mask.T.copy()

    @property
    def sizes(self) -> pl.DataFrame:
        return pl.DataFrame({"unit": self.units, "rows": self._index.layout.sizes.copy()})

    @property
    def runs(self) -> pl.DataFrame:
        layout = self._spaced().layout
        first, lengths = layout.run_starts, layout.run_lengths
        return self._spans(first, first + lengths - 1, ("start", "end", "length"), lengths.copy())

    @property
    def gaps(self) -> pl.DataFrame:
        layout = self._spaced().layout
        assert layout.clock is not None
        resumed = np.setdiff1d(layout.run_starts, layout.starts)
        time = layout.clock[layout.period]
        missing = time[resumed] - time[resumed - 1] - 1
        return self._spans(resumed - 1, resumed, ("after", "before", "missing"), missing)

    def __len__(self) -> int:
        return self._frame.height

    def __getitem__(self, name: str) -> pl.Series:
        return column_of(self._frame, name, "panel[...]")

    def __repr__(self) -> str:
        index, layout = self._index, self._index.layout
        facts = [
            count(layout.n_rows, "row"),
            f"{count(layout.n_periods, 'period')} ({index.time_name})",
        ]
        if len(index.names) == 2:
            facts.insert(1, f"{count(layout.n_units, 'unit')} ({index.unit_name})")
            facts.append("balanced" if layout.balanced else "unbalanced")
        facts.append(describe_gaps(index))
        if unplaced := index.height - layout.n_rows:
            facts.append(f"{count(unplaced, 'more row')} without {listing(index.names, last='or')}")
        return f"Panel: {', '.join(facts)}"

    def _spaced(self) -> Index:
        if self._index.layout.clock is None:
            self._index.require_adjacent("a list of runs or gaps")
        return self._index

    def _spans(self, first: Ints, last: Ints, names: Sequence[str], sizes: Ints) -> pl.DataFrame:
        index, layout = self._index, self._index.layout
        ends = [index.periods.gather(layout.period[rows]) for rows in (first, last)]
        columns = dict(zip(names, [*ends, sizes], strict=True))
        return pl.DataFrame({"unit": index.units.gather(layout.unit[first]), **columns})


def describe_gaps(index: Index) -> str:
    if index.layout.clock is None:
        return "spacing unknown"
    return count(index.layout.n_gaps, "gap") if index.layout.n_gaps else "no gaps"


def panel_of_rows(frame: pl.DataFrame, index: Index) -> Panel:
    """The Panel of only those rows that `index` holds, in their input order."""
    if len(index.rows) == frame.height:
        return Panel(frame, index)
    ascending = np.sort(index.rows)
    rows = np.searchsorted(ascending, index.rows)
    return Panel(frame[ascending], replace(index, rows=rows, height=len(rows)))


def unpack(data: object) -> tuple[Source, tuple[str, ...] | None]:
    """The data, with their index if they are a Panel, and the names of any that they bring."""
    if isinstance(data, Panel):
        return Source(data._frame, data._index, data._labels), data.index
    frame, names = as_frame(data)
    return Source(frame, None, row_labels(data, names)), names


def open_table(data: object) -> Source:
    """The data, with the index that they bring if it is of units and periods, or of dates."""
    source, names = unpack(data)
    if source.index is not None or names is None or len(names) > 2:
        return source
    if len(names) == 1 and not source.frame.schema[names[0]].is_temporal():
        return source
    try:
        return source._replace(index=build_index(source.frame, names))
    except PcseError:
        # Row labels need not be units and periods. Whatever needs an index asks for one.
        return source


def open_panel(
    data: object,
    names: IndexNames,
    who: str,
    series: bool = False,
    delta: int | float | None = None,
) -> Source:
    """The data with the index that `names` gives, or else their own.

    `who` is the caller's name, and `series` says whether a time column alone will do.
    """
    source, brought = unpack(data)
    return with_index(source, brought if names is None else names, who, series, delta)


def with_index(
    source: Source,
    names: IndexNames,
    who: str,
    series: bool = False,
    delta: int | float | None = None,
) -> Source:
    own = source.index
    given = None if names is None else _as_names(names)
    wanted = 'index=(unit, time), such as index=("country", "year")'
    if series:
        wanted += ', or for one series index="year"'
    if given is None:
        raise PcseError(f"{who} needs to know each row's unit and period. Pass {wanted}.")
    if len(given) not in ((1, 2) if series else (2,)):
        raise PcseError(f"the index is {given!r}, but {who} needs {wanted}.")
    if len(given) == 2 and given[0] == given[1]:
        raise PcseError(f"the index names {given[0]!r} twice, but {who} needs {wanted}.")
    if delta is None:
        delta = own.delta if own is not None and own.time_name == given[-1] else 1
    if own is not None and own.names == given and own.delta == delta:
        return source
    return source._replace(index=build_index(source.frame, given, delta))


def _as_names(names: object) -> tuple[str, ...]:
    if isinstance(names, str):
        return (names,)
    if isinstance(names, list | tuple) and all(isinstance(name, str) for name in names):
        return tuple(names)
    raise PcseError(
        f'index takes names of columns, in order, such as ("country", "year"), not this '
        f"{type(names).__name__}."
    )
