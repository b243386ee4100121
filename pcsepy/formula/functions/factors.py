"""Functions that make factors."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from pcsepy.data.levels import encode_numbers
from pcsepy.errors import PcseError, count, did_you_mean
from pcsepy.formula.coercion import as_vector, flag, one_word, quoted, whole_number, words
from pcsepy.formula.limits import MAX_CROSSED, MAX_VECTOR, check_names
from pcsepy.formula.operators import DATED, row_length
from pcsepy.formula.scope import Scope
from pcsepy.formula.values import (
    Labels,
    Numbers,
    Value,
    as_factor,
    drop_unused,
    labelled,
    recode,
)
from pcsepy.numerics.arrays import Floats


def _factor(
    scope: Scope,
    x: Value,
    levels: Value | None = None,
    labels: Value | None = None,
    *,
    ordered: Value | None = None,
) -> Labels:
    if levels is None:
        factor = scope.with_learnt_levels(drop_unused(as_factor(x)))
    else:
        if {x.kind, levels.kind} == {"integer", "double"}:
            # Numbers match by value, although R spells 100000L and 100000 differently.
            whole = not (as_vector(x) % 1 > 0).any()
            x = Numbers(as_vector(x), "integer" if whole and x.kind == "double" else "double")
        given = as_factor(levels)
        wanted = scope.learn(lambda: words(replace(given, codes=given.codes[given.codes >= 0]), ""))
        if len(set(wanted)) < len(wanted):
            raise PcseError("levels has a value twice. Give each once.")
        old = as_factor(x)
        factor = Labels(recode(old.codes, old.levels, wanted), tuple(wanted))
    if labels is not None:
        names, size = words(labels, "labels"), len(factor.levels)
        if len(names) == 1 and size != 1:
            check_names(size * len(names[0]))
            names = [f"{names[0]}{j + 1}" for j in range(size)]
        if len(names) != size:
            raise PcseError(f"there are {count(len(names), 'label')} for {count(size, 'level')}.")
        factor = labelled(factor.codes, names)
    is_ordered = flag(ordered, "ordered", x.kind == "ordered")
    return Labels(factor.codes, factor.levels, "ordered" if is_ordered else "factor")


def _ordered(
    scope: Scope, x: Value, levels: Value | None = None, labels: Value | None = None
) -> Value:
    return replace(_factor(scope, x, levels, labels), kind="ordered")


def _as_factor(scope: Scope, x: Value) -> Value:
    return as_factor(x)


def _as_ordered(scope: Scope, x: Value) -> Value:
    return x if x.kind == "ordered" else _ordered(scope, x)


def _relevel(scope: Scope, x: Value, ref: Value) -> Value:
    if x.kind == "ordered":
        raise PcseError("an ordered factor has no reference level. Use factor(x, ordered = FALSE).")
    factor = scope.with_learnt_levels(as_factor(x))
    if isinstance(ref, Labels):
        first = one_word(ref, "ref")
    elif isinstance(x, Numbers):
        raise PcseError('this needs a factor. Write relevel(factor(x), ref = "...").')
    else:
        name = "ref is a level in quotes, or a level's position, which"
        first = factor.levels[whole_number(ref, name, 1, len(factor.levels)) - 1]
    if first not in factor.levels:
        hint = did_you_mean(first, factor.levels) or f" They are {quoted(list(factor.levels))}."
        raise PcseError(f"{first!r} is not one of the levels.{hint}")
    levels = (first, *(level for level in factor.levels if level != first))
    return Labels(recode(factor.codes, factor.levels, levels), levels)


def _interaction(
    scope: Scope,
    *values: Value,
    drop: Value | None = None,
    sep: Value | None = None,
    lex_order: Value | None = None,
) -> Value:
    row_length(scope, values)
    if len(values) > MAX_CROSSED:
        raise PcseError(f"at most {MAX_CROSSED} factors can be crossed. Use fewer.")
    joint = "." if sep is None else one_word(sep, "sep")
    first_slowest, dropping = flag(lex_order, "lex.order"), flag(drop, "drop")
    result, *others = map(as_factor, values)
    for factor in others:
        a, b = len(result.levels), len(factor.levels)
        codes = (
            result.codes * b + factor.codes if first_slowest else factor.codes * a + result.codes
        )
        absent = (result.codes < 0) | (factor.codes < 0)
        if dropping:
            codes, kept = encode_numbers(np.where(absent, np.nan, codes))
        elif a * b > MAX_VECTOR:
            raise PcseError(
                f"this has {a * b:,} levels, and the limit is {MAX_VECTOR:,}. Add drop = TRUE."
            )
        else:
            codes, kept = np.where(absent, -1, codes), np.arange(a * b)
        longest = sum(max(map(len, part.levels), default=0) for part in (result, factor))
        check_names(len(kept) * (longest + len(joint)))
        pairs = (
            divmod(code, b) if first_slowest else divmod(code, a)[::-1]
            for code in kept.astype(np.int64).tolist()
        )
        levels = tuple(f"{result.levels[i]}{joint}{factor.levels[j]}" for i, j in pairs)
        if len(set(levels)) < len(levels):
            raise PcseError('two combinations have the same name. Choose another sep, such as "|".')
        result = Labels(codes, levels)
    return Labels(result.codes, result.levels) if others or not dropping else drop_unused(result)


def _breaks(data: Floats, breaks: Value) -> Floats:
    if len(breaks) != 1:
        points = np.sort(as_vector(breaks))
        points = points[~np.isnan(points)]
    else:
        pieces = whole_number(breaks, "the number of intervals", 2, MAX_VECTOR)
        present = data[~np.isnan(data)]
        if not len(present) or np.isinf(present).any():
            raise PcseError("equal intervals need finite values. Give the breaks themselves.")
        low, high = present.min(), present.max()
        # R's help on cut: the outer limits move out by 0.1% of the range.
        margin = ((high - low) or abs(low) or 1) / 1000
        if low == high:
            return np.linspace(low - margin, high + margin, pieces + 1)
        points = np.linspace(low, high, pieces + 1)
        points[[0, -1]] = low - margin, high + margin
    if len(points) < 2 or not (points[1:] > points[:-1]).all():
        raise PcseError("breaks must be two or more numbers that all differ.")
    return points


def _interval_names(points: Floats, digits: int, right: bool, closed: bool) -> list[str]:
    # R pads Inf to the width of -Inf.
    infinite = {-math.inf: "-Inf", math.inf: " Inf" if points[0] == -math.inf else "Inf"}
    for precision in range(digits, max(12, digits) + 1):
        ends = [infinite.get(point) or f"{point + 0.0:.{precision}g}" for point in points.tolist()]
        if len(set(ends)) == len(ends):
            break
    else:
        return [f"Range_{j}" for j in range(1, len(points))]
    opening, closing = "(]" if right else "[)"
    names = [f"{opening}{ends[j]},{ends[j + 1]}{closing}" for j in range(len(ends) - 1)]
    if closed and right:
        names[0] = "[" + names[0][1:]
    elif closed:
        names[-1] = names[-1][:-1] + "]"
    return names


def _cut(
    scope: Scope,
    x: Value,
    breaks: Value,
    labels: Value | None = None,
    include_lowest: Value | None = None,
    right: Value | None = None,
    dig_lab: Value | None = None,
    ordered_result: Value | None = None,
) -> Value:
    if x.kind in DATED:
        raise PcseError("cutting dates is not supported. Use as.numeric(), or compare with >=.")
    data = as_vector(x)
    points = scope.learn(lambda: _breaks(data, breaks))
    pieces = len(points) - 1
    on_right, closed = flag(right, "right", True), flag(include_lowest, "include.lowest")
    codes = np.searchsorted(points, data, side="left" if on_right else "right").astype(np.int64) - 1
    codes[codes == pieces] = -1
    if closed:
        codes[data == points[0 if on_right else -1]] = 0 if on_right else pieces - 1
    if labels is None:
        digits = 3 if dig_lab is None else whole_number(dig_lab, "dig.lab", 1, 22)
        names = _interval_names(points, digits, on_right, closed)
    elif labels.kind == "logical" and len(labels) == 1 and not flag(labels, "labels"):
        return Numbers(np.where(codes < 0, np.nan, codes + 1), "integer")
    else:
        names = words(labels, "labels")
    if len(names) != pieces:
        raise PcseError(f"there are {count(len(names), 'label')} for {count(pieces, 'interval')}.")
    factor = labelled(codes, names)
    return replace(factor, kind="ordered") if flag(ordered_result, "ordered_result") else factor


FUNCTIONS: dict[str, Callable[..., Value]] = {
    "factor": _factor,
    "ordered": _ordered,
    "as.factor": _as_factor,
    "as.ordered": _as_ordered,
    "relevel": _relevel,
    "interaction": _interaction,
    "cut": _cut,
}
