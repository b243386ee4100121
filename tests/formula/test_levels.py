"""The order and spelling of a column's distinct values."""

import datetime as dt

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pcsepy.data.collation import collated, collation_key
from pcsepy.data.levels import encode, level_text, number_text
from pcsepy.errors import PcseError
from tests.formula.recorded import TABLES


def test_text_sorts_as_in_r():
    by_code_point = sorted(TABLES["sorted"])
    assert collated(by_code_point) == TABLES["sorted"]
    assert sorted(by_code_point, key=collation_key) == TABLES["sorted"]


def test_numbers_are_spelt_as_in_r():
    assert [number_text(float(number)) for number in TABLES["numbers"]] == TABLES["spelt"]


COLUMNS = {
    pl.Int8: st.integers(-128, 127),
    pl.Int64: st.integers(-(2**63), 2**63 - 1) | st.integers(-3, 3),
    pl.UInt64: st.integers(0, 2**64 - 1),
    pl.Float32: st.floats(width=32),
    pl.Float64: st.floats() | st.integers(-3, 3).map(float),
    pl.Boolean: st.booleans(),
    pl.Date: st.dates(),
}


@pytest.mark.parametrize("dtype", COLUMNS, ids=str)
@settings(deadline=None, derandomize=True, database=None)
@given(data=st.data())
def test_codes_point_into_the_sorted_values(dtype, data):
    cells = data.draw(st.lists(st.none() | COLUMNS[dtype]))
    codes, values = encode(pl.Series(cells, dtype=dtype))
    expected = sorted({cell for cell in cells if cell is not None and cell == cell})
    assert values.to_list() == expected
    assert codes.tolist() == [expected.index(cell) if cell in expected else -1 for cell in cells]


def test_enum_keeps_its_order_and_categorical_is_sorted():
    cells = ["low", None, "high", "low"]
    codes, values = encode(pl.Series(cells, dtype=pl.Enum(["low", "mid", "high"])))
    assert (codes.tolist(), values.to_list()) == ([0, -1, 1, 0], ["low", "high"])
    codes, values = encode(pl.Series(cells, dtype=pl.Categorical))
    assert (codes.tolist(), values.to_list()) == ([1, -1, 0, 1], ["high", "low"])


def test_times_show_the_clock_only_if_some_need_it():
    days = [dt.datetime(2000, 1, 1), dt.datetime(2000, 1, 2, 3, 4)]
    assert level_text(pl.Series(days[:1])) == ["2000-01-01"]
    assert level_text(pl.Series(days)) == ["2000-01-01 00:00:00", "2000-01-02 03:04:00"]


def test_lists_cannot_be_levels():
    with pytest.raises(PcseError, match="cannot be sorted into groups"):
        encode(pl.Series("a", np.zeros((2, 2))))
