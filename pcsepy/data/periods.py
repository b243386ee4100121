"""The order of period labels, and how many steps lie between them."""

import math
import numbers
import re
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from pcsepy.data.dates import readings
from pcsepy.data.period_text import (
    counts_out_of_order,
    is_number,
    is_period,
    parts_of_years,
    starting_years,
)
from pcsepy.errors import PcseError, listing
from pcsepy.numerics.arrays import Floats, Ints

_FORMS = "whole numbers, dates, or text such as 1990Q1, 1990-03 or 1990-03-31"


@dataclass(frozen=True)
class Calendar:
    """Where each of a set of period labels falls in time."""

    order: Ints
    """Positions of the labels in time order; the given order if there is no time order."""
    steps: Ints | None
    """For labels[order], whole steps of delta from the first; None if the spacing is unknown."""
    reason: str | None
    """When `steps` is None, the error to raise if order or adjacency is needed."""
    ordered: bool
    """Whether `order` really is time order."""
    step: str
    """The length of a step, for messages: "1", "5", "quarter", "5 years"."""


def calendar(labels: pl.Series, delta: int | float = 1) -> Calendar:
    """Place the distinct, sorted, non-missing `labels` in time.

    `delta` counts the labels' own unit: ones for numbers, and for dates and text the years,
    quarters, months, weeks or days that they are recognised to be.

    >>> quarters = calendar(pl.Series("t", ["1990Q4", "1991Q1", "1991Q3"]))
    >>> quarters.steps.tolist(), quarters.step
    ([0, 1, 3], 'quarter')
    """
    delta = _checked_delta(delta)
    dtype = labels.dtype
    if labels.is_empty():
        return Calendar(np.empty(0, np.int64), np.empty(0, np.int64), None, True, f"{delta:g}")
    if dtype.is_integer() or dtype == pl.Boolean:
        whole = labels if dtype == pl.Int64 else labels.cast(pl.Int64, strict=False)
        if whole.has_nulls():
            return _too_large(labels)
        return _from_integers(labels, whole.to_numpy(), delta)
    if dtype.is_numeric():
        return _from_floats(labels, labels.cast(pl.Float64).to_numpy(), delta)
    if dtype in (pl.Date, pl.Datetime):
        return _from_moments(labels, labels, delta)
    if dtype == pl.Duration:
        return _from_clock(labels, labels.dt.total_microseconds().to_numpy(), delta)
    if dtype in (pl.String, pl.Categorical, pl.Enum):
        return _from_text(labels, delta)
    return _unknown(labels, f"are of type {dtype}, which has no known step")


def _checked_delta(delta: object) -> int | float:
    size = math.nan
    if isinstance(delta, numbers.Real) and not isinstance(delta, bool) and delta < 2**62:
        size = float(delta)
    if not size > 0:
        raise PcseError(
            f"delta must be a positive number, such as 5 for five-yearly data, not {delta!r}."
        )
    return int(size) if size.is_integer() else size


def _unknown(
    labels: pl.Series, cause: str, remedy: str = f"Write them as {_FORMS}", by: Floats | None = None
) -> Calendar:
    """A calendar with no spacing. `by` holds numbers that still give the order, if any do."""
    order = np.arange(len(labels)) if by is None else np.argsort(by, kind="stable")
    shown = ", ".join(map(str, labels.head(3)))
    more = ", ..." if len(labels) > 3 else ""
    reason = (
        f"the periods in {labels.name} ({shown}{more}) {cause}, so it is not known which are "
        f"adjacent. {remedy}."
    )
    return Calendar(order.astype(np.int64, copy=False), None, reason, by is not None, "1")


def _too_large(labels: pl.Series) -> Calendar:
    by = labels.cast(pl.Float64, strict=False).to_numpy()
    return _unknown(labels, "are too far apart to count", "Number them 1, 2, 3 and so on", by)


def _on_grid(labels: pl.Series, ticks: Ints, unit: str | None, delta: int | float) -> Calendar:
    """The calendar of labels that lie at whole `ticks` of `unit`."""
    order = ticks.argsort(kind="stable")
    ticks = ticks[order]
    if int(ticks[-1]) - int(ticks[0]) >= 2**62:
        return _too_large(labels)
    same = (ticks[1:] == ticks[:-1]).nonzero()[0]
    if same.size:
        first, second = (labels[int(order[same[0] + i])] for i in (0, 1))
        raise PcseError(
            f"{labels.name} has both {first!r} and {second!r}, which are the same period. "
            "Write each period in one way."
        )
    steps = ticks - ticks[0]
    step = f"{delta:g}" if isinstance(delta, float) else str(delta)
    if unit:
        step = unit if delta == 1 else f"{step} {unit}s"
    if delta == 1:
        return Calendar(order, steps, None, True, step)
    if isinstance(delta, int):
        off, whole = steps % delta != 0, steps // delta
    else:
        if int(steps[-1]) / delta >= 2**53:
            return _too_large(labels)
        whole = np.rint(steps / delta).astype(np.int64)
        off = np.abs(steps / delta - whole) > 1e-6
    if off.any():
        counted = f"delta counts {unit}s here. " if unit else ""
        fitting = int(np.gcd.reduce(steps))
        raise _off_grid(labels, order, int(off.argmax()), step, f"{counted}delta={fitting} fits")
    return Calendar(order, whole, None, True, step)


