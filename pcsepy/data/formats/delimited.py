"""CSV and its kin: find the separator, and split the text into cells."""

import csv
import io
import re
import warnings
from collections import Counter
from itertools import zip_longest

import numpy as np
import polars as pl

from pcsepy.data.formats.columns import typed
from pcsepy.data.formats.encoding import as_utf8
from pcsepy.data.formats.layout import Grid, find_table
from pcsepy.data.formats.options import Options
from pcsepy.errors import PcseError, PcseWarning, warn

# A tie goes to the earlier: commas turn up inside cells far more often than tabs do.
_SEPARATORS = ("\t", ";", "|", ",", " ")
_SAMPLE_BYTES = 200_000
_Records = list[tuple[int, list[str]]]


def read_delimited(data: bytes, options: Options, file: str) -> pl.DataFrame:
    """The table in a text file."""
    data = as_utf8(data, options.encoding, file)
    if re.match(rb'\s*(<[?!a-zA-Z][^,;\t\n]*>\s*[<\n]|\{\s*"|\[\s*[\[{]|%PDF)', data):
        raise PcseError("it is HTML, XML, JSON or PDF, not a table. Save the table as CSV.")
    separator, skipped = options.separator, options.skip or 0
    if skipped:
        data = b"".join(data.split(b"\n", min(skipped, len(data)))[skipped:])
    if told := re.match(rb'"?sep=([ -~\t])"?[,;\t]*\n', data):
        separator, data, skipped = separator or told[1].decode(), data[told.end() :], skipped + 1
    separator = separator or _find_separator(data)

    def parse(text: bytes) -> pl.DataFrame:
        grid = _split_plain(text, separator, skipped) or _split(text, separator, skipped, file)
        table = find_table(grid, options, file, pad=separator != " ")
        return typed(table, options, file, separator)

    frame = parse(data)
    # R quotes all text, so among its quoted country codes a bare NA is missing and "NA" is not.
    texts = [column for column in frame if column.dtype == pl.String]
    kept = [column for column in texts if options.missing is None and (column == "NA").any()]
    if any(f'"{column.filter(column != "NA")[0]}"'.encode() in data for column in kept):
        edge = re.escape(separator.encode()) + rb"\n"
        bare = rb'("[^"]*")|(?<![^' + edge + rb"])NA(?![^" + edge + rb"])"
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", PcseWarning)
            return parse(re.sub(bare, lambda match: match[1] or b'""', data))
    return frame


def _find_separator(data: bytes) -> str:
    """The separator that gives the most lines one and the same number of cells."""
    text = re.sub(r'"[^"]{0,2000}"', "q", data[:_SAMPLE_BYTES].decode(errors="ignore"))
    lines = [line for line in text.split("\n")[:1000] if line.strip()]
    lines = [line for line in lines if not line.startswith("#")] or lines
    best, best_score = ",", 0
    for separator in _SEPARATORS:
        counts = [
            len(line.split()) - 1 if separator == " " else line.count(separator) for line in lines
        ]
        found = Counter(filter(None, counts))
        if not found or (not counts[0] and 3 * found.total() < len(lines)):
            continue
        usual, score = found.most_common(1)[0]
        if separator == " ":
            # Spaces in names and notes must not outvote a real separator on lines of mixed length.
            if best_score and any(best in line for line in lines if not re.search(r"\d", line)):
                continue
            if 2 * score <= len(lines):
                continue
        # R leaves the row names without a heading.
        score += usual > 1 and counts[0] == usual - 1
        if score > best_score:
            best, best_score = separator, score
    return best


