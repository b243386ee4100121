"""From DATA and the options about it to a table or a Panel."""

import datetime as dt
import inspect
import os
from typing import Any

import polars as pl

from pcsepy.cli.commands import Command, UsageError
from pcsepy.cli.options import options_of
from pcsepy.data import datasets
from pcsepy.data.formats.options import Options
from pcsepy.data.panel import Panel, open_panel
from pcsepy.data.read import read, read_with_index
from pcsepy.errors import PcseError, did_you_mean, listing

# R's names for the two columns of the index.
INDEX_PAIRS = (("panelVar", "timeVar"), ("groupN", "groupT"))
_TYPES = {"str": str, "int": int, "float": float, "date": dt.date}


def load(given: dict[str, Any], command: Command) -> dict[str, object]:
    """The `data` argument of the command's estimator, and perhaps its `index`."""
    names, delta = _index_names(given), given.get("delta")
    frame, own = _table(given["data"], _read_options(given))
    if (names := names or own) is None:
        if delta is None and not command.needs_index:
            return {"data": frame}
        raise UsageError(
            f"{command.name if delta is None else '--delta'} needs to know each row's unit and "
            "period. Name their columns, as in --index country year."
        )
    if delta is None and "index" in inspect.signature(command.functions[0]).parameters:
        # The estimator knows best what one name means: to plm the unit, to prais the period.
        return {"data": frame, "index": names}
    if delta is not None and delta.is_integer():
        delta = int(delta)
    index = open_panel(frame, names, command.name, series=True, delta=delta).index
    assert index is not None
    return {"data": Panel(frame, index)}


def _index_names(given: dict[str, Any]) -> tuple[str, ...] | None:
    names = tuple(given.get("index", ())) or None
    if names is not None and len(names) > 2:
        raise UsageError(
            f"--index takes the unit and time columns, but was given {listing(names)}. "
            "Quote a name that has a space."
        )
    for unit, time in INDEX_PAIRS:
        pair = tuple(given[name] for name in (unit, time) if name in given)
        if len(pair) == 1 or (pair and names not in (None, pair)):
            raise UsageError(f"pass either both --{unit} and --{time}, or --index UNIT TIME.")
        names = pair or names
    return names


def _table(name: str, options: dict[str, Any]) -> tuple[pl.DataFrame, tuple[str, ...] | None]:
    is_file = os.path.exists(name) and not os.path.isdir(name)
    if name in datasets.NAMES and not is_file:
        if options:
            raise UsageError(
                f"{name} is an example data set, not a file to read. Leave out "
                f"{listing(f'--{option}' for option in options)}."
            )
        return datasets.load(name), None
    if name.isalnum() and not os.path.exists(name):
        hint = did_you_mean(name, [*datasets.NAMES, *os.listdir()])
        raise PcseError(
            f"there is no file or data set {name!r}.{hint} The data sets are "
            f"{listing(datasets.NAMES, most=len(datasets.NAMES))}."
        )
    return read_with_index(name, Options(**options))


def _read_options(given: dict[str, Any]) -> dict[str, Any]:
    options = {o.name: given[o.name] for o in options_of(read) if o.name in given}
    if options.get("separator") in ("tab", r"\t"):
        options["separator"] = "\t"
    if options.get("labels") == []:
        options["labels"] = True
    sheet = options.get("sheet", "")
    if sheet.isdecimal() and len(sheet) < 4:  # Sheets are often named for years.
        options["sheet"] = int(sheet)
    if "types" in options:
        options["types"] = dict(map(_typed_column, options["types"]))
    return options


def _typed_column(word: str) -> tuple[str, type]:
    column, _, kind = word.rpartition("=")
    if not column or kind not in _TYPES:
        raise UsageError(
            f"--types takes COLUMN=TYPE, where the type is {listing(_TYPES, last='or')}, "
            f"not {word!r}."
        )
    return column, _TYPES[kind]
