"""Values as the numbers, flags or words that an operation needs, or an error that says why not."""

import re
from dataclasses import replace

import numpy as np
import polars as pl

from pcsepy.errors import PcseError, count, listing
from pcsepy.formula.hints import shortened
from pcsepy.formula.values import Labels, Numbers, Value, as_factor, is_missing, look_up
from pcsepy.numerics.arrays import Floats

# Numbers as people type them: 1.5, 1,5, 1,200.50, 12%, $3.
_LOOKS_NUMERIC = r"^\s*[-+−]?[$€£]?(?:[0-9][0-9,]*\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?\s*%?\s*$"
_MEANS_MISSING = re.compile(r"(?i)\W*(?:n\W?[ad]|nan|null|missing)?\W*")
_DIGIT = re.compile("[0-9]")
# Fewer distinct whole numbers than this, beside some text, are taken for classes: 1, 2, 3, 4+.
_MANY_VALUES = 5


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


def check_not_measurements(label: str, text: Labels) -> str | None:
    """Refuse numbers that were read as text because of a few cells. Return any lesser doubt."""
    if not any(map(_DIGIT.search, text.levels)):
        return None
    numeric = pl.Series(text.levels, dtype=pl.String).str.contains(_LOOKS_NUMERIC).to_numpy()
    cells = np.bincount(text.codes, minlength=len(numeric))
    numbers = [level for level, yes in zip(text.levels, numeric, strict=True) if yes]
    odd = [level for level, yes in zip(text.levels, numeric, strict=True) if not yes]
    fractions = any("." in level or "," in level for level in numbers)
    choice = f"write as.numeric({label}) for numbers, or factor({label}) for a dummy for each value"
    if not odd:
        if fractions or len(numbers) >= _MANY_VALUES:
            return (
                f"{label} holds numbers stored as text, so it is a factor with "
                f"{count(len(numbers), 'level')}, as in R. To choose, {choice}."
            )
        return None
    markers = all(map(_MEANS_MISSING.fullmatch, odd))
    mostly_numbers = cells[numeric].sum() > cells[~numeric].sum() or len(numbers) > 4 * len(odd)
    if (
        len(numbers) > 1
        and mostly_numbers
        and (markers or fractions or len(numbers) >= _MANY_VALUES)
    ):
        raise PcseError(
            f"{label} looks like numbers, but is text because of "
            f"{count(int(cells[~numeric].sum()), 'cell')} holding {quoted(odd)}. "
            f"Correct those cells or make them missing. Otherwise {choice}."
        )
    return None
