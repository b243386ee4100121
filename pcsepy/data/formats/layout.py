"""Find the table among a file's cells: its header, and the titles and notes that surround it."""

import re
import statistics
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from pcsepy.data.formats.options import Options
from pcsepy.data.names import distinct_names
from pcsepy.errors import PcseError, count, listing, warn
from pcsepy.numerics.arrays import Ints

ROW_NAMES = "row_names"
SPACES = " \t\n\v\f\x85\xa0\u1680\u2002\u2003\u2007\u2009\u200b\u200e\u200f\u202f\u3000\ufeff"

_LOOK = 300  # rows looked at from each end
_VALUE = re.compile(r"[-+−(]?[$€£]?[.,]?\d[\d.,'/: \xa0\u202f-]*([eE][-+]?\d+)?[%)]?")
_YEAR = re.compile(r"(1[5-9]|2[0-2])\d\d")
_NOTE = re.compile(r"(sources?|notes?|data from|last updated|quelle|fuente)\b|[*#©†]|```", re.I)
_TOTAL = re.compile(r"((grand |overall )?totals?|sum|mean|average|gesamt|summe):?", re.I)
_ABSENT = ("NA", ".", "..", "#N/A", "NaN")


@dataclass(frozen=True)
class Grid:
    """Cells as text, with where they came from."""

    cells: pl.DataFrame
    lines: Ints
    """The line of the file on which each row starts."""
    widths: Ints
    """The number of cells that each row has, empty ones included."""
    numbers: pl.DataFrame | None = None
    """For a spreadsheet, the value of each cell that is stored as a number."""

    def rows(self, kept: Ints) -> "Grid":
        """Only the `kept` rows, which are in increasing order."""
        run = len(kept) > 0 and kept[-1] - kept[0] + 1 == len(kept)

        def take(frame: pl.DataFrame) -> pl.DataFrame:
            return frame.slice(int(kept[0]), len(kept)) if run else frame[kept]

        numbers = None if self.numbers is None else take(self.numbers)
        return Grid(take(self.cells), self.lines[kept], self.widths[kept], numbers)


def find_table(grid: Grid, options: Options, file: str, *, pad: bool = True) -> Grid:
    """The data rows, under their names. `pad` lets a row stop short of the last column."""
    grid = grid.rows(_filled_rows(grid.cells))
    if options.skip_footer:
        grid = grid.rows(np.arange(max(len(grid.lines) - options.skip_footer, 0)))
    if not len(grid.lines):
        raise PcseError(
            "it has no rows." if options.skip or options.skip_footer else "it is empty."
        )
    head = _texts(grid.cells.head(_LOOK))
    numeric = _numeric_columns(head)
    top = 0
    if options.skip is None and options.header is not False:
        top = _header_row(head, numeric)
    if top:
        warn(
            f"{file}: skipped {_quote(grid, range(top))} above the header. Pass "
            f"skip={grid.lines[top] - 1} to read() to confirm this, or another number."
        )
    start, names, named_width = top + 1, head[top], int(grid.widths[top])
    if options.header is False:
        start, names = 0, [""] * len(names)
    elif options.header is None:
        if numeric and all(_is_value(names[i]) for i in numeric) and not _are_names(names):
            warn(
                f"{file}: {_quote(grid, [top])} was taken as the header, but it looks like data. "
                "Pass header=False to read() if it is, or header=True."
            )
        elif _is_units_row(head[start:], numeric):
            warn(
                f"{file}: skipped {_quote(grid, [start])}, which looks like units under the "
                f"header. If it is the header, pass skip={grid.lines[start] - 1} to read(); if it "
                "is data, header=True."
            )
            start += 1
    end = len(grid.lines)
    if options.skip_footer is None:
        end = _end_of_data(grid, start, named_width, numeric)
    if end < len(grid.lines):
        warn(
            f"{file}: skipped {_quote(grid, range(end, len(grid.lines)))} below the data. Pass "
            f"skip_footer={len(grid.lines) - end} to read() to confirm this, or 0 to keep all."
        )
    body = grid.rows(np.arange(start, end))
    if options.header is None and numeric:
        body = _without_repeated_header(body, names, file)
    if options.header is not False:
        names, named_width = _allow_for_row_names(body, names, named_width, file)
    _check_widths(body, named_width, pad, file)
    return _named(body, names, options.header is not False, file)


