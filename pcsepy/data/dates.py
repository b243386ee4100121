"""Dates written as text, read only where they can mean one thing."""

import datetime as dt
import re
from collections.abc import Sequence

_MONTH_NAMES = (
    "january february march april may june july august september october november december"
)
MONTHS = {
    spelling: number
    for number, name in enumerate(_MONTH_NAMES.split(), 1)
    for spelling in (name, name[:3])
} | {"sept": 9}

_CLOCK = r"(?:,?[ t]\s*(\d{1,2}):(\d\d)(?::(\d\d)(?:\.(\d+))?)?\s*([ap]m)?\s*(z|utc)?)?"
_YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)" + _CLOCK, re.ASCII)
_YEAR_LAST = re.compile(r"(\d\d?)[-/.] ?(\d\d?)[-/.] ?(\d{4})" + _CLOCK, re.ASCII)
_DAY_NAME = re.compile(r"(\d\d?)\.?[-/ ]?([a-z]{3,9})[.,]?[-/ ]?(\d{4})" + _CLOCK, re.ASCII)
_NAME_DAY = re.compile(r"([a-z]{3,9})\.? (\d\d?),? (\d{4})" + _CLOCK, re.ASCII)


def readings(texts: Sequence[str], dayfirst: bool | None = None) -> list[list[dt.datetime]]:
    """The ways to read all the texts as dates: none, one, or day first and month first."""
    found: list[list[dt.datetime]] = []
    for order in (True, False) if dayfirst is None else (dayfirst,):
        try:
            moments = [_moment(text.strip().lower(), order) for text in texts]
        except (ValueError, KeyError):
            continue
        if moments not in found:
            found.append(moments)
    return found


def _moment(text: str, dayfirst: bool) -> dt.datetime:
    if match := _YEAR_FIRST.fullmatch(text):
        year, month, day = map(int, match.groups()[:3])
    elif match := _YEAR_LAST.fullmatch(text):
        day, month, year = map(int, match.groups()[:3])
        if not dayfirst:
            day, month = month, day
    elif match := _DAY_NAME.fullmatch(text):
        day, month, year = int(match[1]), MONTHS[match[2]], int(match[3])
    elif match := _NAME_DAY.fullmatch(text):
        month, day, year = MONTHS[match[1]], int(match[2]), int(match[3])
    else:
        raise ValueError(text)
    hour, minute, second = (int(part or 0) for part in match.groups()[3:6])
    if match[8]:
        hour = hour % 12 + 12 * (match[8] == "pm")
    return dt.datetime(year, month, day, hour, minute, second, int(f"{match[7] or '':0<6}"[:6]))
