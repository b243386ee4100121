"""Tables and vectors in memory."""

import datetime as dt
import decimal

import numpy as np
import pandas as pd
import polars as pl
import pytest

from pcsepy import PcseError, PcseWarning
from pcsepy.data.frames import as_frame, as_series
from pcsepy.data.periods import calendar

DAY = dt.datetime(1990, 3, 31)
VECTORS = {
    "float": (pd.Series([0.1, np.nan]), pl.Float64, [0.1, None]),
    "float32": (pd.Series([0.5, np.nan], dtype="float32"), pl.Float32, [0.5, None]),
    "Int64": (pd.Series([2**60 + 1, None], dtype="Int64"), pl.Int64, [2**60 + 1, None]),
    "UInt8": (pd.Series([255, None], dtype="UInt8"), pl.UInt8, [255, None]),
    "Float64": (pd.Series([0.1, None], dtype="Float64"), pl.Float64, [0.1, None]),
    "boolean": (pd.Series([True, None], dtype="boolean"), pl.Boolean, [True, None]),
    "string": (pd.Series(["NA", None], dtype="string"), pl.String, ["NA", None]),
    "text": (pd.Series(["a", np.nan]), pl.String, ["a", None]),
    "objects": (pd.Series([1, pd.NA], dtype=object), pl.Int64, [1, None]),
    "decimals": (pd.Series([decimal.Decimal("0.5"), None]), pl.Float64, [0.5, None]),
    "mixed": (pd.Series([1.5, "n.d."]), pl.String, ["1.5", "n.d."]),
    "sparse": (pd.Series([0.0, 2.5], dtype="Sparse[float]"), pl.Float64, [0, 2.5]),
    "datetime": (pd.Series([DAY, None], dtype="M8[s]"), pl.Datetime, [DAY, None]),
    "date": (pd.Series([DAY.date(), None]), pl.Date, [DAY.date(), None]),
    "period": (
        pd.Series(["1990Q2", None], dtype="period[Q]"),
        pl.Date,
        [dt.date(1990, 4, 1), None],
    ),
    "categorical": (
        pd.Series(pd.Categorical(["a", None], categories=["z", "a"])),
        pl.Enum(["z", "a"]),
        ["a", None],
    ),
    "categorical of numbers": (
        pd.Series([10.0, 9.0], dtype="category"),
        pl.Enum(["9", "10"]),
        ["10", "9"],
    ),
}


@pytest.mark.parametrize("kind", VECTORS)
def test_pandas_columns(kind):
    vector, dtype, values = VECTORS[kind]
    for column in (as_frame(pd.DataFrame({"x": vector}))[0]["x"], as_series(vector, "x")):
        assert (column.name, column.dtype, column.to_list()) == ("x", dtype, values)


@pytest.mark.parametrize("frequency", ["Y", "Y-JUN", "Q", "Q-NOV", "M", "W", "D", "h"])
def test_pandas_periods_keep_their_spacing(frequency):
    periods = pd.period_range("1999-12-30", periods=5, freq=frequency).delete(2)
    assert calendar(as_series(periods, "t")).steps.tolist() == [0, 1, 3, 4]


def test_a_time_zone_keeps_the_local_date():
    moments = pd.Series(pd.to_datetime(["2020-01-01", "2020-07-01"])).dt.tz_localize("Asia/Tokyo")
    dates = as_frame(pd.DataFrame({"t": moments}))[0]["t"].dt.date()
    assert dates.to_list() == [dt.date(2020, 1, 1), dt.date(2020, 7, 1)]


@pytest.mark.parametrize("drop", [True, False])
def test_a_multiindex_is_the_index(drop):
    table = pd.DataFrame({"y": [0.5, 1.5], "firm": ["b", "a"], "year": [1991, 1990]})
    frame, index = as_frame(table.set_index(["firm", "year"], drop=drop))
    assert index == ("firm", "year")
    assert frame.rows() == [("b", 1991, 0.5), ("a", 1990, 1.5)]


def test_only_a_named_or_dated_index_is_kept():
    table = pd.DataFrame({"y": [1, 2]}, index=[7, 3])
    assert as_frame(table)[0].columns == ["y"]
    assert as_frame(table.rename_axis("t"))[1] == ("t",)
    assert as_frame(table.set_axis(pd.date_range("2020", periods=2)))[1] == ("index",)


def test_column_labels_become_distinct_text():
    with pytest.warns(PcseWarning, match="'x' as 'x.1'"):
        frame, _ = as_frame(pd.DataFrame([[1, 2, 3]], columns=["x", "x", 0]))
    assert frame.to_dicts() == [{"x": 1, "x.1": 2, "0": 3}]
    assert as_frame(pd.DataFrame({("y", "mean"): [1], ("t", ""): [2]}))[0].columns == [
        "y_mean",
        "t",
    ]


@pytest.mark.parametrize("dtype", ["f8", "f4", "i8", ">i4", "u1", "?", "M8[ns]", "M8[D]", "O"])
def test_a_later_edit_of_an_array_changes_nothing(dtype):
    array = np.array([1, 0, 1]).astype(dtype)
    held = [as_series(array, "x"), as_frame({"x": array})[0]["x"]]
    held.append(as_frame(pd.DataFrame({"x": array}, copy=False))[0]["x"])
    before = [column.to_list() for column in held]
    array[0] = array[1]
    assert [column.to_list() for column in held] == before


@pytest.mark.parametrize("kind", [kind for kind in VECTORS if kind != "sparse"])
def test_a_later_edit_of_a_pandas_frame_changes_nothing(kind):
    vector, _, values = VECTORS[kind]
    table = pd.DataFrame({"x": vector.copy()})
    frame, _ = as_frame(table)
    table.iloc[0, 0] = table.iloc[1, 0]
    assert frame["x"].to_list() == values


def test_a_later_edit_of_a_polars_frame_changes_nothing():
    table = pl.DataFrame({"x": [1, 2]})
    frame, _ = as_frame(table)
    table[0, "x"] = 9
    assert frame["x"].to_list() == [1, 2]


def test_lazy_frames_and_dicts():
    assert as_frame(pl.LazyFrame({"x": [1]}))[0].rows() == [(1,)]
    columns = {"a": range(2), "b": (1, 2.5), "c": np.ma.array([1, 2], mask=[True, False])}
    assert as_frame(columns)[0].rows() == [(0, 1.0, None), (1, 2.5, 2)]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (None, "not None"),
        (np.eye(2), "not ndarray"),
        ({"a": [1, 2], "b": [1]}, "a has 2 values and b has 1"),
        ({"a": 1}, "one value for each row"),
        ({"a": np.eye(2)}, r"shape is \(2, 2\)"),
        ({"a": [[1], [2]]}, "holds other vectors"),
        ({"a": pd.Series([1, 2]), "b": pd.Series([1, 2], [1, 0])}, "different indexes"),
        (pl.LazyFrame({"x": [1]}).select("y"), "cannot collect"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_not_a_table(data, message):
    with pytest.raises(PcseError, match=message):
        as_frame(data)
