"""What an expression is evaluated against: the data, the lags, and what the fit has learnt."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import numpy as np
import polars as pl

from pcsepy.errors import PcseError
from pcsepy.formula.coercion import quoted
from pcsepy.formula.deparse import deparse
from pcsepy.formula.hints import unknown_name
from pcsepy.formula.limits import MAX_COLUMNS_TOTAL, MAX_VECTOR_TOTAL
from pcsepy.formula.nodes import Node
from pcsepy.formula.values import (
    Labels,
    Numbers,
    Value,
    any_in_row,
    drop_unused,
    from_column,
    index_factor,
    recode,
    scalar,
)
from pcsepy.numerics.arrays import Bools, Floats, Ints

# shift(k)[i] is the input row that holds row i's unit k periods earlier (k < 0: later), or -1.
Shift = Callable[[int], Ints]
T = TypeVar("T")

_SHIFTS_KEPT = 16

# R's ordinary variables, which a column of the same name hides.
_PREDEFINED = {"T": scalar(1, "logical"), "F": scalar(0, "logical"), "pi": scalar(np.pi)}
_FAMILY = {
    "double": "numbers",
    "integer": "numbers",
    "logical": "TRUE and FALSE",
    "date": "dates",
    "datetime": "dates with times",
    "text": "text",
    "factor": "text",
}


@dataclass
class Scope:
    """The state of one evaluation. `kinds` and `learnt` fill at the fit, and serve `predict`."""

    frame: pl.DataFrame
    shift: Shift | None
    factors: Collection[str] = ()
    where: str = "the formula"
    predicting: bool = False
    kinds: dict[str, str] = field(default_factory=dict)  # of each column read
    learnt: dict[str, Any] = field(default_factory=dict)  # means, breaks, levels: by call
    columns: dict[str, Value] = field(default_factory=dict)
    shifts: dict[int, Ints] = field(default_factory=dict)
    doubts: list[str] = field(default_factory=list)
    undefined: Bools | None = None  # rows where the current variable's arithmetic made a NaN
    call: Node | None = None  # the function being applied
    cells: int = 0  # of the sequences and spare levels made so far
    width: int = 0  # of the matrices made so far

    def column(self, name: str) -> Value:
        if name not in self.columns:
            self.columns[name] = self._read(name)
        return self.columns[name]

    def _read(self, name: str) -> Value:
        if self.predicting and name not in self.kinds:
            return _PREDEFINED[name]
        try:
            series = self.frame.get_column(name)
        except pl.exceptions.ColumnNotFoundError:
            if name in _PREDEFINED and not self.predicting:
                return _PREDEFINED[name]
            raise unknown_name(name, self.frame.columns, self.where) from None
        value = from_column(series)
        if self.predicting:
            value = _as_at_the_fit(series, value, self.kinds[name])
        else:
            self.kinds[name] = value.kind
        return index_factor(value) if name in self.factors else value

    def label(self) -> str:
        assert self.call is not None
        return deparse(self.call)

    def learn(self, compute: Callable[[], T], part: str = "") -> T:
        """What the current call computed from the data of the fit, such as a mean."""
        key = self.label() + part
        if key not in self.learnt:
            self.learnt[key] = compute()
        return self.learnt[key]

    def with_learnt_levels(self, factor: Labels, part: str = "") -> Labels:
        """The factor with the levels that it had at the fit."""
        levels = self.learn(lambda: factor.levels, part)
        return with_levels(factor, levels, "it") if self.predicting else factor

    def earlier(self, periods: int) -> Ints:
        if self.shift is None:
            raise PcseError(
                "lag, lead and diff need to know each row's unit and period. "
                "Pass pdata_frame(data, index=(unit, time)) as the data."
            )
        source = self.shifts[periods] if periods in self.shifts else self.shift(periods)
        if len(self.shifts) < _SHIFTS_KEPT:
            self.shifts[periods] = source
        return source

    def counted(self, value: Value) -> Value:
        """Bound the work whose size the formula sets, and not the data."""
        height = max(1, self.frame.height)
        if len(value) not in (1, height):
            self.cells += len(value)
        if isinstance(value, Numbers):
            self.width += len(value.suffixes)
            self.cells += len(value) * len(value.suffixes) if len(value) > height else 0
        elif len(value.levels) > height:
            self.cells += len(value.levels)
        if self.cells > MAX_VECTOR_TOTAL or self.width > MAX_COLUMNS_TOTAL:
            raise PcseError(
                f"the steps of {self.where} make more than {MAX_VECTOR_TOTAL:,} values of "
                f"sequences and levels, or {MAX_COLUMNS_TOTAL:,} columns, which is the limit. "
                "Shorten the sequences, or add the result to the data as a column."
            )
        return value

    def note_undefined(self, result: Floats, *inputs: Floats) -> None:
        """Record the rows where `result` is NaN although no input is."""
        made = np.isnan(result)
        if not made.any():
            return
        for data in inputs:
            made &= ~np.isnan(data)
        made = any_in_row(made)
        if len(made) != self.frame.height:
            made = np.full(self.frame.height, made.any())
        self.undefined = made if self.undefined is None else self.undefined | made


def with_levels(factor: Labels, levels: tuple[str, ...], label: str) -> Labels:
    """New data's factor, coded into the levels of the fit."""
    known = set(levels)
    unseen = [level for level in drop_unused(factor).levels if level not in known]
    if unseen:
        raise PcseError(
            f"in the new data {label} has the level{'s' * (len(unseen) > 1)} {quoted(unseen)}, "
            f"which the fit did not see. Leave out those rows, or use {quoted(list(levels))}."
        )
    return Labels(recode(factor.codes, factor.levels, levels), levels, factor.kind)


def _as_at_the_fit(series: pl.Series, value: Value, kind: Any) -> Value:
    """New data's column with the type that it had at the fit, where the two are alike."""
    if value.kind == kind:
        return value
    if series.null_count() == len(series):
        if _FAMILY[kind] == "text":
            return Labels(np.full(len(series), -1, dtype=np.int64), (), kind)
        return Numbers(np.full(len(series), np.nan), kind)
    if _FAMILY[value.kind] != _FAMILY[kind]:
        raise PcseError(
            f"{series.name} held {_FAMILY[kind]} when the model was fitted, but holds "
            f"{_FAMILY[value.kind]} in the new data. Convert it to the same type."
        )
    if isinstance(value, Labels):
        return replace(value, kind=kind)
    # The kind decides whether a level is spelt 100000 or 1e+05.
    data = value.data
    return Numbers(data, "double" if (data % 1 > 0).any() else kind)