def _split_plain(data: bytes, separator: str, skipped: int) -> Grid | None:
    """Split by polars, if every line has the same number of cells and no quote is out of place.

    polars pads short lines and accepts stray quotes without a word, so both are ruled out here.
    """
    if separator == " " or not separator.isascii() or data[:1] in (b"", b"\n"):
        return None
    if data.endswith(b"\n\n") or not data.endswith(b"\n"):
        data = data.rstrip(b"\n") + b"\n"
    quoted = b'"' in data
    if quoted:
        edge = rf"\x{ord(separator):02x}\n"
        sound = rf'\A(?:(?:"(?:[^"\n]|"")*"|[^"{edge}]*)[{edge}])*\z'
        if not pl.Series([data]).cast(pl.String).str.contains(sound).item():
            return None
    try:
        cells = pl.read_csv(data, has_header=False, separator=separator, infer_schema=False)
    except pl.exceptions.PolarsError:
        return None
    surplus = _count(data, separator) - cells.height * (cells.width - 1)
    if quoted and surplus:
        inside = cells.select(pl.all().str.count_matches(separator, literal=True).sum())
        surplus -= sum(inside.row(0))
    if surplus or _count(data, "\n") != cells.height:
        return None
    return Grid(cells, np.arange(cells.height) + skipped + 1, np.full(cells.height, cells.width))


def _count(data: bytes, character: str) -> int:
    codes, size = np.frombuffer(data, np.uint8), 2**20
    blocks = (codes[start : start + size] for start in range(0, len(codes), size))
    return sum(int(np.count_nonzero(block == ord(character))) for block in blocks)


def _split(data: bytes, separator: str, skipped: int, file: str) -> Grid:
    text = data.decode()
    records = _split_on_spaces(text) if separator == " " else _split_csv(text, separator, skipped)
    lines = np.array([line for line, _ in records], dtype=np.int64) + skipped
    widths = np.array([len(cells) for _, cells in records], dtype=np.int64)
    if widths.size and widths.max() * widths.size > 10**6 + 20 * widths.sum():
        raise PcseError(
            f"line {lines[widths.argmax()]} has {widths.max():,} cells, far more than the other "
            "lines. Correct it, or give the separator."
        )
    for place in np.flatnonzero(np.diff(lines, append=text.count("\n") + skipped + 1) > 1):
        cells = records[place][1]
        if any("\n" in cell and cell.count(separator) >= len(cells) - 1 > 0 for cell in cells):
            warn(
                f"{file} has a quoted cell that starts on line {lines[place]} and takes in what "
                "look like further rows. If so, remove the stray quotation marks."
            )
            break
    columns = zip_longest(*(cells for _, cells in records))
    frame = pl.DataFrame([pl.Series(str(i), cells, pl.String) for i, cells in enumerate(columns)])
    return Grid(frame, lines, widths)


def _split_on_spaces(text: str) -> _Records:
    token = re.compile(r'"((?:[^"\\]|\\.|"")*)"(?![^ \t])|([^ \t]+)')
    return [
        (number, [bare or re.sub(r'[\\"]"', '"', inner) for inner, bare in token.findall(line)])
        for number, line in enumerate(text.split("\n"), 1)
        if line.strip()
    ]


def _split_csv(text: str, separator: str, skipped: int) -> _Records:
    # R's write.table writes \" where CSV has "". Last, text may follow a closing quote, provided
    # that no cell then runs over the end of its line and swallows rows.
    attempts = [(None, True), *([("\\", True)] if '\\"' in text else []), (None, False)]
    failure = ""
    for escape, strict in attempts:
        reader = csv.reader(
            io.StringIO(text + "\n\n" * (not strict)),
            delimiter=separator,
            skipinitialspace=True,
            escapechar=escape,
            strict=strict,
        )
        records: _Records = []
        line = 1
        try:
            for cells in reader:
                if not strict and reader.line_num > line:
                    raise csv.Error
                if cells:
                    records.append((line, cells))
                line = reader.line_num + 1
        except csv.Error as error:
            too_long = "field limit" in str(error) and reader.line_num == line
            fault = "a cell that is too long" if too_long else "a quotation mark that is not closed"
            failure = f"line {line + skipped} has {fault}. Correct that line."
        else:
            return records
    raise PcseError(failure)
