"""Give each column of text cells its type, judged by all of its cells."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import polars as pl

from pcsepy.data.dates import readings
from pcsepy.data.formats.layout import SPACES, Grid
from pcsepy.data.formats.markers import IN_NUMBERS, text_without_markers, without
from pcsepy.data.formats.numerals import Numerals, numerals
from pcsepy.data.formats.options import Options
from pcsepy.errors import PcseError, listing, warn

_TRUTHS = {word: word[0] in "Tt" for word in ("TRUE", "True", "true", "FALSE", "False", "false")}
_COULD_BE_THOUSANDS = r"^[-+]?[1-9][0-9]{0,2}(\.[0-9]{3})?$"
_GLANCE = 200  # cells that are tried before the whole column, to rule a type out cheaply


@dataclass(frozen=True)
class _File:
    """What reading one column needs to know of the whole file."""

    name: str
    options: Options
    separator: str | None
    marks: Callable[[], set[str]]
    """The decimal marks that some column proves to be in use."""


def typed(table: Grid, options: Options, file: str, separator: str | None) -> pl.DataFrame:
    """The table with numbers, dates and truth values in place of the text that spells them."""
    wanted = options.wanted(table.cells.columns)
    stored = {} if table.numbers is None else table.numbers.to_dict()
    plain = {} if stored else _plain_columns(table.cells, options)

    @cache
    def marks() -> set[str]:
        found = {"." for column in plain.values() if column.dtype == pl.Float64}
        for column in table.cells:
            if column.name not in plain and wanted.get(column.name) is not pl.String:
                cells = _typed_in(_trimmed(column, options), stored.get(column.name))
                if read := _numerals(cells, options):
                    found |= {mark for mark in ".," if read.only(mark)}
        return found

    context = _File(file, options, separator, marks)
    columns = [
        plain[cells.name]
        if cells.name in plain and cells.name not in wanted
        else _column(cells, stored.get(cells.name), wanted.get(cells.name), context)
        for cells in table.cells
    ]
    return pl.DataFrame(columns)


def _plain_columns(cells: pl.DataFrame, options: Options) -> dict[str, pl.Series]:
    """The columns whose numbers leave no doubt, converted side by side at polars' own speed."""
    if options.missing is not None or options.decimal == "," or options.thousands == ".":
        return {}
    attempts = []
    for place, column in enumerate(cells.head(_GLANCE)):
        glance, text = without(column, IN_NUMBERS).drop_nulls(), pl.nth(place)
        if not glance.cast(pl.Int64, strict=False).has_nulls():
            number = text.cast(pl.Int64, strict=False)
            padded = text.str.starts_with("0") & (text != "0")
            attempts.append((number, ~padded.any(), text))
        elif glance.str.contains(".", literal=True).any() and (
            options.decimal or not glance.str.contains(_COULD_BE_THOUSANDS).all()
        ):
            number = text.cast(pl.Float64, strict=False).fill_nan(None)
            attempts.append((number, pl.lit(True), text))
    if not attempts:
        return {}
    numbers = cells.select(number for number, _, _ in attempts)
    sound = cells.select(check.alias(str(i)) for i, (_, check, _) in enumerate(attempts)).row(0)
    return {
        column.name: column
        for column, fits in zip(numbers, sound, strict=True)
        if fits and _only_markers_are_lost(cells[column.name], column)
    }


def _only_markers_are_lost(cells: pl.Series, numbers: pl.Series) -> bool:
    if numbers.null_count() == len(numbers):
        return False
    if numbers.null_count() == cells.null_count():
        return True
    return cells.filter(numbers.is_null()).is_in(IN_NUMBERS).all()


def _trimmed(cells: pl.Series, options: Options) -> pl.Series:
    return without(cells.str.strip_chars(SPACES), ["", *(options.markers() or [])])


def _typed_in(cells: pl.Series, stored: pl.Series | None) -> pl.Series:
    """The cells that should hold a number as text, not having one stored by a spreadsheet."""
    cells = without(cells, IN_NUMBERS)
    return cells if stored is None else cells.set(stored.is_not_null(), None)


