"""What the user has told `read` about a file."""

import datetime as dt
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields

import polars as pl

from pcsepy.errors import PcseError, listing, unknown_column

_TYPES: dict[object, type[pl.DataType]] = {
    str: pl.String,
    int: pl.Int64,
    float: pl.Float64,
    dt.date: pl.Date,
    pl.String: pl.String,
    pl.Int64: pl.Int64,
    pl.Float64: pl.Float64,
    pl.Date: pl.Date,
}


@dataclass(frozen=True)
class Options:
    """The keywords of `read`. None leaves the choice to the reader."""

    separator: str | None = None
    decimal: str | None = None
    thousands: str | None = None
    encoding: str | None = None
    header: bool | None = None
    skip: int | None = None
    skip_footer: int | None = None
    missing: str | Sequence[str | float] | None = None
    dayfirst: bool | None = None
    types: Mapping[str, type] | None = None
    sheet: str | int | None = None
    name: str | None = None
    labels: bool | Sequence[str] | None = None

    def __post_init__(self) -> None:
        def require(option: str, fits: bool, wanted: str) -> None:
            if (value := getattr(self, option)) is not None and not fits:
                raise PcseError(f"{option} must be {wanted}, not {value!r}.")

        separator, thousands = self.separator, self.thousands
        is_one = isinstance(separator, str) and len(separator) == 1 and separator not in '"\r\n\0'
        require("separator", is_one, 'one character, such as ";", or " " for any run of spaces')
        require("decimal", self.decimal in (".", ","), '"." or ","')
        require("thousands", thousands in (",", ".", " ", "'", ""), '",", ".", " ", "\'" or ""')
        require("thousands", thousands != self.decimal, "different from decimal")
        for option in ("encoding", "name"):
            require(option, isinstance(getattr(self, option), str), "a name in quotes")
        for option in ("header", "dayfirst"):
            require(option, isinstance(getattr(self, option), bool), "True or False")
        for option in ("skip", "skip_footer"):
            lines = getattr(self, option)
            require(option, type(lines) is int and lines >= 0, "a number of lines")
        require("missing", isinstance(self.missing, Sequence), 'a list such as ["n.d.", -99]')
        require("sheet", type(self.sheet) in (str, int), "a sheet's name, or its number from 1")
        require("labels", isinstance(self.labels, bool | Sequence), "True, False or column names")
        types = self.types
        known = isinstance(types, Mapping) and all(kind in list(_TYPES) for kind in types.values())
        require("types", known, "a dict from column names to str, int, float or datetime.date")

    def allow(self, kind: str, *allowed: str) -> None:
        """Refuse the options that mean nothing for this `kind` of file."""
        given = [field.name for field in fields(self) if getattr(self, field.name) is not None]
        if extra := [option for option in given if option not in allowed]:
            raise PcseError(f"it is {kind}, for which read() does not take {listing(extra)}.")

    def markers(self) -> list[str] | None:
        """The cells that the user calls missing."""
        if self.missing is None:
            return None
        given = [self.missing] if isinstance(self.missing, str) else self.missing
        return [str(marker).strip() for marker in given]

    def wanted(self, columns: Iterable[str]) -> dict[str, type[pl.DataType]]:
        """The types that the user asks for, by column."""
        names = list(columns)
        for name in self.types or {}:
            if name not in names:
                raise unknown_column(str(name), names, "types")
        return {name: _TYPES[kind] for name, kind in (self.types or {}).items()}
