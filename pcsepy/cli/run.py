"""Run one command."""

from collections.abc import Callable
from typing import Any

from pcsepy.cli import formats
from pcsepy.cli.commands import Command
from pcsepy.cli.data import INDEX_PAIRS, load
from pcsepy.cli.options import options_of
from pcsepy.cli.parser import Parser
from pcsepy.results.fit import checked_level


def run(command: Command, words: list[str]) -> formats.Output:
    parser = Parser(command)
    if "--help" in words or "-h" in words:
        return parser.format_help().rstrip(), []
    given = parser.values(words)
    level = checked_level(given.get("level", 0.95))
    estimator, last = command.functions[0], command.functions[-1]
    fit = estimator(given["formula"], **load(given, command), **_for(estimator, given))
    result = last(fit, **_for(last, given)) if command.after_lm else fit
    if command.name == "diagnose":
        return formats.of_diagnosis(result, fit, given["format"])
    return formats.of_fit(result, given["format"], level, given.get("detail", False))


def _for(function: Callable[..., Any], given: dict[str, Any]) -> dict[str, Any]:
    """The function's own options. `load` supplies the index, by whichever names it was given."""
    names = {option.name for option in options_of(function)}.difference(*INDEX_PAIRS)
    # One word is passed alone, since it may be a formula of columns, such as "~ unit + year".
    return {
        name: value[0] if isinstance(value, list) and len(value) == 1 else value
        for name, value in given.items()
        if name in names
    }
