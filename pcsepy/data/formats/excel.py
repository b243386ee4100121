"""Spreadsheets: .xlsx, and the .xls and .ods that the same library reads."""

import io
import re
import zipfile
from typing import Any
from xml.etree import ElementTree

import numpy as np
import polars as pl

from pcsepy.data.formats.columns import typed
from pcsepy.data.formats.layout import Grid, find_table
from pcsepy.data.formats.options import Options
from pcsepy.errors import PcseError, did_you_mean, listing, optional_import, warn


def read_excel(data: bytes, options: Options, file: str) -> pl.DataFrame:
    """The table on one sheet of a workbook."""
    book = optional_import("fastexcel", "io", "reading a spreadsheet").read_excel(data)
    sheet = _choose_sheet(book, options.sheet, file)
    grid = _grid(book, sheet)
    grid = grid.rows(np.flatnonzero(grid.lines > (options.skip or 0)))
    _warn_of_lost_cells(data, sheet, file)
    return typed(find_table(grid, options, file), options, file, None)


def _choose_sheet(book: Any, wanted: str | int | None, file: str) -> str:
    names: list[str] = book.sheet_names
    if isinstance(wanted, int) and 1 <= wanted <= len(names):
        return names[wanted - 1]
    if isinstance(wanted, str) and wanted in names:
        return wanted
    if wanted is not None:
        raise PcseError(
            f"it has no sheet {wanted!r}.{did_you_mean(str(wanted), names)} Its sheets, numbered "
            f"from 1, are {listing(map(repr, names), most=20)}."
        )
    if len(names) == 1:
        return names[0]
    sheets = {name: book.load_sheet(name, header_row=None, dtypes="float") for name in names}
    filled = [name for name, sheet in sheets.items() if sheet.height and sheet.width]
    # A sheet of notes has few numbers or none.
    tables = [
        name
        for name in filled
        if sheets[name].visible == "visible"
        and sheets[name].width > 1
        and sum(column.count() for column in sheets[name].to_polars()) >= sheets[name].height - 1
    ]
    chosen = (tables or filled or names)[0]
    if any(name != chosen and (name == filled[0] or sheets[name].width > 1) for name in filled):
        others = listing(repr(name) for name in filled if name != chosen)
        warn(
            f"{file}: read the sheet {chosen!r} and not {others}. Pass sheet= to read() to choose."
        )
    return chosen


def _grid(book: Any, sheet: str) -> Grid:
    # fastexcel gives a column one type. As text it rounds numbers to nine places, and as floats
    # it takes in text such as "007". Only true numbers and truth values convert to booleans.
    texts, floats, truths = (
        book.load_sheet(sheet, header_row=None, skip_rows=0, dtypes=kind).to_polars()
        for kind in ("string", "float", "boolean")
    )
    cells, numbers = [], []
    for text, value, truth in zip(texts, floats, truths, strict=True):
        stored = truth.is_not_null() & value.is_not_null() & ~text.is_in(["true", "false"])
        number = pl.select(pl.when(stored).then(value)).to_series().alias(text.name)
        exact = number.cast(pl.String).str.strip_suffix(".0")
        cells.append(exact.fill_null(text))
        numbers.append(number)
    lines, widths = np.arange(texts.height) + 1, np.full(texts.height, texts.width)
    return Grid(pl.DataFrame(cells), lines, widths, pl.DataFrame(numbers))


def _warn_of_lost_cells(data: bytes, sheet: str, file: str) -> None:
    """fastexcel shows errors, and formulas that were never calculated, as empty cells."""
    xml = _sheet_xml(data, sheet)
    faults = {
        "an error such as #DIV/0!": (
            b't="e"',
            rb'[^>]*\bt="e"[^>]*>(?:<f[^>]*/>|<f[^>]*>[^<]*</f>)?<v>(?!#N/A)',
        ),
        "a formula with no saved result": (
            b"</f>",
            rb'(?![^>]*\bt="str")[^>]*><f[^>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>',
        ),
    }
    for fault, (sign, pattern) in faults.items():
        start = rb'<c (?=[^>]*\br="([A-Z]+[0-9]+)")'
        if sign in xml and (places := re.findall(start + pattern, xml)):
            warn(
                f"{file}: {fault} was read as missing, in {listing(map(bytes.decode, places))}. "
                "Open the workbook, correct those cells if need be, and save it."
            )


def _sheet_xml(data: bytes, sheet: str) -> bytes:
    """The XML of a sheet of an .xlsx file; nothing for other kinds of workbook."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as book:
            sheets = ElementTree.fromstring(book.read("xl/workbook.xml")).iterfind(".//{*}sheet")
            keys = next(entry.attrib for entry in sheets if entry.get("name") == sheet)
            key = next(value for name, value in keys.items() if name.endswith("}id"))
            links = ElementTree.fromstring(book.read("xl/_rels/workbook.xml.rels"))
            path = next(link.attrib["Target"] for link in links if link.get("Id") == key)
            return book.read(path[1:] if path.startswith("/") else f"xl/{path}")
    except (zipfile.BadZipFile, KeyError, StopIteration):
        return b""
