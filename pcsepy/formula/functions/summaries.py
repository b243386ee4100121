"""Functions that reduce a column to a number. New data reuse the number from the fit."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from pcsepy.errors import PcseError
from pcsepy.formula.coercion import as_numbers, as_vector, flag
from pcsepy.formula.operators import DATED, WHOLE, common_kind
from pcsepy.formula.scope import Scope
from pcsepy.formula.values import Numbers, Value
from pcsepy.numerics.arrays import Floats


def mean(data: Floats) -> float:
    # In extended precision, as in R, so that x > mean(x) is false where x equals its mean.
    first = data.mean(dtype=np.longdouble)
    return float(first + (data - first).mean() if np.isfinite(first) else first)


def _variance(data: Floats) -> float:
    return np.square(data - mean(data)).sum() / np.float64(len(data) - 1)


def _summary(
    scope: Scope, function: Callable[[Floats], Any], values: tuple[Value, ...], na_rm: Value | None
) -> Numbers:
    def compute() -> Numbers:
        numbers = [as_numbers(value) for value in values]
        data = np.concatenate([value.data.ravel() for value in numbers])
        present = data[~np.isnan(data)]
        if not flag(na_rm, "na.rm") and len(present) < len(data):
            scope.doubts.append(
                f"{scope.label()} is missing because some of its values are, as in R. "
                "Add na.rm = TRUE to use the others."
            )
            present = present[:0]
        result = np.atleast_1d(np.float64(function(present) if len(present) else np.nan))
        kind = common_kind(numbers)
        if kind in WHOLE and function in (np.min, np.max, np.sum):
            return Numbers(result, "integer")
        if kind in DATED and function in (np.min, np.max, np.median, mean):
            return Numbers(result, kind, zone=numbers[0].zone)
        return Numbers(result)

    return scope.learn(compute)


def _of_one(
    function: Callable[[Floats], Any], scope: Scope, x: Value, na_rm: Value | None = None
) -> Value:
    return _summary(scope, function, (x,), na_rm)


def _of_many(
    function: Callable[[Floats], Any], scope: Scope, *values: Value, na_rm: Value | None = None
) -> Value:
    return _summary(scope, function, values, na_rm)


# In R the second argument of these two is not na.rm, so it must be named.
def _mean(scope: Scope, x: Value, *, na_rm: Value | None = None) -> Value:
    return _summary(scope, mean, (x,), na_rm)


def _var(scope: Scope, x: Value, *, na_rm: Value | None = None) -> Value:
    as_vector(x)
    return _summary(scope, _variance, (x,), na_rm)


def _quantile(
    scope: Scope, x: Value, probs: Value | None = None, na_rm: Value | None = None
) -> Value:
    shares = np.linspace(0, 1, 5) if probs is None else as_vector(probs)
    if not ((shares >= 0) & (shares <= 1)).all():
        raise PcseError("probs must lie from 0 to 1.")

    def type_7(data: Floats) -> Floats:
        # Hyndman and Fan (1996), definition 7.
        data = np.sort(data)
        place = 1 + (len(data) - 1) * shares
        low, high = data[np.floor(place).astype(int) - 1], data[np.ceil(place).astype(int) - 1]
        weight = place % 1
        return np.where(low == high, low, (1 - weight) * low + weight * high)

    return _summary(scope, type_7, (x,), na_rm)


FUNCTIONS: dict[str, Callable[..., Value]] = {
    "mean": _mean,
    "var": _var,
    "sd": partial(_of_one, lambda data: np.sqrt(_variance(data))),
    "median": partial(_of_one, np.median),
    "min": partial(_of_many, np.min),
    "max": partial(_of_many, np.max),
    "sum": partial(_of_many, np.sum),
    "quantile": _quantile,
}
