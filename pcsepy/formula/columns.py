"""The columns that each variable gives, as functions that write them in place."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from pcsepy.formula.contrasts import Coding, polynomial_contrasts
from pcsepy.formula.values import Labels, Numbers, Value
from pcsepy.numerics.arrays import Floats, Ints

Writer = Callable[[Floats], object]


@dataclass(slots=True)
class Column:
    """A product of variables' columns, yet to be computed."""

    name: str
    writers: tuple[Writer, ...]

    def __mul__(self, other: Column) -> Column:
        return Column(f"{self.name}:{other.name}", self.writers + other.writers)

    def __rmul__(self, scale: int) -> Column:
        return self  # formulaic multiplies by a term's constant, which R's formulas lack


@dataclass(frozen=True)
class Variables:
    """The evaluated variables. Factors hold only `rows`; numbers hold every input row."""

    values: Mapping[int, Value]
    codings: Mapping[int, Coding]
    labels: Sequence[str]
    rows: Ints | None  # None for all
    size: int


def gather(value: Numbers, column: int, rows: Ints | None, out: Floats) -> None:
    data = value.data[:, column] if value.suffixes else value.data
    if rows is None:
        out[:] = data
    else:
        # The default mode would write to a buffer first.
        data.take(rows, out=out, mode="clip")


def columns_of(variables: Variables, position: int, contrasts: bool) -> list[Column]:
    value, coding = variables.values[position], variables.codings[position]
    label = variables.labels[position]
    if isinstance(value, Numbers) and not value.suffixes:
        return [Column(label, (partial(gather, value, 0, variables.rows),))]
    writers: list[Writer]
    if not isinstance(value, Labels):
        writers = [partial(gather, value, j, variables.rows) for j in range(coding.width(False))]
    elif contrasts and coding.ordered:
        scores = polynomial_contrasts(len(value.levels))
        writers = [partial(gather, Numbers(column), 0, value.codes) for column in scores.T]
    else:
        writers = [partial(np.equal, value.codes, j) for j in range(contrasts, len(value.levels))]
    pairs = zip(coding.names(contrasts), writers, strict=True)
    return [Column(label + suffix, (writer,)) for suffix, writer in pairs]
