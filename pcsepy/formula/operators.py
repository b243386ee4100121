"""R's operators, with its rules for missing values."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl

from pcsepy.errors import PcseError, did_you_mean, listing
from pcsepy.formula.coercion import as_numbers, as_vector, one_number, quoted
from pcsepy.formula.limits import MAX_VECTOR
from pcsepy.formula.scope import Scope
from pcsepy.formula.values import (
    Kind,
    Labels,
    Numbers,
    Value,
    as_factor,
    drop_unused,
    logical,
    look_up,
    recode,
    shared_text,
)
from pcsepy.numerics.arrays import Floats, Ints

_ARITHMETIC: dict[str, Callable[..., Any]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": np.power,
    "%%": np.mod,
    "%/%": np.floor_divide,
}
_COMPARISONS: dict[str, Callable[..., Any]] = {
    "==": np.equal,
    "!=": np.not_equal,
    "<": np.less,
    "<=": np.less_equal,
    ">": np.greater,
    ">=": np.greater_equal,
}
_ADVICE = {"=": "Compare with ==.", "&&": "Write & instead.", "||": "Write | instead."}
_SHORT = 100
WHOLE = ("integer", "logical")
DATED = ("date", "datetime")


def common_length(values: Sequence[Value]) -> int:
    """R would recycle a short vector down the rows, which is hardly ever meant."""
    lengths = sorted({len(value) for value in values} - {1})
    if len(lengths) > 1:
        raise PcseError(
            f"vectors of lengths {listing(lengths)} cannot be combined. "
            "To test for one of several values use %in%."
        )
    return lengths[0] if lengths else 1


def row_length(scope: Scope, values: Sequence[Value]) -> int:
    """`common_length` for functions whose work is that length times their width."""
    length = common_length(values)
    if length > max(scope.frame.height, _SHORT):
        raise PcseError(f"this has {length:,} values, which is more than one for each row.")
    return length


def aligned(values: Sequence[Numbers]) -> tuple[list[Floats], tuple[str, ...]]:
    """Arrays that broadcast against one another, and the result's column names."""
    common_length(values)
    matrices = [value.suffixes for value in values if value.suffixes]
    if len({len(suffixes) for suffixes in matrices}) > 1:
        raise PcseError("matrices with different numbers of columns cannot be combined.")
    arrays = [v.data[:, None] if matrices and not v.suffixes else v.data for v in values]
    return arrays, matrices[0] if matrices else ()


def elementwise(
    scope: Scope, function: Callable[..., Any], *values: Value, keeps_whole: bool = False
) -> Numbers:
    numbers = [as_numbers(value) for value in values]
    arrays, suffixes = aligned(numbers)
    result = function(*arrays)
    scope.note_undefined(result, *arrays)
    whole = keeps_whole and all(value.kind in WHOLE for value in numbers)
    return Numbers(result, "integer" if whole else "double", suffixes)


def common_kind(values: Sequence[Numbers]) -> Kind:
    kinds = {value.kind for value in values}
    if kinds.issuperset(DATED):
        raise PcseError("a date and a date with a time do not mix. Convert one with as.Date().")
    order: tuple[Kind, ...] = ("datetime", "date", "double", "integer")
    return next((kind for kind in order if kind in kinds), "logical")


def unary(scope: Scope, operator: str, value: Value) -> Value:
    if operator == "~":
        raise PcseError("~ can only stand between the two sides of a formula. For not, write !.")
    if operator == "!":
        number = as_numbers(value)
        return replace(logical(number.data == 0, np.isnan(number.data)), suffixes=number.suffixes)
    function = np.negative if operator == "-" else np.positive
    return elementwise(scope, function, value, keeps_whole=True)


