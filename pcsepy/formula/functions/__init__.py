"""The fixed list of functions that a formula can call, and R's matching of their arguments.

Each is a Python function of the Scope and R's own arguments, with underscores for R's dots.
An argument that is left out, or is NULL, arrives as None.
"""

import inspect
from collections.abc import Callable, Sequence
from functools import cache

from pcsepy.errors import PcseError, listing
from pcsepy.formula.functions import bases, factors, maths, shifts, summaries, vectors
from pcsepy.formula.scope import Scope
from pcsepy.formula.values import Value

Function = Callable[..., Value]

FUNCTIONS: dict[str, Function] = {
    **maths.FUNCTIONS,
    **summaries.FUNCTIONS,
    **vectors.FUNCTIONS,
    **factors.FUNCTIONS,
    **bases.FUNCTIONS,
    **shifts.FUNCTIONS,
}


@cache
def _parameters(function: Function) -> tuple[dict[str, inspect.Parameter], bool]:
    """A function's named parameters by R's spelling, and whether it takes R's `...`."""
    parameters = list(inspect.signature(function).parameters.values())[1:]
    named = {
        "ordered_result" if p.name == "ordered_result" else p.name.strip("_").replace("_", "."): p
        for p in parameters
        if p.kind is not p.VAR_POSITIONAL
    }
    return named, len(named) < len(parameters)


def apply(
    scope: Scope, name: str, values: Sequence[Value | None], keywords: Sequence[str | None]
) -> Value:
    """Match by name, then by the start of a name, then by position, as R does."""
    function = FUNCTIONS[name]
    named, dots = _parameters(function)
    positional = [word for word, p in named.items() if p.kind is p.POSITIONAL_OR_KEYWORD]
    given: dict[str, Value | None] = {}
    rest = []
    for keyword, value in zip(keywords, values, strict=True):
        if not keyword or name in ("c", "cbind"):
            rest.append(value)
            continue
        matches = (
            [keyword] if keyword in named else [w for w in positional if w.startswith(keyword)]
        )
        if len(matches) != 1:
            known = f"It takes {listing(named, most=9)}." if named else "Leave out the name."
            raise PcseError(f"{name}() has no argument {keyword!r} here. {known}")
        if matches[0] in given:
            raise PcseError(f"the argument {matches[0]} is given twice. Remove one.")
        given[matches[0]] = value
    for word in positional:
        if rest and word not in given:
            given[word] = rest.pop(0)
    if rest and not dots:
        raise PcseError(f"{name}() has too many arguments. It takes {listing(named, most=9)}.")
    for word, parameter in named.items():
        if parameter.default is parameter.empty and given.get(word) is None:
            raise PcseError(f"{name}() needs its argument {word}.")
    extra = [value for value in rest if value is not None]
    if dots and not positional and not extra:
        raise PcseError(f"{name}() needs at least one value.")
    first = [given.pop(word, None) for word in positional]
    return function(scope, *first, *extra, **{named[w].name: value for w, value in given.items()})
