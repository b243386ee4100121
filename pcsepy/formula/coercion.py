"""Values as the numbers, flags or words that an operation needs, or an error that says why not."""

from dataclasses import replace

import numpy as np
import polars as pl

from pcsepy.errors import PcseError, listing
from pcsepy.formula.hints import shortened
from pcsepy.formula.values import Labels, Numbers, Value, as_factor, is_missing, look_up
from pcsepy.numerics.arrays import Floats


def as_numbers(value: Value) -> Numbers:
    """The value itself if it is numeric; text and factors are an error."""
    if isinstance(value, Numbers):
        return value
    if value.numbers is not None:
        return replace(value.numbers, source=look_up(value.numbers.data, value.codes))
    if value.kind != "text":
        raise PcseError(
            "numbers are needed, but this is a factor. If its labels are numbers, use "
            "as.numeric(as.character(...)); as.numeric(...) alone gives the levels' positions."
        )
    if not value.levels:
        return Numbers(np.full(len(value), np.nan))
    parsed = parse_numbers(value.levels)
    odd = [level for level, bad in zip(value.levels, np.isnan(parsed), strict=True) if bad]
    raise PcseError(
        f"numbers are needed, but this is text, such as {quoted(odd or list(value.levels))}. "
        "Correct the column, or use as.numeric(...), which makes missing what is not a number."
    )


def quoted(labels: list[str]) -> str:
    return listing(repr(shortened(label, 40)) for label in labels)


def as_vector(value: Value) -> Floats:
    numbers = as_numbers(value)
    if numbers.suffixes:
        raise PcseError(f"one column is needed, but this has {len(numbers.suffixes)}.")
    return numbers.data


def parse_numbers(labels: tuple[str, ...]) -> Floats:
    text = pl.Series(labels, dtype=pl.String).str.strip_chars()
    return text.cast(pl.Float64, strict=False).to_numpy()


def one_number(value: Value, name: str) -> float:
    if isinstance(value, Labels) or value.data.shape != (1,) or np.isnan(value.data[0]):
        raise PcseError(f"{name} must be a single number.")
    return float(value.data[0])


def whole_number(value: Value, name: str, least: int, most: int) -> int:
    number = one_number(value, name)
    if not (least <= number <= most and number.is_integer()):
        raise PcseError(f"{name} must be a whole number from {least} to {most:,}, not {number:g}.")
    return int(number)


def flag(value: Value | None, name: str, default: bool = False) -> bool:
    if value is None:
        return default
    if isinstance(value, Labels) or value.data.shape != (1,) or np.isnan(value.data[0]):
        raise PcseError(f"{name} must be TRUE or FALSE.")
    return bool(value.data[0])


def words(value: Value, name: str) -> list[str]:
    """The elements of a short vector, as text."""
    factor = as_factor(value)
    if is_missing(factor).any():
        raise PcseError(f"{name} cannot hold NA. Recode missing values with ifelse(is.na(x), ...).")
    return [factor.levels[code] for code in factor.codes.tolist()]


def one_word(value: Value, name: str) -> str:
    if not isinstance(value, Labels) or len(value) != 1:
        raise PcseError(f"{name} must be a single piece of text in quotes.")
    return words(value, name)[0]
