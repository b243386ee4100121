"""Numbers as people write them: 1,234.5 and 1.234,5 and (12) and 5%."""

import re
from dataclasses import dataclass

import polars as pl

_OTHER = {".": ",", ",": "."}
_LOOK_ALIKES = {
    **dict(zip("０１２３４５６７８９．，－＋", "0123456789.,-+", strict=True)),
    **dict.fromkeys("−–", "-"),
    **dict.fromkeys("\xa0\u2009\u202f", " "),
    "’": "'",
}
_SIGN = "[$€£¥%]"


@dataclass(frozen=True)
class Numerals:
    """A column's cells, read with each decimal mark."""

    plain: dict[str, pl.Series]
    """For "." and ",": the cells as Python would write them, null where they are not numbers."""
    doubts: tuple[str, ...] = ()
    """What was assumed in reading them."""

    def only(self, mark: str) -> int:
        """The number of cells that can be read with this decimal mark and not with the other."""
        return int((self.plain[mark].is_not_null() & self.plain[_OTHER[mark]].is_null()).sum())

    def disputed(self) -> pl.Series:
        """Which cells, like 1,234, are different numbers with the two marks."""
        return (self.plain["."] != self.plain[","]).fill_null(False)


def numerals(cells: pl.Series, thousands: str | None) -> Numerals:
    """Read trimmed `cells`. `thousands` is the mark between thousands, or None for any."""
    cells = cells.str.replace_many(list(_LOOK_ALIKES), list(_LOOK_ALIKES.values()))
    doubts = []
    signs = cells.str.extract(f"({_SIGN})").drop_nulls().unique()
    if len(signs) == 1:
        example = cells.filter(cells.str.contains(_SIGN))[0]
        bare = cells.str.replace(rf"^([-+(]?){_SIGN} ?| ?{_SIGN}(\)?)$", "${1}${2}")
        # 0.05 beside 5% would be on another scale.
        if signs[0] != "%" or cells.drop_nulls().str.contains("%|^[^0-9]*$").all():
            cells = bare
            doubts.append(f"the {signs[0]} of cells such as {example!r} was dropped")
    negative = r"^\(([0-9.,' ]+)\)$|^([0-9.,' ]+)-$"
    marked = cells.str.contains(negative)
    # Brackets mean a loss only among numbers that have no other way to show one.
    if marked.any() and not cells.str.contains("^-[0-9.,]").any():
        doubts.append(f"cells such as {cells.filter(marked)[0]!r} were read as negative")
        cells = cells.str.replace(negative, "-${1}${2}")
    return Numerals({mark: _plain(cells, mark, thousands) for mark in _OTHER}, tuple(doubts))


def _plain(cells: pl.Series, mark: str, thousands: str | None) -> pl.Series:
    groups = [g for g in (" '" + _OTHER[mark] if thousands is None else thousands) if g != mark]
    point = re.escape(mark)
    forms = [rf"([0-9]+({point}[0-9]*)?|{point}[0-9]+)([eE][-+]?[0-9]+)?", "(?i:inf|infinity)"]
    forms += [rf"[1-9][0-9]{{0,2}}([{g}][0-9]{{3}})+({point}[0-9]*)?" for g in groups]
    if "," in groups:
        forms.append(r"[1-9][0-9]?(,[0-9]{2})+,[0-9]{3}(\.[0-9]*)?")  # India's 12,34,567
    fits = cells.str.contains(f"^[-+]?({'|'.join(forms)})$")
    plain = cells.str.replace_many([*groups, mark], [*[""] * len(groups), "."])
    return pl.select(pl.when(fits).then(plain)).to_series().alias(cells.name)
