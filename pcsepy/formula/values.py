"""R's vectors: numbers (logicals and dates among them) and labels (text and factors)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import polars as pl

from pcsepy.data.collation import collated
from pcsepy.data.levels import encode, encode_numbers, enum_codes, level_text
from pcsepy.errors import PcseError
from pcsepy.numerics.arrays import Bools, Floats, Ints

Kind = Literal["double", "integer", "logical", "date", "datetime"]

_PER_SECOND = {"ms": 10**3, "us": 10**6, "ns": 10**9}


@dataclass(frozen=True)
class Numbers:
    """A vector or matrix of doubles, NaN where missing. Integers are doubles, so never overflow.

    Dates count days and datetimes count seconds from 1970, as in R.
    """

    # A column stays in polars until it is needed, so that the design is its only lasting copy.
    source: Floats | pl.Series
    kind: Kind = "double"
    suffixes: tuple[str, ...] = ()  # a matrix's column names
    zone: str | None = None

    @property
    def data(self) -> Floats:
        source = self.source
        if isinstance(source, np.ndarray):
            return source
        if self.kind == "datetime":
            unit = source.dtype.time_unit  # type: ignore[attr-defined]
            return source.to_physical().to_numpy() / _PER_SECOND[unit]
        if type(source.dtype) is not pl.Float64:
            source = source.to_physical() if self.kind == "date" else source
            source = source.cast(pl.Float64)
        return source.to_numpy()

    def __len__(self) -> int:
        return len(self.source)


@dataclass(frozen=True)
class Labels:
    """Text or a factor: codes into distinct levels, -1 where missing. Text's levels are sorted."""

    codes: Ints
    levels: tuple[str, ...]
    kind: Literal["text", "factor", "ordered"] = "factor"
    # For an index column, the number behind each level, so that year > 1950 has a meaning.
    numbers: Numbers | None = None

    def __len__(self) -> int:
        return len(self.codes)


Value = Numbers | Labels


def scalar(number: float, kind: Kind = "double") -> Numbers:
    return Numbers(np.array([number], dtype=np.float64), kind)


def logical(truth: Bools, missing: Bools | None = None) -> Numbers:
    data = truth.astype(np.float64)
    if missing is not None:
        data[missing] = np.nan
    return Numbers(data, "logical")


def matrix(columns: Floats, suffixes: Sequence[str]) -> Numbers:
    """R names a matrix of one column as it names a vector, so that is what it becomes."""
    if columns.shape[1] == 1:
        return Numbers(columns[:, 0])
    return Numbers(columns, suffixes=tuple(suffixes))


def look_up(table: Sequence[float] | Floats, codes: Ints) -> Floats:
    """table[codes], with NaN for -1."""
    return np.append(np.asarray(table, dtype=np.float64), np.nan)[codes]


def recode(codes: Ints, old: Sequence[str], new: Sequence[str]) -> Ints:
    """Codes into the levels `old` as codes into `new`; -1 where the level is not there."""
    position = {level: code for code, level in enumerate(new)}
    return np.array([*(position.get(level, -1) for level in old), -1], dtype=np.int64)[codes]


def labelled(codes: Ints, labels: Sequence[str]) -> Labels:
    """A factor in which equal labels are one level."""
    levels = tuple(dict.fromkeys(labels))
    return Labels(codes if len(levels) == len(labels) else recode(codes, labels, levels), levels)


def drop_unused(value: Labels) -> Labels:
    used = np.zeros(len(value.levels) + 1, dtype=np.bool_)
    used[value.codes] = True
    if used[:-1].all():
        return value
    levels = tuple(value.levels[code] for code in used[:-1].nonzero()[0].tolist())
    return Labels(recode(value.codes, value.levels, levels), levels, value.kind)


def as_factor(value: Value) -> Labels:
    """R's as.factor: numbers become levels in increasing order."""
    if isinstance(value, Labels):
        return replace(value, kind="factor") if value.kind == "text" else value
    if value.suffixes:
        raise PcseError("several columns cannot be one factor. Give them one at a time.")
    if isinstance(value.source, pl.Series) and value.kind != "double":
        # The column itself tells apart integers that are too long for a double.
        codes, values = encode(value.source)
        return labelled(codes, level_text(values))
    codes, distinct = encode_numbers(value.data)
    values = pl.Series(distinct)
    largest = np.abs(distinct).max(initial=0)
    if value.kind == "logical":
        values = values.cast(pl.Boolean)
    elif value.kind == "integer" and largest < 2**63:
        values = values.cast(pl.Int64)
    elif value.kind == "date" and largest < 2e6:
        values = values.floor().cast(pl.Int32).cast(pl.Date)
    elif value.kind == "datetime" and largest < 2e11:
        values = (values * 1e6).round().cast(pl.Int64).cast(pl.Datetime("us"))
        values = values.dt.convert_time_zone(value.zone) if value.zone else values
    return labelled(codes, level_text(values))


def as_text(value: Value) -> Labels:
    """R's as.character."""
    if isinstance(value, Labels) and value.kind == "text":
        return value
    factor = as_factor(value)
    levels = tuple(collated(list(factor.levels)))
    return Labels(recode(factor.codes, factor.levels, levels), levels, "text")


def shared_text(values: Sequence[Value]) -> tuple[list[Ints], tuple[str, ...]]:
    """Several vectors as text, coded into one sorted list of levels."""
    factors = [as_factor(value) for value in values]
    levels = tuple(collated(list({level for factor in factors for level in factor.levels})))
    position = {level: code for code, level in enumerate(levels)}
    tables = [np.array([*map(position.get, f.levels), -1], dtype=np.int64) for f in factors]
    return [table[f.codes] for table, f in zip(tables, factors, strict=True)], levels


def is_missing(value: Value) -> Bools:
    return value.codes < 0 if isinstance(value, Labels) else np.isnan(value.data)


def any_in_row(mask: Bools) -> Bools:
    return mask if mask.ndim == 1 else np.asarray(mask.any(axis=1))


def from_column(column: pl.Series) -> Value:
    dtype = column.dtype
    if type(dtype) is pl.Float64 and column.n_chunks() == 1 and not column.null_count():
        return Numbers(column.to_numpy())  # a view
    if dtype.is_float() or dtype.is_decimal():
        return Numbers(column)
    if dtype.is_integer():
        return Numbers(column, "integer")
    if isinstance(dtype, pl.Boolean):
        return Numbers(column, "logical")
    if isinstance(dtype, pl.Date):
        return Numbers(column, "date")
    if isinstance(dtype, pl.Datetime):
        return Numbers(column, "datetime", zone=dtype.time_zone)
    if isinstance(dtype, pl.Null):
        return Numbers(np.full(len(column), np.nan), "logical")
    if isinstance(dtype, pl.Enum):
        # Unused levels stay for now, since as.numeric() counts them.
        return Labels(enum_codes(column), tuple(dtype.categories.to_list()))
    if isinstance(dtype, pl.String | pl.Categorical):
        codes, values = encode(column)
        return Labels(codes, tuple(values.to_list()), "text" if dtype == pl.String else "factor")
    raise PcseError(
        f"the column {column.name} has type {dtype}, which a formula cannot use. "
        "Convert it to numbers, dates or text."
    )


def index_factor(value: Value) -> Labels:
    """A column as plm holds an index: a factor, whatever its type."""
    factor = as_factor(value)
    if isinstance(value, Labels):
        return factor
    behind = np.empty(len(factor.levels) + 1)
    behind[factor.codes] = value.data
    return replace(factor, numbers=replace(value, source=behind[:-1]))