def _numerals(cells: pl.Series, options: Options, force: bool = False) -> Numerals | None:
    """The cells read as numbers, or None if fewer than half of them are."""
    present = cells.drop_nulls()
    if not force and 2 * present.str.contains(r"\d|(?i:^[-+]?inf)").sum() < len(present):
        return None
    glance = present.gather_every(len(present) // _GLANCE + 1)
    for part, least in ((glance, 0.25), (cells, 0.5)):
        read = numerals(part, options.thousands)
        if not force and max(c.count() for c in read.plain.values()) < least * part.count():
            return None
    return read


def _column(
    cells: pl.Series, stored: pl.Series | None, wanted: type[pl.DataType] | None, file: _File
) -> pl.Series:
    cells = _trimmed(cells, file.options)
    if wanted is pl.String:
        return _text(cells, file)
    present = without(cells, IN_NUMBERS)
    if wanted is pl.Date:
        return _dates(present, file, force=True)
    written = _typed_in(cells, stored)
    force = wanted is not None or 2 * written.count() <= present.count()
    if read := _numerals(written, file.options, force):
        plain = read.plain[_decimal_mark(read, written, file)]
        plain = plain.zip_with(written.is_not_null(), present)
        number = _number(plain, present, wanted, file)
        if number is not None:
            for doubt in read.doubts if wanted is None else ():
                warn(
                    f"{file.name}: in {cells.name}, {doubt}. Pass types={{{cells.name!r}: float}} "
                    "to read() to confirm this, or str to keep the text."
                )
            return number
        # Plain spelling lets the formula tell the few odd cells from the numbers round them.
        return plain.fill_null(present) if plain.count() < present.count() else present
    if present.drop_nulls().is_in(list(_TRUTHS)).all():
        return present.replace_strict(_TRUTHS, default=None, return_dtype=pl.Boolean)
    dates = _dates(present, file)
    if dates.dtype != pl.String:
        return dates
    text = _text(cells, file)
    _warn_of_near_twins(text, file)
    return text


def _decimal_mark(read: Numerals, cells: pl.Series, file: _File) -> str:
    options = file.options
    if mark := options.decimal or {".": ",", ",": "."}.get(options.thousands or ""):
        return mark
    own = {mark for mark in ".," if read.only(mark)}
    disputed = cells.filter(read.disputed())
    if disputed.is_empty() or len(own) == 2:
        return "," if read.only(",") > read.only(".") else "."
    example = disputed[0]
    has_comma = disputed.str.contains("[,，]").any()
    marks = own | file.marks()
    # A program that keeps the zero of 1.250 would not write 987 bare.
    uneven = not own and disputed.str.ends_with("0").any() and len(disputed) < cells.count()

    def assume(mark: str, doubtful: bool) -> str:
        if doubtful and mark in example:
            other = "." if mark == "," else ","
            warn(
                f'{file.name}: the "{mark}" of {example!r} in {cells.name} was read as the decimal '
                f'mark. Pass decimal="{mark}" to read() to confirm this, or decimal="{other}" if '
                "it marks thousands."
            )
        return mark

    if own == {"."} or marks == {"."}:
        return assume(".", uneven)
    # Reading 1.234 as a thousand and more takes a file that shows no sign of the decimal point.
    if own == {","} and not disputed.str.contains("[.．]").any():
        return ","
    if marks == {","} and (file.separator != "," or read.only(",") > 1 or has_comma):
        return assume(",", uneven)
    if not has_comma and not own and "," not in marks and file.separator != ";":
        return assume(".", uneven or file.separator != ",")
    point, comma = (read.plain[mark].filter(read.disputed())[0] for mark in ".,")
    raise PcseError(
        f'{example!r} in {cells.name} could be {point} or {comma}. Pass decimal="." to read() for '
        'the first, or decimal="," for the second.'
    )


def _number(
    plain: pl.Series, cells: pl.Series, wanted: type[pl.DataType] | None, file: _File
) -> pl.Series | None:
    """The plainly spelt column as numbers, or None if it must stay text."""
    if plain.count() < cells.count():
        if wanted is None:
            return None
        raise _not_of_type(cells.filter(plain.is_null()), "numbers")
    number = plain.cast(pl.Float64)
    if codes := file.options.markers():
        # -99 also stands for -99.0.
        values = pl.Series(codes).cast(pl.Float64, strict=False).drop_nulls().to_list()
        plain = plain.set(number.is_in(values).fill_null(False), None)
        number = plain.cast(pl.Float64)
    if wanted is pl.Float64 or (wanted is None and not plain.count()):
        return number
    if wanted is None and plain.str.contains("[^-+0-9]").any():
        return number
    whole = plain.str.replace(r"\.0*$", "").cast(pl.Int64, strict=False)
    if wanted is pl.Int64:
        if whole.count() < plain.count():
            raise _not_of_type(plain.filter(whole.is_null()), "whole numbers")
        return whole
    # Identifiers: 01 is not 1, and a float would round away the last digits of a long one.
    if len(padded := plain.filter(plain.str.contains("^0[0-9]"))):
        warn(
            f"{file.name}: {cells.name} was kept as text for the leading zero of {padded[0]!r}, so "
            f"in a formula it is a factor. Pass types={{{cells.name!r}: str}} to read() to confirm "
            "this, or int for numbers."
        )
        return None
    if whole.count() < plain.count():
        return number if number.n_unique() == plain.n_unique() else None
    return whole


def _not_of_type(cells: pl.Series, kind: str) -> PcseError:
    odd = cells.drop_nulls().unique(maintain_order=True)
    return PcseError(
        f"types asks for {kind} in {cells.name}, which has {listing(map(repr, odd))}. Correct "
        "those cells, or list them in missing=."
    )


def _dates(cells: pl.Series, file: _File, force: bool = False) -> pl.Series:
    """The cells as dates if they can be read in just one way, and otherwise as they are."""
    present, dayfirst = cells.drop_nulls(), file.options.dayfirst
    if not force and not readings(present.head(1).to_list(), dayfirst):
        return cells
    distinct = present.unique(maintain_order=True)
    if force:
        distinct_text = distinct.str.replace(r"^([0-9]{4})([0-9]{2})([0-9]{2})$", "$1-$2-$3")
    texts = (distinct_text if force else distinct).to_list()
    found = readings(texts, dayfirst)
    if len(found) == 1:
        moments = pl.Series(found[0], dtype=pl.Datetime("us"))
        if (moments.dt.truncate("1d") == moments).all():
            moments = moments.dt.date()
        return cells.replace_strict(distinct, moments, default=None, return_dtype=moments.dtype)
    if found:
        example = next(text for text, a, b in zip(texts, *found, strict=True) if a != b)
        doubt = f"{example!r} in {cells.name} could have either the day or the month first"
        remedy = "Pass dayfirst=True or dayfirst=False to read()."
        if force:
            raise PcseError(f"{doubt}. {remedy}")
        warn(f"{file.name}: {doubt}, so the column was left as text. {remedy}")
    elif force:
        odd = distinct.filter(pl.Series([not readings([text], dayfirst) for text in texts]))
        raise _not_of_type(odd if len(odd) else distinct, "dates of one form")
    return cells


def _text(cells: pl.Series, file: _File) -> pl.Series:
    if file.options.missing is None:
        cells = text_without_markers(cells, file.name)
    # macOS stores é as e and an accent, which would make two units of one.
    if (cells.str.len_bytes() != cells.str.len_chars()).any():
        cells = cells.str.normalize("NFC")
    return cells


def _warn_of_near_twins(cells: pl.Series, file: _File) -> None:
    """Warn of one label typed in two ways, which would split a unit or a level in two."""
    labels = cells.drop_nulls().unique(maintain_order=True)
    if len(labels) == cells.count():
        return
    keys = labels.str.normalize("NFKC").str.to_lowercase().str.strip_chars_end(".")
    keys = keys.str.replace_all(r"\s+", " ").str.replace_many(list("‘’–—"), list("''--"))
    if (twinned := keys.is_duplicated()).any():
        twins = labels.filter(keys == keys.filter(twinned)[0])
        warn(
            f"{file.name}: {cells.name} has {listing(map(repr, twins))}, which count as different "
            f"values. Correct the file if they are one, or pass types={{{cells.name!r}: str}} to "
            "read()."
        )