def _off_grid(labels: pl.Series, order: Ints, place: int, step: str, remedy: str) -> PcseError:
    return PcseError(
        f"{labels.name} has {labels[int(order[0])]} and {labels[int(order[place])]}, which are "
        f"not a whole number of steps of {step} apart, as delta says they are. {remedy}."
    )


def _from_integers(labels: pl.Series, values: Ints, delta: int | float) -> Calendar:
    return _from_codes(labels, values, delta) or _on_grid(labels, values, None, delta)


def _from_codes(labels: pl.Series, values: Ints, delta: int | float) -> Calendar | None:
    """Read 19901, 199001 or 19900131 as a year and a part of it; None for plain integers.

    At face value such codes would put a gap at every turn of the year. They are told from plain
    integers by that very jump, so codes within one year (or month) need no reading.
    """
    if values[0] < 15_000:
        return None
    low, high = int(values.min()), int(values.max())
    scale = next((s for s in (10, 100, 10_000) if 1500 * s <= low and high < 2300 * s), None)
    if scale is None or low // min(scale, 100) == high // min(scale, 100):
        return None
    year, part = np.divmod(values, scale)
    if scale == 10_000:
        dates = pl.Series(values).cast(pl.String).str.to_date("%Y%m%d", strict=False)
        return None if dates.has_nulls() else _from_moments(labels, dates, delta)
    first, last = int(part.min()), int(part.max())
    if first == 0 or first == last:
        return None
    if scale == 10 and last == 4:
        return _on_grid(labels, 4 * year + part, "quarter", delta)
    if scale == 100 and last == 12:
        return _from_months(labels, 12 * year + part, delta)
    if last <= (4 if scale == 10 else 53):
        cause = "look like a year followed by a part of it, which could be of several lengths"
        return _unknown(labels, cause, by=values.astype(np.float64))
    return None


def _from_floats(labels: pl.Series, values: Floats, delta: int | float) -> Calendar:
    if not np.isfinite(values).all():
        raise PcseError(f"{labels.name} has an infinite period. Correct or drop those rows.")
    if np.abs(values).max() > 2**53:
        return _too_large(labels)
    if (values == np.rint(values)).all():
        return _from_integers(labels, values.astype(np.int64), delta)
    for scale in (10, 100):
        codes = np.rint(values * scale)
        is_code = np.abs(values * scale - codes).max() < 0.02 and 1500 < values[0] < 2300
        parts = np.unique(codes % scale)
        spans_years = int(values.min()) != int(values.max())
        are_parts = 1 <= parts[0] < parts[-1] <= (4 if scale == 10 else 12)
        if is_code and spans_years and are_parts:
            cause = "look like a year, a point, and the number of a quarter or month"
            return _unknown(labels, cause, by=values)
    order = np.argsort(values, kind="stable")
    distance = values[order] - values[order[0]]
    if float(distance[-1]) / delta >= 2**53:
        return _too_large(labels)
    steps = np.rint(distance / delta).astype(np.int64)
    # Months as fractions of a year are often rounded to two decimals: 1990.08, 1990.17.
    off = np.abs(distance - steps * delta) > min(0.01, delta / 10)
    off[1:] |= steps[1:] == steps[:-1]
    if not off.any():
        return Calendar(order, steps, None, True, f"{delta:g}")
    remedy = "Give their spacing as delta in pdata_frame: 0.25 for quarters, 1/12 for months"
    if delta == 1:
        return _unknown(labels, "are not whole numbers", remedy, values)
    raise _off_grid(labels, order, int(off.argmax()), f"{delta:g}", remedy)


