"""Where period labels fall in time."""

import datetime as dt
import re

import pandas as pd
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pcsepy import PcseError
from pcsepy.data.periods import calendar


def dates(*texts):
    return [dt.date.fromisoformat(text) for text in texts]


def place(labels, delta=1, dtype=None):
    """The calendar of `labels`, sorted as a panel sorts them, and the labels in its order."""
    column = pl.Series("t", labels, dtype=dtype).sort()
    placed = calendar(column, delta)
    return placed, column.gather(placed.order).to_list()


# In each, the second period follows the first, and one is missing before the third.
@pytest.mark.parametrize(
    ("labels", "delta", "step"),
    [
        ([1990, 1991, 1993], 1, "1"),
        ([-1, 0, 2], 1, "1"),
        ([1990.0, 1991.0, 1993.0], 1, "1"),
        ([1990, 1995, 2005], 5, "5"),
        ([1990.75, 1991.0, 1991.5], 0.25, "0.25"),
        ([1990.92, 1991.0, 1991.17], 1 / 12, "0.0833333"),
        ([19904, 19911, 19913], 1, "quarter"),
        ([199012, 199101, 199103], 1, "month"),
        ([19901231, 19910131, 19910331], 1, "month"),
        (dates("1990-01-01", "1991-01-01", "1993-01-01"), 1, "year"),
        (dates("1990-12-31", "1995-12-31", "2005-12-31"), 5, "5 years"),
        (dates("1991-02-28", "1992-02-29", "1994-02-28"), 1, "year"),
        (dates("1990-12-31", "1991-03-31", "1991-09-30"), 1, "quarter"),
        (dates("2020-01-31", "2020-02-29", "2020-04-30"), 1, "month"),
        (dates("2020-01-30", "2020-02-29", "2020-04-30"), 1, "month"),
        (dates("2021-01-29", "2021-02-26", "2021-04-30"), 1, "month"),
        (dates("1969-12-15", "1970-01-15", "1970-03-15"), 1, "month"),
        (dates("2020-12-28", "2021-01-04", "2021-01-18"), 1, "week"),
        (dates("2020-02-28", "2020-02-29", "2020-03-02"), 1, "day"),
        ([dt.datetime(2020, month, 1, 9) for month in (1, 2, 4)], 1, "month"),
        ([dt.datetime(2020, 1, 1, hour) for hour in (1, 2, 4)], 1, "hour"),
        (["9", "10", "12"], 1, "1"),
        (["1990", "1991", "1993"], 1, "1"),
        (["1990Q4", "1991Q1", "1991Q3"], 1, "quarter"),
        (["Q4 1990", "Q1 1991", "Q3 1991"], 1, "quarter"),
        (["1990-12", "1991-01", "1991-03"], 1, "month"),
        (["1990m9", "1990m10", "1990m12"], 1, "month"),
        (["1990M12", "1991M01", "1991M03"], 1, "month"),
        (["Dec 1990", "Jan 1991", "March 1991"], 1, "month"),
        (["1990h2", "1991h1", "1992h1"], 1, "half-year"),
        (["2020w52", "2021w1", "2021w3"], 1, "week"),
        (["2020-W53", "2021-W01", "2021-W03"], 1, "week"),
        (["1999/00", "2000/01", "2002/03"], 1, "year"),
        (["1990-1994", "1995-1999", "2005-2009"], 5, "5 years"),
        (["31/12/1990", "31/01/1991", "31/03/1991"], 1, "month"),
        (["12/31/1990", "1/31/1991", "3/31/1991"], 1, "month"),
        (["01/01/1990", "01/01/1991", "01/01/1993"], 1, "year"),
    ],
    ids=str,
)
def test_order_and_spacing(labels, delta, step):
    placed, in_order = place(labels, delta)
    assert (in_order, placed.steps.tolist(), placed.step) == (labels, [0, 1, 3], step)
    assert placed.ordered and placed.reason is None


@settings(deadline=None, derandomize=True)
@given(
    st.sampled_from(["YS", "YE", "BYE", "QS", "QE", "BQE", "MS", "ME", "BME", "BMS", "W", "D"]),
    st.dates(dt.date(1900, 1, 1), dt.date(2100, 1, 1)),
    st.sets(st.integers(4, 40)),
)
def test_pandas_date_ranges_with_holes(frequency, start, later):
    steps = [0, 1, 2, 3, *sorted(later)]
    days = pd.date_range(start, periods=41, freq=frequency)[steps].date.tolist()
    assert place(days)[0].steps.tolist() == steps


def test_last_trading_days_are_quarters_but_every_fourth_week_is_not_a_month():
    assert place(dates("2000-03-31", "2000-06-30", "2000-09-29"))[0].step == "quarter"
    assert place(dates("2021-01-08", "2021-02-05", "2021-03-05"))[0].steps.tolist() == [0, 4, 8]


def test_summer_time_moves_no_day():
    days = pl.Series("t", [dt.datetime(2020, 3, day) for day in (28, 29, 30)])
    assert calendar(days.dt.replace_time_zone("Europe/Paris")).steps.tolist() == [0, 1, 2]


def test_the_spacing_of_numbers_is_never_guessed():
    assert place([1990, 1995, 2000])[0].steps.tolist() == [0, 5, 10]


@pytest.mark.parametrize("label", [1990, 1990.5, "1990Q1", dt.date(1990, 1, 1)])
def test_one_period(label):
    assert place([label])[0].steps.tolist() == [0]


def test_an_enum_gives_the_order_and_unused_levels_are_gaps():
    placed, in_order = place(["post", "pre"], dtype=pl.Enum(["pre", "during", "post"]))
    assert (in_order, placed.steps.tolist()) == (["pre", "post"], [0, 2])


@pytest.mark.parametrize(
    ("labels", "dtype", "ordered", "reason"),
    [
        (["01/02/1990", "01/03/1990"], None, False, "day or the month first.*dayfirst"),
        (["01/02/90", "01/03/90"], None, False, "century"),
        (["early", "late"], None, False, "no known order"),
        (["1990", "1991", "n.d."], None, False, "include 'n.d.'"),
        (["1990Q1", "1990Q2", "1990Q5"], None, False, "include '1990Q5'"),
        (["1990.1", "1990.10"], None, False, "are one number"),
        (["w1", "w10", "w2"], pl.Enum(["w1", "w10", "w2"]), False, "alphabetical"),
        ([1990.25, 1990.5], None, True, "not whole numbers.*delta"),
        ([1990.3, 1990.4, 1991.1], None, True, "number of a quarter or month"),
        ([199003, 199004, 199101], None, True, "a year followed by a part"),
        ([-(2**62), 2**62], None, True, "too far apart"),
    ],
    ids=str,
)
def test_labels_without_a_spacing_serve_until_one_is_needed(labels, dtype, ordered, reason):
    placed, in_order = place(labels, dtype=dtype)
    assert (in_order, placed.steps, placed.ordered) == (labels, None, ordered)
    assert re.search(reason, placed.reason)


@pytest.mark.parametrize(
    ("labels", "delta", "message"),
    [
        ([1990, 1995, 1997], 5, "1990 and 1997.*delta=1 fits"),
        (dates("1990-01-01", "1995-01-01"), 365, "delta counts years here. delta=5 fits"),
        (["1990Q1", "1990q1"], 1, "the same period"),
        ([1.0, float("inf")], 1, "infinite"),
        *(([1, 2], bad, "positive number") for bad in (0, -1, True, "5", None, float("nan"))),
    ],
    ids=str,
)
def test_contradictions(labels, delta, message):
    with pytest.raises(PcseError, match=message):
        place(labels, delta)