def binary(scope: Scope, operator: str, left: Value, right: Value) -> Value:
    if operator in _ARITHMETIC:
        return _arithmetic(scope, operator, as_numbers(left), as_numbers(right))
    if operator in _COMPARISONS:
        return _compare(scope, operator, left, right)
    if operator in ("&", "|"):
        (a, b), suffixes = aligned([as_numbers(left), as_numbers(right)])
        # One side can settle the answer although the other is missing.
        settled = (a == 0) | (b == 0) if operator == "&" else (abs(a) > 0) | (abs(b) > 0)
        unknown = (np.isnan(a) | np.isnan(b)) & ~settled
        return replace(logical(settled == (operator == "|"), unknown), suffixes=suffixes)
    if operator == "%in%":
        return _is_in(scope, left, right)
    if operator == ":":
        return _colon(left, right)
    advice = _ADVICE.get(operator, "Compute the values first, and add them as a column.")
    raise PcseError(f"the operator {operator} cannot be used here. {advice}")


def _arithmetic(scope: Scope, operator: str, left: Numbers, right: Numbers) -> Numbers:
    kind = common_kind([left, right])
    if left.kind == right.kind == "datetime":
        raise PcseError(
            "R picks the unit of a difference of times from its size. "
            "Use as.numeric() on each, which gives seconds."
        )
    result = elementwise(
        scope, _ARITHMETIC[operator], left, right, keeps_whole=operator not in ("/", "^")
    )
    if operator == "%/%" and result.kind == "integer":
        # Integers have no infinity, so R gives NA for a division by zero.
        return elementwise(
            scope, lambda x: np.where(np.isinf(x), np.nan, x), result, keeps_whole=True
        )
    if kind in DATED and operator in ("+", "-") and left.kind != right.kind:
        return replace(result, kind=kind, zone=left.zone or right.zone)
    return result


def as_dates(text: Labels, like: Numbers) -> Numbers:
    """Text such as "1990-03-01" as dates, or as times in the zone of `like`."""
    text = drop_unused(text)
    labels = pl.Series(text.levels, dtype=pl.String).str.replace_all("/", "-")
    if like.kind == "date":
        dates = labels.str.to_date("%Y-%m-%d", strict=False)
    else:
        full = labels.str.replace(r"^(\S+)$", "$1 00:00").str.replace(r"( \d+:\d+)$", "$1:00")
        dates = full.str.to_datetime("%Y-%m-%d %H:%M:%S", strict=False).dt.replace_time_zone(
            like.zone, ambiguous="null", non_existent="null"
        )
    bad = dates.is_null() | ~labels.str.contains(r"^[0-9]{4}-")
    if bad.any():
        raise PcseError(
            f"{quoted(labels.filter(bad).to_list())} cannot be read as a date. "
            'Write year, month and day, as in "1990-03-01".'
        )
    return replace(like, source=look_up(Numbers(dates, like.kind).data, text.codes), suffixes=())


def _comparable(value: Value, other: Value) -> Value:
    """`value` as numbers, if that is how it compares with `other`."""
    if isinstance(value, Numbers):
        return value
    if value.numbers is not None:
        against_text = isinstance(other, Labels) and other.numbers is None
        return value if against_text and value.numbers.kind not in DATED else as_numbers(value)
    like = other if isinstance(other, Numbers) else other.numbers
    return as_dates(value, like) if like is not None and like.kind in DATED else value


def _compare(scope: Scope, operator: str, left: Value, right: Value) -> Numbers:
    common_length([left, right])
    left, right = _comparable(left, right), _comparable(right, left)
    suffixes: tuple[str, ...] = ()
    if isinstance(left, Numbers) and isinstance(right, Numbers):
        _check_dates(scope, left, right)
        (a, b), suffixes = aligned([left, right])
    else:
        a, b = _ranks(scope, operator, left, right)
    result = logical(_COMPARISONS[operator](a, b), np.isnan(a) | np.isnan(b))
    return replace(result, suffixes=suffixes)


