"""From the words after a command's name to the values of its options."""

import argparse
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NoReturn

from pcsepy.cli.commands import Command, UsageError
from pcsepy.cli.options import Option, description, index_text, options_of
from pcsepy.data.read import read
from pcsepy.errors import did_you_mean
from pcsepy.estimators.pdata_frame import pdata_frame

FORMATS = ("text", "csv", "json", "md", "tex")

_INDEX = "The unit and time columns, unless the data bring their own."
_FORMAT = Option("format", "word", "text", FORMATS, "csv and json have full precision.")
_REPORT = (
    Option("level", "float", 0.95, (), "The confidence level of the intervals."),
    Option("detail", "switch", False, (), "List the gaps, and each unit's rho."),
)
# Values that are written another way in a shell than in Python.
_IN_A_SHELL = {
    "header": "There is a row of names, and the data start straight after it.",
    "dayfirst": "01/02/2024 is the first of February.",
    "separator": "The character between cells: tab for a tab, and ' ' for any run of spaces.",
    "missing": "The cells that mean missing, such as: --missing n.d. -99",
    "types": "COLUMN=TYPE, where the type is str, int, float or date.",
    "sheet": "A workbook's sheet, by name or by its number from 1. From 1000 up it is a name.",
    "labels": "The Stata variables whose value labels replace their codes. Alone, all of them.",
}
_METAVARS = {"int": "N", "ints": "N", "float": "X", "words": "WORD"}
_SPELLING = """\
Messages use Python's spelling: pairwise=True is --pairwise, and pdata_frame's
delta is --delta. In an option's name, - serves for _."""


class _Once(argparse.Action):
    """Two values for one option are an error, since one of them would be ignored."""

    def __call__(self, parser: Any, namespace: Any, values: Any, option_string: Any = None) -> None:
        value = self.const if self.nargs == 0 else values
        if isinstance(value, list):
            value = value[0] if len(value) == 1 else tuple(value)
        if getattr(namespace, self.dest, value) != value:
            parser.error(f"--{self.dest} is given twice, with different values")
        setattr(namespace, self.dest, value)


class Parser(argparse.ArgumentParser):
    """An option that is not given is absent from the result, so the function's default holds."""

    def __init__(self, command: Command) -> None:
        super().__init__(
            prog=f"pcsepy {command.name}",
            usage="%(prog)s DATA FORMULA [--index UNIT TIME] [options]",
            description=description(command.functions[-1]),
            epilog=f"{_SPELLING}\n\nexample:\n  {command.example}",
            formatter_class=argparse.RawDescriptionHelpFormatter,
            argument_default=argparse.SUPPRESS,
            allow_abbrev=False,
            add_help=False,
        )
        self.flags: list[str] = []
        self.add_argument("data", metavar="DATA", help="A file, or an example data set's name.")
        self.add_argument("formula", metavar="FORMULA", help='An R formula, such as "y ~ x + z".')
        reading = [replace(o, text=_IN_A_SHELL.get(o.name, o.text)) for o in options_of(read)]
        index = Option("index", "words", None, (), index_text(command.functions[0]) or _INDEX)
        sections = {
            "the panel": [index, *options_of(pdata_frame)],
            "the model": [option for f in command.functions for option in options_of(f)],
            "the output": [_FORMAT, *(() if command.name == "diagnose" else _REPORT)],
            "reading a file (each replaces a guess)": reading,
        }
        for title, options in sections.items():
            group = self.add_argument_group(title)
            for option in options:
                self._add(group, option)

    def values(self, words: Sequence[str]) -> dict[str, Any]:
        for word in words[: words.index("--")] if "--" in words else words:
            flag = word.partition("=")[0]
            if flag.startswith("--") and flag not in self.flags:
                shown = [known for known in self.flags if "-" not in known.removeprefix("--no")[2:]]
                raise UsageError(
                    f"{self.prog} has no option {flag}.{did_you_mean(flag, shown)} "
                    f"{self.prog} --help lists them."
                )
        given = vars(self.parse_args(words))
        if given.setdefault("format", _FORMAT.default) not in FORMATS:
            self.error(f"--format must be one of {', '.join(FORMATS)}, not {given['format']!r}")
        return given

    def error(self, message: str) -> NoReturn:
        if message.startswith(("the following arguments", "unrecognized arguments")):
            message += ". Write DATA and FORMULA first, with the formula in quotes"
        raise UsageError(f"{message}. {self.prog} --help shows an example.")

    def _add(self, group: Any, option: Option) -> None:
        text, name = option.text.replace("%", "%%"), option.name
        if option.kind == "switch":
            on, off = text, None
            if option.default is True:
                on, off = f"{text} This is the default.", f"Turn --{name} off."
            elif option.default is None:
                off = f"The opposite of --{name}."
            self._spell(group, name, name, on, action=_Once, nargs=0, const=True)
            self._spell(group, f"no-{name}", name, off, action=_Once, nargs=0, const=False)
            return
        if option.default is not None:
            text += f" Default: {option.default}."
        metavar = _METAVARS.get(option.kind, name.upper())
        if option.choices:
            written = (c if c[:1].isalnum() else f'"{c}"' for c in option.choices)
            metavar = f"{{{','.join(written)}}}"
        how: dict[str, Any] = {
            "action": _Once,
            "type": {"int": int, "float": float}.get(option.kind),
        }
        if option.kind == "words":
            how = {"action": "extend", "nargs": "*" if name == "labels" else "+"}
        if option.kind == "ints":
            how = {"action": _Once, "nargs": "+", "type": int}
        self._spell(group, name, name, text, metavar=metavar, **how)

    def _spell(self, group: Any, word: str, name: str, text: str | None, **how: Any) -> None:
        """The help shows Python's spelling. The one with hyphens is accepted too."""
        for spelling in dict.fromkeys([word, word.replace("_", "-")]):
            shown = text if spelling == word and text is not None else argparse.SUPPRESS
            group.add_argument(f"--{spelling}", dest=name, help=shown, **how)
            self.flags.append(f"--{spelling}")
