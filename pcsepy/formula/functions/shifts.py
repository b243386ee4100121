"""plm's lag, lead and diff, which look up a unit's period and never count rows."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from pcsepy.errors import PcseError
from pcsepy.formula.coercion import as_numbers, as_vector, one_word
from pcsepy.formula.limits import MAX_LAG, check_size
from pcsepy.formula.operators import elementwise
from pcsepy.formula.scope import Scope
from pcsepy.formula.values import Labels, Numbers, Value, matrix


def _orders(scope: Scope, x: Value, given: Value | None, shift: Value | None) -> list[int]:
    if shift is not None and one_word(shift, "shift") != "time":
        raise PcseError('only shift = "time" is supported: lags go by period, never by row.')
    if len(x) != scope.frame.height:
        raise PcseError("the first argument must have a value for each row.")
    orders = np.ones(1) if given is None else as_vector(given)
    if not len(orders) or not ((abs(orders) <= MAX_LAG) & (orders % 1 == 0)).all():
        raise PcseError(f"the number of periods must be a whole number of at most {MAX_LAG:,}.")
    check_size("this", len(x), len(orders), "Ask for fewer lags.")
    return [int(order) for order in orders]


def _moved(scope: Scope, x: Value, periods: int) -> Value:
    source = scope.earlier(periods)
    absent = source < 0
    if scope.undefined is not None:
        scope.undefined = scope.undefined | (scope.undefined[source] & ~absent)
    if isinstance(x, Labels):
        return replace(x, codes=np.where(absent, -1, x.codes[source]))
    data = x.data[source]
    data[absent] = np.nan
    return replace(x, source=data)


def _side_by_side(orders: list[int], one: Callable[[int], Value]) -> Value:
    first = one(orders[0])
    if len(orders) == 1:
        return first
    if isinstance(first, Labels) or first.suffixes:
        raise PcseError("several orders need one numeric column. Write a term for each order.")
    columns = np.empty((len(first), len(orders)), order="F")
    for j, order in enumerate(orders):
        columns[:, j] = as_vector(one(order) if j else first)
    return matrix(columns, [str(order) for order in orders])


def _lag(scope: Scope, x: Value, k: Value | None = None, shift: Value | None = None) -> Value:
    return _side_by_side(_orders(scope, x, k, shift), lambda order: _moved(scope, x, order))


def _lead(scope: Scope, x: Value, k: Value | None = None, shift: Value | None = None) -> Value:
    return _side_by_side(_orders(scope, x, k, shift), lambda order: _moved(scope, x, -order))


def _diff(scope: Scope, x: Value, lag: Value | None = None, shift: Value | None = None) -> Value:
    orders = _orders(scope, x, lag, shift)
    if min(orders) < 0:
        raise PcseError("the lag cannot be negative. For a change ahead write I(lead(x) - x).")
    now = as_numbers(x)

    def change(order: int) -> Numbers:
        return elementwise(scope, np.subtract, now, _moved(scope, now, order), keeps_whole=True)

    return _side_by_side(orders, change)


FUNCTIONS: dict[str, Callable[..., Value]] = {"lag": _lag, "lead": _lead, "diff": _diff}
