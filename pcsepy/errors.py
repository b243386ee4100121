"""The exception, the warning, and the wording that their messages share."""

import difflib
import importlib
import os
import sys
import warnings
from collections.abc import Iterable
from types import FrameType, ModuleType

_PACKAGE_FOLDER = os.path.dirname(__file__) + os.sep


class PcseError(ValueError):
    """Bad input. The message names the cause and the remedy."""

    __module__ = "pcsepy"


class PcseWarning(UserWarning):
    """A result that is defined but doubtful."""

    __module__ = "pcsepy"


def warn(message: str) -> None:
    """Issue a PcseWarning that points at the user's line, however deep the call is."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_code.co_filename.startswith(_PACKAGE_FOLDER):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, PcseWarning, stacklevel=level)


def listing(items: Iterable[object], most: int = 6, last: str = "and") -> str:
    """Write items as "a, b and c", cut to `most` with a count of the rest."""
    words = [str(item) for item in items]
    if len(words) > most:
        return f"{', '.join(words[:most])} and {len(words) - most:,} more"
    return f"{', '.join(words[:-1])} {last} {words[-1]}" if len(words) > 1 else "".join(words)


def count(number: int, noun: str) -> str:
    """Write "1 row" or "1,200 rows"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """A sentence, with a leading space, that offers the known names near `name`; else ""."""
    names = list(known)
    near = [other for other in names if other.casefold() == name.casefold()]
    if not near:
        folded = {other.casefold(): other for other in names}
        near = [folded[match] for match in difflib.get_close_matches(name.casefold(), folded)]
    return f" Did you mean {listing(map(repr, near), last='or')}?" if near else ""


def unknown_column(name: str, columns: Iterable[str], where: str) -> PcseError:
    """The error for a column that `where` ("the formula", "index") names and the data lack."""
    names = list(columns)
    hint = did_you_mean(name, names) or f" The columns are {listing(names, most=20)}."
    return PcseError(f"{where} names {name!r}, which is not a column of the data.{hint}")


def optional_import(module: str, extra: str, purpose: str) -> ModuleType:
    """Import a module of one of the extras, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        raise PcseError(
            f"{purpose} needs {package}, which is not installed. Run `pip install {package}`, "
            f'or `pip install ".[{extra}]"` in a clone of pcsepy.'
        ) from error
