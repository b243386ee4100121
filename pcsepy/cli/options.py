"""A function's options, read from its signature and its numpydoc."""

import ast
import inspect
import re
import textwrap
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

import pcsepy

Kind = Literal["switch", "int", "ints", "float", "word", "words"]

# The arguments that the command line supplies in its own way.
_SUPPLIED = ("data", "index")
_ENTRY = re.compile(r"^(\w+(?:, \w+)*)(?: : (.*))?\n((?:(?: +.*)?\n)*)", re.MULTILINE)


@dataclass(frozen=True)
class Option:
    name: str
    kind: Kind
    default: object
    choices: tuple[str, ...]
    """For the help. The function itself checks the value, and may take other spellings."""
    text: str


def options_of(function: Callable[..., Any]) -> list[Option]:
    """All but the first argument, which is the formula, the model or the path.

    >>> from pcsepy import xtpcse
    >>> first = options_of(xtpcse)[0]
    >>> first.name, first.default, first.choices
    ('correlation', 'independent', ('independent', 'ar1', 'psar1'))
    """
    described = _parameters(function)
    options = []
    for name, parameter in list(inspect.signature(function).parameters.items())[1:]:
        if name not in _SUPPLIED:
            kind, text = described.get(name, ("", ""))
            listed = re.match(r"\{(.*)\}", kind)
            choices = tuple(map(str, ast.literal_eval(f"[{listed[1]}]"))) if listed else ()
            options.append(Option(name, _kind(parameter), parameter.default, choices, text))
    return options


def index_text(function: Callable[..., Any]) -> str:
    """What the function says about its index, or ""."""
    return _parameters(function).get("index", ("", ""))[1]


def description(function: Callable[..., Any]) -> str:
    """The paragraphs above the docstring's first section."""
    opening = re.split(r"\n\w+\n-{3,}\n", inspect.getdoc(function) or "")[0]
    return "\n\n".join(textwrap.fill(_prose(part), 79) for part in opening.split("\n\n"))


def _parameters(function: Callable[..., Any]) -> dict[str, tuple[str, str]]:
    """The type and the text of each. "As for plm." is replaced by what plm says."""
    section = (inspect.getdoc(function) or "").partition("Parameters\n----------\n")[2]
    section = re.split(r"\n\w+\n-{3,}\n", section)[0] + "\n"
    found: dict[str, tuple[str, str]] = {}
    for names, kind, text in _ENTRY.findall(section):
        other = re.fullmatch(r"As for (\w+)\.", _prose(text))
        borrowed = _parameters(getattr(pcsepy, other[1])) if other else {}
        found |= {name: borrowed.get(name, (kind, _prose(text))) for name in names.split(", ")}
    return found


def _prose(text: str) -> str:
    return " ".join(text.replace("`", "").split())


def _kind(parameter: inspect.Parameter) -> Kind:
    annotation = parameter.annotation
    written = annotation if isinstance(annotation, str) else inspect.formatannotation(annotation)
    types = set(re.findall(r"\w+", written))
    if types & {"list", "tuple", "Sequence", "Mapping", "Columns"}:
        return "ints" if "int" in types and "str" not in types else "words"
    if "bool" in types:
        return "switch"
    if "str" in types:
        return "word"
    return "float" if "float" in types else "int" if "int" in types else "word"
