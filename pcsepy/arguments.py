"""Check what a user passes to a front door. An option is never ignored."""

import functools
import inspect
import numbers
from collections.abc import Callable, Collection
from typing import Any, ParamSpec, TypeVar

import numpy as np

from pcsepy.errors import PcseError, did_you_mean, listing

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

# Options of the original tools that are spelt another way here.
_ELSEWHERE = {
    "level": "Set it in the report: fit.summary(level=0.9), or tidy or confint.",
    "detail": "Set it in the report: fit.summary(detail=True).",
    "noconstant": 'Write "- 1" in the formula.',
    "casewise": "Casewise selection is pairwise=False.",
    "na_action": "Rows with a missing value are always left out, and counted.",
    "offset": "Write offset(...) in the formula.",
    "index": "Pass pdata_frame(data, index) as data.",
    "interval": "Pass se_fit=True, and build the interval from the standard errors.",
    "delta": "Pass pdata_frame(data, index, delta=...) as data.",
}


class CallError(PcseError, TypeError):
    """Also a TypeError, as a call that does not fit a signature is elsewhere in Python."""


def front_door(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Turn an unknown option, or a switch that is not True or False, into a PcseError."""
    who = function.__name__
    found = inspect.signature(function).parameters.values()
    parameters = {p.name: p for p in found if p.kind is not p.VAR_KEYWORD}
    takes_any = len(parameters) < len(found)
    positional = [name for name, p in parameters.items() if p.kind is not p.KEYWORD_ONLY]
    switches = {name for name, p in parameters.items() if isinstance(p.default, bool)}
    required = [name for name, p in parameters.items() if p.default is p.empty]
    offered = [name for name in parameters if name != "self"]

    @functools.wraps(function)
    def checked(*args: Arguments.args, **options: Arguments.kwargs) -> Result:
        if len(args) > len(positional):
            by_position = listing(name for name in positional if name in offered)
            raise CallError(f"{who} takes only {by_position} by position. Name the other options.")
        given = dict(zip(positional, args, strict=False)) | options
        if len(given) < len(args) + len(options):
            twice = listing(name for name in positional[: len(args)] if name in options)
            raise CallError(f"{who} got {twice} both by position and by name. Give it once.")
        for name, value in given.items():
            if name not in parameters and not takes_any:
                raise CallError(_unknown_option(who, name, offered))
            if name in switches and not _is_switch(value):
                raise PcseError(f"{name} must be True or False, not {value!r}.")
        if absent := [name for name in required if name not in given]:
            raise CallError(f"{who} needs {listing(absent)}.")
        if not isinstance(given.get("formula", ""), str) and isinstance(given.get("data"), str):
            raise CallError(f"{who} takes the formula first, as text, and then the data.")
        return function(*args, **options)

    return checked


def _is_switch(value: object) -> bool:
    return isinstance(value, int | np.integer | np.bool_) and value in (0, 1)


def _unknown_option(who: str, name: str, known: Collection[str]) -> str:
    hint = f" {_ELSEWHERE[name]}" if name in _ELSEWHERE else did_you_mean(name, known)
    return f"{who} has no option {name!r}.{hint} It takes {listing(known, most=30)}."


def choose(option: str, value: object, choices: Collection[str]) -> Any:
    """`value`, if it is one of the choices."""
    if isinstance(value, str) and value in choices:
        return value
    offered = listing(map(repr, choices), most=20, last="or")
    raise PcseError(
        f"{option} must be {offered}, not {value!r}.{did_you_mean(str(value), choices)}"
    )


def whole_number(option: str, value: object, least: int = 1) -> int:
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        number = float(value)
        if number.is_integer() and number >= least:
            return int(number)
    raise PcseError(f"{option} must be a whole number of at least {least}, not {value!r}.")


def non_negative(option: str, value: object) -> float:
    if isinstance(value, numbers.Real) and not isinstance(value, bool) and float(value) >= 0:
        return float(value)
    raise PcseError(f"{option} must be a number that is not negative, not {value!r}.")
