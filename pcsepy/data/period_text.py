"""Period labels written as text, such as 1990Q1 or 1990/91, as counts of their unit."""

import datetime as dt
import re
from collections.abc import Callable

import numpy as np

from pcsepy.data.dates import MONTHS, readings
from pcsepy.numerics.arrays import Ints


def _week(year: int, week: int) -> int:
    return dt.date.fromisocalendar(year, week, 1).toordinal() // 7


def _part(per_year: int) -> Callable[[int, int], int]:
    def tick(year: int, part: int) -> int:
        if not 1 <= part <= per_year:
            raise ValueError(part)
        return year * per_year + part - 1

    return tick


_YEAR, _PART, _NAME = r"(?P<year>\d{4})", r"(?P<part>\d\d?)", r"(?P<part>[a-z]{3,9})\.?"
_JOIN = r"[-_/:. ]?"
# Each unit, how to count it, and its spellings. Stata's 1990w3 has 52 weeks in every year,
# where ISO's 1990-W03 has 53 in some.
_PARTS_OF_YEARS = (
    (
        "quarter",
        _part(4),
        (f"{_YEAR}{_JOIN}q{_PART}", f"q{_PART}{_JOIN}{_YEAR}", f"{_PART}q{_JOIN}{_YEAR}"),
    ),
    (
        "month",
        _part(12),
        (
            f"{_YEAR}(?:{_JOIN}m|[-/]){_PART}",
            f"{_PART}[-/]{_YEAR}",
            f"{_NAME}{_JOIN}{_YEAR}",
            f"{_YEAR}{_JOIN}{_NAME}",
        ),
    ),
    ("half-year", _part(2), (f"{_YEAR}{_JOIN}[hs]{_PART}",)),
    ("week", _part(52), (f"{_YEAR}w{_PART}",)),
    ("week", _week, (f"{_YEAR}-?w{_PART}",)),
)
_NUMBER = r"[-+]?\d{1,18}(?:\.\d+)?"
_SPAN = r"(\d{4}) ?[-–/] ?(\d\d|\d{4})"


def is_number(text: str) -> bool:
    """Whether the text is a plain decimal number."""
    return re.fullmatch(_NUMBER, text, re.ASCII) is not None


def parts_of_years(texts: list[str]) -> tuple[Ints, str] | None:
    """Lower-case texts as counts of quarters, months, half-years or weeks, and which of these."""
    for unit, tick, patterns in _PARTS_OF_YEARS:
        if (ticks := _ticks(texts, tick, patterns)) is not None:
            return ticks, unit
    return None


def starting_years(texts: list[str]) -> Ints | None:
    """The first years of spans of one length, such as 1990/91 or 1990-1994."""
    starts, lengths = [], set()
    for text in texts:
        if not (match := re.fullmatch(_SPAN, text, re.ASCII)):
            return None
        starts.append(int(match[1]))
        lengths.add((int(match[2]) - int(match[1])) % 100)
    # 2001-02 and 2002-03 are fiscal years, since months would hardly come 13 apart.
    if len(lengths) > 1 or max(lengths) > 25 or len(set(starts)) < max(2, len(starts)):
        return None
    return np.array(starts, dtype=np.int64)


def _ticks(
    texts: list[str], tick: Callable[[int, int], int], patterns: tuple[str, ...]
) -> Ints | None:
    ticks = []
    for text in texts:
        match = next(filter(None, (re.fullmatch(p, text, re.ASCII) for p in patterns)), None)
        if match is None:
            return None
        try:
            ticks.append(tick(int(match["year"]), MONTHS.get(match["part"]) or int(match["part"])))
        except ValueError:
            return None
    return np.array(ticks, dtype=np.int64)


def is_period(text: str) -> bool:
    """Whether the text alone is a number, a date or a part of a year."""
    return bool(is_number(text) or readings([text]) or parts_of_years([text]))


def counts_out_of_order(texts: list[str]) -> bool:
    """Whether the texts are months, or one word with a count, and not in that order."""
    if all(text in MONTHS for text in texts):
        counts = [[MONTHS[text]] for text in texts]
    elif len({re.sub(r"[0-9]+", "0", text) for text in texts}) == 1:
        counts = [[int(n) for n in re.findall(r"[0-9]{1,18}", text)] for text in texts]
    else:
        return False
    return counts != sorted(counts)