def _filled_rows(cells: pl.DataFrame) -> Ints:
    # Each column narrows the search, so a full table costs one column's work.
    blank = np.arange(cells.height)
    for column in cells:
        if blank.size:
            part = column if blank.size == cells.height else column.gather(blank)
            blank = blank[~_has_text(part).to_numpy()]
    return np.delete(np.arange(cells.height), blank)


def _has_text(cells: pl.Series) -> pl.Series:
    return (cells.str.strip_chars(SPACES) != "").fill_null(False)


def _texts(cells: pl.DataFrame) -> list[list[str]]:
    return [[(cell or "").strip(SPACES) for cell in row] for row in cells.rows()]


def _quote(grid: Grid, rows: Sequence[int]) -> str:
    """Write "line 1 ('Title')" or "3 lines, from line 1 ('Title')"."""
    text = ", ".join(filter(None, _texts(grid.cells.slice(rows[0], 1))[0]))
    first = f"line {grid.lines[rows[0]]} ({text[:50] + '...' * (len(text) > 50)!r})"
    return first if len(rows) == 1 else f"{count(len(rows), 'line')}, from {first},"


def _is_value(cell: str) -> bool:
    return _VALUE.fullmatch(cell) is not None


def _numeric_columns(rows: list[list[str]]) -> list[int]:
    """The columns that hold mostly numbers or dates, judged by the later of `rows`."""
    later = rows[len(rows) // 2 :][-30:]
    columns = ([c for c in cells if c and c not in _ABSENT] for cells in zip(*later, strict=True))
    return [i for i, cells in enumerate(columns) if 2 * sum(map(_is_value, cells)) > len(cells)]


def _are_names(row: list[str]) -> bool:
    values = [cell for cell in row if _is_value(cell) or cell in _ABSENT]
    # A wide table has years for names.
    years = len(set(values)) == len(values) > 1 and all(map(_YEAR.fullmatch, values))
    return years or not values


def _header_row(rows: list[list[str]], numeric: list[int]) -> int:
    """The first of the rows of names, before the data begin, that name the most columns."""
    later = rows[len(rows) // 2 :]
    used = [i for i, cells in enumerate(zip(*later, strict=True)) if any(cells)]
    usual = statistics.median_low(sum(map(bool, row)) for row in later)
    best, most = None, 0
    for place, row in enumerate(rows):
        filled = [row[i] for i in used if row[i]]
        settled = 2 * most > len(used)
        if _are_names(row):
            # The column of row names has no name of its own.
            named = len(set(filled)) + (not row[used[0]] and len(filled) == len(used) - 1)
            if row[0].startswith("#") and best is not None and not settled and named <= most:
                continue
            if named > most and (numeric or not settled):
                best, most = place, named
        elif settled or (len(filled) >= usual and not row[0].startswith("#")):
            is_title = best is None or (most == 1 and len(filled) > 2)
            return place if best is None or is_title else best
    return best or 0


def _is_units_row(rows: list[list[str]], numeric: list[int]) -> bool:
    """Whether the first row has words, and no number, where the others have numbers."""
    if len(rows) < 2 or any(_is_value(rows[0][i]) for i in numeric):
        return False
    words = {i: rows[0][i] for i in numeric if rows[0][i] and rows[0][i] not in _ABSENT}
    if any(row[i] == word for row in rows[1:] for i, word in words.items()):
        return False
    if words and not any(cell for i, cell in enumerate(rows[0]) if i not in numeric):
        return len(rows[0]) > 1
    # Beside a unit's name, one word repeated, such as n.d., is more likely to mark missing data.
    return len(set(words.values())) > 1 or any(word[0] in "([" for word in words.values())


def _end_of_data(grid: Grid, start: int, width: int, numeric: list[int]) -> int:
    first = max(start + 1, len(grid.lines) - _LOOK)
    end = len(grid.lines)
    rows = _texts(grid.cells.slice(first))
    for place in reversed(range(first, end)):
        row = rows[place - first]
        filled = [i for i, cell in enumerate(row) if cell]
        column, text = filled[0], row[filled[0]]
        if width < 2 or _is_value(text) or text in _ABSENT:
            break
        if (grid.cells.to_series(column).slice(start, place - start) == text).any():
            break
        short, alone = grid.widths[place] < width, len(filled) == 1
        wordy = ":" in text or text.count(" ") >= 5
        apart = grid.lines[place] > grid.lines[place - 1] + 1
        is_remark = (alone and (short or wordy or apart or column in numeric)) or (wordy and short)
        is_note = _NOTE.match(text) and (short or not any(_is_value(row[i]) for i in numeric))
        if is_remark or is_note or _TOTAL.fullmatch(text):
            end = place
        elif not alone:
            break
    return end


def _without_repeated_header(body: Grid, names: list[str], file: str) -> Grid:
    """Files that are joined end to end each bring their header."""
    repeats = np.arange(len(body.lines))
    for column, name in zip(body.cells, names, strict=True):
        if name and repeats.size:
            part = column if repeats.size == len(column) else column.gather(repeats)
            repeats = repeats[part.eq_missing(name).to_numpy()]
    if not repeats.size or not _are_names(names):
        return body
    warn(
        f"{file}: skipped {_quote(body, repeats.tolist())} for repeating the header. Pass "
        "header=True to read() to keep such rows."
    )
    return body.rows(np.delete(np.arange(len(body.lines)), repeats))


def _allow_for_row_names(
    body: Grid, names: list[str], width: int, file: str
) -> tuple[list[str], int]:
    """R's write.table gives every row one more cell than the header."""
    if not body.widths.size or (body.widths != width + 1).any():
        return names, width
    first = body.cells.to_series(0)
    if first.n_unique() < len(first):
        return names, width
    if not _has_text(body.cells.to_series(width)).any():
        if _counts_rows(first):
            warn(
                f"{file}: every row ends with an empty cell that the header lacks, and it was "
                "ignored. If the rows instead begin with row names, add a name for them."
            )
        return names, width
    # Under one name, 1,5 and 2,5 may as well be numbers with a decimal comma.
    if width > 1 and _counts_rows(first):
        return ["", *names[:-1]], width + 1
    warn(
        f"{file}: every row has one more cell than the header, so the first was read as R's "
        f"row names, into {ROW_NAMES}. If it is not, correct the header or give the separator."
    )
    return [ROW_NAMES, *names[:-1]], width + 1


def _counts_rows(cells: pl.Series) -> bool:
    """Whether the cells only number the rows, from 1 as R does or from 0 as pandas does."""
    numbers = cells.cast(pl.Int64, strict=False)
    if numbers.has_nulls() or numbers.is_empty() or numbers[0] not in (0, 1):
        return False
    return bool((np.diff(numbers.to_numpy()) == 1).all())


def _check_widths(body: Grid, width: int, pad: bool, file: str) -> None:
    short = np.flatnonzero(body.widths < width)
    wrong = [] if pad else short[:1].tolist()
    for column in body.cells.get_columns()[width:]:
        wrong += _has_text(column).arg_true().head(1).to_list()
    # A spare empty cell on only some rows may be what a split number has pushed out.
    if not wrong and (body.widths == width).sum() > (body.widths > width).sum() > 0:
        wrong = [int((body.widths > width).argmax())]
    if wrong:
        raise PcseError(
            f"{_quote(body, [min(wrong)])} has {count(int(body.widths[min(wrong)]), 'cell')}, but "
            f"the header has {width}. Put quotes round any cell that holds the separator, or "
            "pass separator= or skip= to read()."
        )
    if short.size:
        warn(
            f"{file}: {'lines' if short.size > 1 else 'line'} {listing(body.lines[short])} "
            f"stopped short of the header's {width} cells. The last cells were taken as missing; "
            "check that none is lost from the middle, and that the file is complete."
        )


def _named(body: Grid, names: list[str], has_header: bool, file: str) -> Grid:
    kept: dict[str, str] = {}
    for place, (column, name) in enumerate(zip(body.cells, names, strict=True)):
        if not name:
            is_first = has_header and place == 0
            if not _has_text(column).any() or (is_first and _counts_rows(column)):
                continue
            name = ROW_NAMES if is_first else f"V{place + 1}"
        kept[column.name] = re.sub(r"\s*\n\s*", " ", unicodedata.normalize("NFC", name))
    final = dict(zip(kept, distinct_names(list(kept.values()), file), strict=True))

    def rename(frame: pl.DataFrame) -> pl.DataFrame:
        return pl.DataFrame({new: frame[old] for old, new in final.items()})

    numbers = None if body.numbers is None else rename(body.numbers)
    return Grid(rename(body.cells), body.lines, body.widths, numbers)