def _check_dates(scope: Scope, left: Numbers, right: Numbers) -> None:
    if (kind := common_kind([left, right])) in DATED and left.kind != right.kind:
        unit = "days" if kind == "date" else "seconds"
        scope.doubts.append(
            f"a {kind} is compared with a number, which counts {unit} since 1970, as in R, and is "
            'not a year. Write a date, as in year >= "1980-01-01".'
        )


def _check_occurs(
    scope: Scope, sides: list[Value], codes: list[Ints], levels: Sequence[str]
) -> None:
    """A subset that tests for a value which no row has is more likely misspelt than meant."""
    for one, column in ((0, 1), (1, 0)):
        if len(codes[one]) == 1 < len(codes[column]) and 0 <= codes[one][0] not in codes[column]:
            value = levels[codes[one][0]]
            others = [level for level in levels if level != value]
            hint = did_you_mean(value, others) or f" The values are {quoted(others)}."
            if isinstance(sides[column], Numbers):
                hint = " The column holds numbers. For Stata's value labels use read(labels=True)."
            scope.doubts.append(f"subset compares a column with {value!r}, which no row has.{hint}")


def _ranks(scope: Scope, operator: str, left: Value, right: Value) -> list[Floats]:
    """Numbers that compare as the labels do."""
    sides = [left, right]
    by_order = operator not in ("==", "!=")
    ordered = next((s for s in sides if isinstance(s, Labels) and s.kind == "ordered"), None)
    if by_order and "factor" in (left.kind, right.kind):
        raise PcseError(
            f"{operator} has no meaning for a factor. Use %in%, ordered(...), or "
            "as.numeric(as.character(...)) if its labels are numbers."
        )
    if by_order and ordered is not None:
        levels = ordered.levels
        factors = [drop_unused(as_factor(side)) for side in sides]
        if unknown := sorted({level for f in factors for level in f.levels} - set(levels)):
            raise PcseError(f"{quoted(unknown)} is not among the levels {quoted(list(levels))}.")
        codes = [recode(factor.codes, factor.levels, levels) for factor in factors]
    else:
        if by_order and (isinstance(left, Numbers) or isinstance(right, Numbers)):
            scope.doubts.append(
                f"{operator} compares text with a number alphabetically, as in R, so that "
                '"9" comes after 10. Use as.numeric() on the text to compare numbers.'
            )
        codes, levels = shared_text(sides)
        if not by_order and scope.where == "subset":
            _check_occurs(scope, sides, codes, levels)
    return [np.where(side < 0, np.nan, side) for side in codes]


def _is_in(scope: Scope, left: Value, right: Value) -> Numbers:
    left, right = _comparable(left, right), _comparable(right, left)
    if isinstance(left, Labels) or isinstance(right, Labels):
        (sought, table), _ = shared_text([left, right])
        return logical(np.isin(sought, table))
    _check_dates(scope, left, right)
    a, b = as_vector(left), right.data
    return logical(np.isin(a, b) | (np.isnan(a) & np.isnan(b).any()))


def _colon(left: Value, right: Value) -> Numbers:
    if len(left) != 1 or len(right) != 1:
        raise PcseError(
            "inside a function, : makes a sequence between two single numbers. "
            "For a product write *, and to cross factors use interaction()."
        )
    start, end = one_number(left, "the start of a:b"), one_number(right, "the end of a:b")
    return sequence(start, end, 1 if end >= start else -1)


def sequence(start: float, end: float, step: float) -> Numbers:
    steps = (end - start) / step + 1e-10
    if not 0 <= steps < MAX_VECTOR:
        raise PcseError(
            f"the sequence from {start:g} to {end:g} by {step:g} must have from 1 to "
            f"{MAX_VECTOR:,} values, which is the limit. To test for a range use >= and <=."
        )
    whole = start.is_integer() and isinstance(step, int)
    data = start + step * np.arange(int(steps) + 1, dtype=np.float64)
    return Numbers(data, "integer" if whole else "double")
