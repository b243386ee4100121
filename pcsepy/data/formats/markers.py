"""The cells that stand for a missing value."""

import string

import polars as pl

from pcsepy.errors import warn

_IN_TEXT = ["", "NA", ".", "#N/A", "<NA>"]
# Among numbers these can mean nothing else. The World Bank writes "..", and Stata .a to .z.
IN_NUMBERS = [
    *_IN_TEXT,
    *("..", "N/A", "n/a", "NaN", "nan", "NAN", "NaT", "NULL", "null", "#NV", "#N/D"),
    *(f".{letter}" for letter in string.ascii_lowercase),
]
# ISO 3166-1 by first letter, with the EL, EU, UK and XK that European statistics use.
_SECOND_LETTERS = (
    "DEFGILMOQRSTUWXZ ABDEFGHIJLMNOQRSTVWYZ ACDFGHIKLMNORUVWXYZ EJKMOZ CEGHLRSTU IJKMOR "
    "ABDEFGHILMNPQRSTUWY KMNRTU DELMNOQRST EMOP EGHIMNPRWYZ ABCIKRSTUVY ACDEFGHKLMNOPQRSTUVWXYZ "
    "ACEFGILOPRUZ M AEFGHKLMNRSTWY A EOSUW ABCDEGHIJKLMNORSTVXYZ CDFGHJKLMNORTVWZ AGKMSYZ "
    "ACEGINU FS K ET AMW"
)
_COUNTRIES = [
    first + second
    for first, seconds in zip(string.ascii_uppercase, _SECOND_LETTERS.split(), strict=True)
    for second in seconds
]


def without(cells: pl.Series, markers: list[str]) -> pl.Series:
    """The cells with null in place of `markers`."""
    return pl.select(pl.when(~cells.is_in(markers)).then(cells)).to_series().alias(cells.name)


def text_without_markers(cells: pl.Series, file: str) -> pl.Series:
    """A column of text with its missing cells null. Among country codes, NA is Namibia."""
    present = without(cells, _IN_TEXT)
    if not (cells == "NA").any():
        return present
    others = present.drop_nulls().unique()
    if others.is_empty():
        return present
    if 4 * int(others.is_in(_COUNTRIES).sum()) >= 3 * len(others):
        return without(cells, [marker for marker in _IN_TEXT if marker != "NA"])
    if 2 * int(others.str.contains("^[A-Z]{2}$").sum()) >= len(others):
        warn(
            f"{file}: NA was read as missing in {cells.name}, a column of two-letter codes. Pass "
            'missing=[] to read() if it is a code, or missing=["NA"] to confirm this.'
        )
    return present