def _from_moments(labels: pl.Series, moments: pl.Series, delta: int | float) -> Calendar:
    if moments.dtype == pl.Datetime:
        # Days are told by the local clock, on which a change to summer time moves nothing.
        if moments.dt.time().n_unique() > 1 or moments.dt.date().n_unique() < moments.n_unique():
            if moments.dt.epoch("us").n_unique() < moments.n_unique():
                return _unknown(labels, "are timestamps", by=moments.rank().to_numpy())
            return _from_clock(labels, moments.dt.epoch("us").to_numpy(), delta)
        moments = moments.dt.date()
    days = moments.to_physical().to_numpy().astype(np.int64)
    months = days.astype("M8[D]").astype("M8[M]").astype(np.int64)
    since_start = days - months.astype("M8[M]").astype("M8[D]").astype(np.int64)
    until_end = (months + 1).astype("M8[M]").astype("M8[D]").astype(np.int64) - days - 1
    gaps = np.diff(np.sort(days))
    if gaps.size and len(np.unique(months)) == len(months):
        same_day = ((since_start == since_start.max()) | (until_end == 0)).all()
        # The last trading day or first Friday of a month moves by a few days. So, for a while,
        # does a date that comes every four weeks, but that one has equal gaps.
        near_day = min(np.ptp(since_start), np.ptp(until_end)) <= 6
        in_weeks = gaps.size > 1 and (gaps == 28).all()
        if same_day or (near_day and not in_weeks):
            return _from_months(labels, months, delta)
    if gaps.size and not (gaps % 7).any():
        return _on_grid(labels, days // 7, "week", delta)
    return _on_grid(labels, days, "day", delta)


def _from_months(labels: pl.Series, months: Ints, delta: int | float) -> Calendar:
    """Months that are all whole years or quarters apart stand for those."""
    apart = int(np.gcd.reduce(months - months.min()))
    for length, unit in ((12, "year"), (3, "quarter")):
        if apart and apart % length == 0:
            return _on_grid(labels, months // length, unit, delta)
    return _on_grid(labels, months, "month", delta)


def _from_clock(labels: pl.Series, microseconds: Ints, delta: int | float) -> Calendar:
    apart = int(np.gcd.reduce(microseconds - microseconds.min()))
    for seconds, unit in ((86_400, "day"), (3600, "hour"), (60, "minute"), (1, "second")):
        if apart % (seconds * 10**6) == 0:
            return _on_grid(labels, microseconds // (seconds * 10**6), unit, delta)
    return _unknown(labels, "are timestamps", by=microseconds.astype(np.float64))


def _from_text(labels: pl.Series, delta: int | float) -> Calendar:
    texts = [text.strip().lower() for text in labels.cast(pl.String)]
    if all(is_number(text) for text in texts):
        if all(re.fullmatch(r"[^.]*(\.0+)?", text) for text in texts):
            whole = np.array([int(text.partition(".")[0]) for text in texts], dtype=np.int64)
            return _from_integers(labels, whole, delta)
        values = np.array(texts, dtype=np.float64)
        if len(np.unique(values)) < len(values):
            return _unknown(labels, "have labels, like 1990.1 and 1990.10, that are one number")
        return _from_floats(labels, values, delta)
    if (starts := starting_years(texts)) is not None:
        return _on_grid(labels, starts, "year", delta)
    if parts := parts_of_years(texts):
        ticks, unit = parts
        if unit == "month":
            return _from_months(labels, ticks, delta)
        return _on_grid(labels, ticks, unit, delta)
    # With one offset from UTC, or two for summer time, the local clock tells the days.
    dates = readings([re.sub(r"(?<=:\d\d)(\.\d+)?[-+]\d\d:?\d\d$", r"\1", t) for t in texts])
    if len(dates) == 1:
        return _from_moments(labels, pl.Series(dates[0]), delta)
    if dates:
        return _unknown(
            labels,
            "could have either the day or the month first",
            "Write them as year-month-day, or pass dayfirst=True or dayfirst=False to read()",
        )
    return _from_other_text(labels, texts, delta)


def _from_other_text(labels: pl.Series, texts: list[str], delta: int | float) -> Calendar:
    if any(re.fullmatch(r"\d\d?[-/.](\d\d?|[a-z]{3})[-/.]\d\d|[a-z]{3}-\d\d", t) for t in texts):
        return _unknown(labels, "do not show the century or which number is the year")
    periods = [is_period(text) for text in texts]
    if 2 * sum(periods) > len(texts):
        odd = [repr(label) for label, fits in zip(labels, periods, strict=True) if not fits]
        cause = f"include {listing(odd, most=3)}" if odd else "are not all of one kind"
        return _unknown(labels, cause, f"Write them all in one way, as {_FORMS}")
    remedy = f"Write them as {_FORMS}, or make {labels.name} an Enum with its levels in time order"
    if labels.dtype != pl.Enum:
        return _unknown(labels, "are text with no known order", remedy)
    # R's factor() and pandas sort levels as text, which puts wave10 before wave2.
    if texts == sorted(texts) and counts_out_of_order(texts):
        return _unknown(labels, "are in alphabetical order, which is not that of time", remedy)
    places = labels.to_physical().to_numpy().astype(np.int64)
    return replace(_on_grid(labels, places, "level", delta), step=f"{delta:g}")
