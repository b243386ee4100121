"""Functions that build vectors, choose between them, or change their type."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from pcsepy.errors import PcseError
from pcsepy.formula.coercion import as_numbers, as_vector, one_number, parse_numbers
from pcsepy.formula.hints import shortened
from pcsepy.formula.limits import MAX_VECTOR, check_size
from pcsepy.formula.nodes import Call, Constant, Name
from pcsepy.formula.operators import (
    DATED,
    aligned,
    as_dates,
    binary,
    common_kind,
    common_length,
    row_length,
    sequence,
)
from pcsepy.formula.scope import Scope
from pcsepy.formula.values import (
    Labels,
    Numbers,
    Value,
    as_text,
    is_missing,
    logical,
    look_up,
    matrix,
    scalar,
    shared_text,
)


def _identity(scope: Scope, x: Value) -> Value:
    return x


def _offset(scope: Scope, object_: Value) -> Value:
    assert isinstance(scope.call, Call)
    if scope.call.package:
        raise PcseError("R takes this for a regressor. Write offset() without its package.")
    return Numbers(as_vector(object_))


def _positions(factor: Labels) -> Numbers:
    return Numbers(np.where(factor.codes < 0, np.nan, factor.codes + 1), "integer")


def _branch(scope: Scope, value: Value, part: str) -> Value:
    if isinstance(value, Numbers) or value.kind == "text":
        return value
    scope.doubts.append(
        f"{shortened(scope.label())} takes the positions of a factor's levels, as in R. "
        "For their labels put the factor in as.character()."
    )
    return _positions(scope.with_learnt_levels(value, part))


def _c(scope: Scope, *values: Value) -> Value:
    length = sum(len(value) for value in values)
    if length > MAX_VECTOR:
        raise PcseError(f"this has {length:,} values, and the limit is {MAX_VECTOR:,}.")
    if any(value.kind in ("factor", "ordered") for value in values):
        raise PcseError("factors cannot be joined. Put each in as.character().")
    numbers = [value for value in values if isinstance(value, Numbers)]
    if len(numbers) < len(values):
        codes, levels = shared_text(values)
        return Labels(np.concatenate(codes), levels, "text")
    data = np.concatenate([as_vector(value) for value in numbers])
    return Numbers(data, common_kind(numbers), zone=numbers[0].zone)


def _seq(scope: Scope, from_: Value, to: Value, by: Value | None = None) -> Value:
    if by is None:
        return binary(scope, ":", from_, to)
    start, end, step = one_number(from_, "from"), one_number(to, "to"), one_number(by, "by")
    if step == 0:
        raise PcseError("by cannot be 0.")
    return Numbers(np.clip(sequence(start, end, step).data, min(start, end), max(start, end)))


def _cbind(scope: Scope, *values: Value) -> Value:
    assert isinstance(scope.call, Call)
    written = zip(scope.call.keywords, scope.call.arguments, strict=True)
    names = [
        keyword or (node.name if isinstance(node, Name) else "")
        for keyword, node in written
        if node != Constant("NULL")
    ]
    numbers = [as_numbers(value) for value in values]
    suffixes = [s for name, v in zip(names, numbers, strict=True) for s in v.suffixes or [name]]
    length = row_length(scope, numbers)
    check_size("this", length, len(suffixes), "Bind fewer columns.")
    blocks = [np.broadcast_to(v.data, (length, *v.data.shape[1:])) for v in numbers]
    if not any(suffixes):
        suffixes = [str(j + 1) for j in range(len(suffixes))]
    return matrix(np.column_stack(blocks), suffixes)


def _is_na(scope: Scope, x: Value) -> Value:
    return replace(logical(is_missing(x)), suffixes=x.suffixes if isinstance(x, Numbers) else ())


def _is_finite(scope: Scope, x: Value) -> Value:
    return logical(np.isfinite(as_vector(x)))


def _ifelse(scope: Scope, test: Value, yes: Value, no: Value) -> Value:
    if common_length([test, yes, no]) != len(test):
        raise PcseError("the test must have a value for each row.")
    yes, no = _branch(scope, yes, "yes"), _branch(scope, no, "no")
    condition = as_numbers(test).data
    # In R a branch that no row takes has no say in the type.
    taken = [v for v, rows in ((yes, abs(condition) > 0), (no, condition == 0)) if rows.any()]
    numbers = [value for value in taken if isinstance(value, Numbers)]
    found = "text" if len(numbers) < len(taken) else common_kind(numbers)
    kind = scope.learn(lambda: found)
    if kind == "text":
        truth = as_vector(test)
        (first, second), levels = shared_text([yes, no])
        codes = np.where(np.isnan(truth), -1, np.where(truth != 0, first, second))
        return Labels(codes, levels, "text")
    if found != kind and (found == "text" or kind == "logical"):
        raise PcseError("the new data take a branch of another type than any row of the fit did.")
    branches = [value if isinstance(value, Numbers) else scalar(np.nan) for value in (yes, no)]
    (truth, a, b), suffixes = aligned([as_numbers(test), *branches])
    data = np.where(np.isnan(truth), np.nan, np.where(truth != 0, a, b))
    return Numbers(data, "double" if kind in DATED else kind, suffixes)


def _as_numeric(scope: Scope, x: Value) -> Numbers:
    if isinstance(x, Numbers):
        return Numbers(as_vector(x))
    if x.kind != "text":
        return Numbers(_positions(scope.with_learnt_levels(x)).data)
    data = look_up(parse_numbers(x.levels), x.codes)
    scope.note_undefined(data, np.where(x.codes < 0, np.nan, 0))
    return Numbers(data)


def _as_integer(scope: Scope, x: Value) -> Value:
    return Numbers(np.trunc(_as_numeric(scope, x).data), "integer")


def _as_logical(scope: Scope, x: Value) -> Value:
    if isinstance(x, Numbers):
        return logical(as_vector(x) != 0, is_missing(x))
    truth = dict.fromkeys(["T", "TRUE", "True", "true"], 1.0)
    truth |= dict.fromkeys(["F", "FALSE", "False", "false"], 0.0)
    data = look_up([truth.get(level, np.nan) for level in x.levels], x.codes)
    scope.note_undefined(data, np.where(x.codes < 0, np.nan, 0))
    return Numbers(data, "logical")


def _as_character(scope: Scope, x: Value) -> Value:
    return as_text(x)


def _as_vector(scope: Scope, x: Value) -> Value:
    if isinstance(x, Labels):
        return as_text(x)
    return Numbers(as_vector(x), "double" if x.kind in DATED else x.kind)


def _as_date(scope: Scope, x: Value) -> Value:
    if isinstance(x, Labels) and x.numbers is None:
        return as_dates(x, scalar(0, "date"))
    if as_numbers(x).kind not in DATED:
        raise PcseError('this needs a date, or text such as "1990-03-01".')
    # R 4.2 takes a time's date in UTC.
    return Numbers(as_vector(x) // (1 if as_numbers(x).kind == "date" else 86_400), "date")


FUNCTIONS: dict[str, Callable[..., Value]] = {
    "I": _identity,
    "offset": _offset,
    "c": _c,
    "seq": _seq,
    "cbind": _cbind,
    "is.na": _is_na,
    "is.finite": _is_finite,
    "ifelse": _ifelse,
    "as.numeric": _as_numeric,
    "as.double": _as_numeric,
    "as.integer": _as_integer,
    "as.logical": _as_logical,
    "as.character": _as_character,
    "as.vector": _as_vector,
    "as.Date": _as_date,
}
