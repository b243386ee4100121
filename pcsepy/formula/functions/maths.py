"""Functions of each element."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial, reduce
from typing import Any

import numpy as np

from pcsepy.formula.coercion import as_numbers, flag, whole_number
from pcsepy.formula.operators import DATED, common_kind, elementwise, row_length
from pcsepy.formula.scope import Scope
from pcsepy.formula.values import Value
from pcsepy.numerics.arrays import Floats

_PLAIN: dict[str, Callable[..., Any]] = {
    "log2": np.log2,
    "log10": np.log10,
    "log1p": np.log1p,
    "exp": np.exp,
    "expm1": np.expm1,
    "sqrt": np.sqrt,
    "sign": np.sign,
    "floor": np.floor,
    "ceiling": np.ceil,
    "trunc": np.trunc,
    "sin": np.sin,
    "cos": np.cos,
    "tan": np.tan,
    "asin": np.arcsin,
    "acos": np.arccos,
    "atan": np.arctan,
    "sinh": np.sinh,
    "cosh": np.cosh,
    "tanh": np.tanh,
    "asinh": np.arcsinh,
    "acosh": np.arccosh,
    "atanh": np.arctanh,
}


def _plain(function: Callable[..., Any], scope: Scope, x: Value) -> Value:
    return elementwise(scope, function, x)


def _abs(scope: Scope, x: Value) -> Value:
    return elementwise(scope, np.abs, x, keeps_whole=True)


def _log(scope: Scope, x: Value, base: Value | None = None) -> Value:
    if base is None:
        return elementwise(scope, np.log, x)

    def logarithm(a: Floats, b: Floats) -> Floats:
        # log(1000)/log(10) falls short of 3, which floor() would show.
        exact = {10.0: np.log10, 2.0: np.log2}.get(b.item()) if b.shape == (1,) else None
        return exact(a) if exact else np.log(a) / np.log(b)

    return elementwise(scope, logarithm, x, base)


def _round(scope: Scope, x: Value, digits: Value | None = None) -> Value:
    places = 0 if digits is None else whole_number(digits, "digits", -300, 300)

    def nearest(a: Floats) -> Floats:
        # R's help on Round: the nearer of the two candidates as doubles, and the even one at a tie.
        unit = 10.0**places
        scaled = a * unit
        floor = np.floor(scaled)
        down, up = floor / unit, np.ceil(scaled) / unit
        lower = (a - down < up - a) | ((a - down == up - a) & (floor % 2 == 0))
        return np.where(abs(scaled) >= 1e15, a, np.where(lower, down, up))

    return elementwise(scope, nearest if places else np.rint, x)


def _signif(scope: Scope, x: Value, digits: Value | None = None) -> Value:
    kept = 6 if digits is None else max(1, whole_number(digits, "digits", 0, 22))

    def nearest(a: Floats) -> Floats:
        places = kept - 1 - np.floor(np.log10(abs(a)))
        unit = 10.0 ** abs(places)
        rounded = np.where(places > 0, np.rint(a * unit) / unit, np.rint(a / unit) * unit)
        return np.where(np.isfinite(rounded), rounded, a)

    return elementwise(scope, nearest, x)


def _extreme(
    strict: np.ufunc, lenient: np.ufunc, scope: Scope, *values: Value, na_rm: Value | None = None
) -> Value:
    row_length(scope, values)
    pick = lenient if flag(na_rm, "na.rm") else strict
    result = elementwise(scope, lambda *arrays: reduce(pick, arrays), *values, keeps_whole=True)
    numbers = [as_numbers(value) for value in values]
    kind = common_kind(numbers)
    return replace(result, kind=kind, zone=numbers[0].zone) if kind in DATED else result


FUNCTIONS: dict[str, Callable[..., Value]] = {
    **{name: partial(_plain, function) for name, function in _PLAIN.items()},
    "abs": _abs,
    "log": _log,
    "round": _round,
    "signif": _signif,
    "pmin": partial(_extreme, np.minimum, np.fmin),
    "pmax": partial(_extreme, np.maximum, np.fmax),
}
