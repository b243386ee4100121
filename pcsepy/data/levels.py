"""A column's distinct values, in R's order and spelling, and each row's code among them."""

import math
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from pcsepy.data.collation import collated, collation_key
from pcsepy.errors import PcseError
from pcsepy.numerics.arrays import Ints

__all__ = ["collation_key", "encode", "encode_numbers", "enum_codes", "level_text", "number_text"]

_NUMPY_TYPES = frozenset(
    [pl.Int8, pl.Int16, pl.Int32, pl.Int64, pl.UInt8, pl.UInt16, pl.UInt32, pl.UInt64]
) | {pl.Float32, pl.Float64}


def encode(column: pl.Series) -> tuple[Ints, pl.Series]:
    """Codes into the sorted distinct values, -1 for null and NaN, and those values.

    Text is sorted as R sorts it, and an Enum keeps its own order. A Categorical counts as text.

    >>> codes, values = encode(pl.Series(["b", None, "A", "a", "b"]))
    >>> codes.tolist(), values.to_list()
    ([2, -1, 1, 0, 2], ['a', 'A', 'b'])
    """
    dtype = column.dtype
    kind = type(dtype)
    if kind in (pl.String, pl.Categorical):
        text = column.cast(pl.String)
        labels = collated(text.unique().drop_nulls().to_list())
        values = pl.Series(column.name, labels, dtype=pl.String)
        return enum_codes(text.cast(pl.Enum(values))), values
    if kind is pl.Object or dtype.is_nested():
        raise PcseError(
            f"{column.name} holds values of type {dtype}, which cannot be sorted into groups. "
            "Convert it to numbers, dates or text."
        )
    if column.null_count() == len(column):
        return np.full(len(column), -1, dtype=np.int64), column.clear()
    if column.null_count():
        all_codes = np.full(len(column), -1, dtype=np.int64)
        all_codes[column.is_not_null().to_numpy()], values = encode(column.drop_nulls())
        return all_codes, values
    if kind in _NUMPY_TYPES:
        all_codes, distinct = encode_numbers(column.to_numpy())
        return all_codes, pl.Series(column.name, distinct)
    if dtype.is_float():
        return encode(column.cast(pl.Float64))
    if kind is pl.Enum or kind is pl.Boolean or dtype.is_temporal():
        all_codes, distinct = encode_numbers(column.to_physical().cast(pl.Int64).to_numpy())
        example = np.empty(len(distinct), dtype=np.int64)
        example[all_codes] = np.arange(len(column))
        return all_codes, column.gather(example)
    return column.rank("dense").cast(pl.Int64).to_numpy() - 1, column.unique().sort()


def enum_codes(column: pl.Series) -> Ints:
    """Each value's place among an Enum's categories, and -1 for null."""
    # polars' own fill_null waits on its thread pool, which a forked worker lacks.
    codes = column.to_physical().cast(pl.Int64).to_numpy()
    return (np.nan_to_num(codes, nan=-1) if column.has_nulls() else codes).astype(np.int64)


def encode_numbers(numbers: NDArray[Any]) -> tuple[Ints, NDArray[Any]]:
    """`encode` for an array of integers or floats."""
    if not len(numbers):
        return np.empty(0, dtype=np.int64), numbers
    low, high = numbers.min().item(), numbers.max().item()
    if math.isnan(low):
        present = ~np.isnan(numbers)
        codes = np.full(len(numbers), -1, dtype=np.int64)
        codes[present], distinct = encode_numbers(numbers[present])
        return codes, distinct
    if high - low <= 4 * len(numbers) + 1024 and max(-low, high) < 2**62:
        whole = numbers.astype(np.int64, copy=False)
        if numbers.dtype.kind != "f" or (whole == numbers).all():
            # Whole numbers in a small range index a table, which needs neither sort nor hash.
            places = whole - int(low)
            seen = np.zeros(int(high) - int(low) + 1, dtype=np.bool_)
            seen[places] = True
            used = seen.nonzero()[0]
            if len(used) < len(seen):
                places = (seen.cumsum(dtype=np.int64) - 1)[places]
            return places, (used + int(low)).astype(numbers.dtype, copy=False)
    distinct, codes = np.unique(numbers, return_inverse=True)
    return codes.astype(np.int64, copy=False), distinct


def level_text(values: pl.Series) -> list[str]:
    """Values as R's as.character prints them.

    >>> level_text(pl.Series([1990.0, 100000.0, 0.25]))
    ['1990', '1e+05', '0.25']
    """
    dtype = values.dtype
    if dtype.is_float() or dtype.is_decimal():
        return ["NA" if x is None else number_text(x) for x in values.cast(pl.Float64).to_list()]
    if dtype == pl.Boolean:
        return [{True: "TRUE", False: "FALSE", None: "NA"}[x] for x in values.to_list()]
    if dtype == pl.Datetime:
        text = values.dt.to_string("%Y-%m-%d %H:%M:%S%.f")
        if text.str.ends_with(" 00:00:00").all():
            text = text.str.strip_suffix(" 00:00:00")
        elif text.n_unique() < values.n_unique():
            # The hour that repeats when clocks go back needs its offset to be told apart.
            text = values.dt.to_string("%Y-%m-%d %H:%M:%S%.f%z")
        return text.fill_null("NA").to_list()
    if dtype == pl.Date:
        values = values.cast(pl.String)
    return ["NA" if x is None else str(x) for x in values.to_list()]


def number_text(number: float) -> str:
    """A double as R prints it: 15 significant digits, in the shorter of the two notations."""
    if not math.isfinite(number):
        return "NaN" if math.isnan(number) else "Inf" if number > 0 else "-Inf"
    whole = number == int(number)
    if whole and abs(number) < 100_000:
        return str(int(number))
    mantissa, exponent = f"{number:.14e}".split("e")
    mantissa = mantissa.rstrip("0").rstrip(".")
    scientific = f"{mantissa}e{exponent}"
    digits = len(mantissa.lstrip("-").replace(".", ""))
    fixed = f"{number:.{max(0, digits - 1 - int(exponent))}f}"
    # Long identifiers that are stored as doubles must not share a label.
    needs_every_digit = whole and abs(number) <= 2**53 and float(scientific) != number
    return fixed if len(fixed) <= len(scientific) or needs_every_digit else scientific
