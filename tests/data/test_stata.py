"""Stata files, written by pandas and by pyreadstat."""

import datetime as dt

import numpy as np
import pandas as pd
import polars as pl
import pyreadstat
import pytest

from pcsepy import PcseError, PcseWarning
from pcsepy.data.periods import calendar
from pcsepy.data.read import read


@pytest.fixture
def path(tmp_path):
    return tmp_path / "data.dta"


@pytest.mark.parametrize("version", [114, 117, 118, 119])
def test_storage_types(path, version):
    columns = {
        "small": np.array([1, -2], np.int8),
        "big": np.array([1, 2_000_000_000], np.int32),
        "single": np.array([0.1, np.nan], np.float32),
        "wide": [0.1, np.nan],
        "text": ["NA", ""],
    }
    pd.DataFrame(columns).to_stata(path, version=version, write_index=False)
    frame = read(path)
    assert frame.dtypes == [pl.Int64, pl.Int64, pl.Float32, pl.Float64, pl.String]
    single = float(np.float32(0.1))
    assert frame.rows() == [(1, 1, single, 0.1, "NA"), (-2, 2_000_000_000, None, None, None)]


def test_long_strings(path):
    texts = ["é" * 3000, "b"]
    pd.DataFrame({"x": texts}).to_stata(path, version=118, convert_strl=["x"])
    assert read(path)["x"].to_list() == texts


def test_extended_missing_values_even_if_labelled(path):
    pyreadstat.write_dta(
        pd.DataFrame({"x": [1.0, "a", "z", np.nan]}),
        path,
        missing_user_values={"x": ["a", "z"]},
        variable_value_labels={"x": {1: "yes", "a": "refused"}},
    )
    assert read(path)["x"].to_list() == [1, None, None, None]
    assert read(path, labels=True)["x"].to_list() == ["yes", None, None, None]


@pytest.fixture
def labelled(path):
    labels = {"land": {1: "Peru", 2: "Chad"}, "scale": {1: "low", 5: "high", 7: "high"}}
    codes = pd.DataFrame({"land": [2, 1, 1, 2], "scale": [1, 3, 5, 7], "y": 0.5})
    codes.to_stata(path, value_labels=labels, write_index=False)
    return path


def test_labelled_variables_keep_the_numbers_that_stata_regresses_on(labelled):
    assert read(labelled).rows() == [(2, 1, 0.5), (1, 3, 0.5), (1, 5, 0.5), (2, 7, 0.5)]


def test_labels_on_request_are_levels_in_the_order_of_their_codes(labelled):
    frame = read(labelled, labels=["land"])
    assert frame.dtypes == [pl.Enum(["Peru", "Chad"]), pl.Int64, pl.Float64]
    assert frame["land"].to_list() == ["Chad", "Peru", "Peru", "Chad"]


def test_labels_merge_no_codes_and_lose_none(labelled):
    assert read(labelled, labels=True)["scale"].to_list() == ["low", "3", "high (5)", "high (7)"]


@pytest.mark.parametrize(("name", "message"), [("Land", "mean 'land'"), ("y", "no value labels")])
def test_labels_of_the_wrong_column(labelled, name, message):
    with pytest.raises(PcseError, match=message):
        read(labelled, labels=[name])


@pytest.mark.parametrize(
    ("display", "ticks", "periods", "step"),
    [
        ("%ty", [1959, 1960], [1959, 1960], "1"),
        ("%tq", [-1, 0], [dt.date(1959, 10, 1), dt.date(1960, 1, 1)], "quarter"),
        ("%tmCCYY-NN", [371, 372], [dt.date(1990, 12, 1), dt.date(1991, 1, 1)], "month"),
        ("%td", [-1, 0], [dt.date(1959, 12, 31), dt.date(1960, 1, 1)], "day"),
        ("%tw", [51, 52], ["1960w52", "1961w01"], "week"),
        ("%th", [-1, 0], ["1959h2", "1960h1"], "half-year"),
        ("%tc", [0, 3_600_000], [dt.datetime(1960, 1, 1), dt.datetime(1960, 1, 1, 1)], "hour"),
    ],
)
def test_periods(path, display, ticks, periods, step):
    table = pd.DataFrame({"t": [*ticks, np.nan]})
    pyreadstat.write_dta(table, path, variable_format={"t": display})
    column = read(path)["t"]
    assert column.to_list() == [*periods, None]
    placed = calendar(column.drop_nulls())
    assert (placed.steps.tolist(), placed.step) == ([0, 1], step)
    assert read(path, types={"t": int})["t"].to_list() == [*ticks, None]


def test_the_code_page_of_an_old_file_is_reported(path):
    pd.DataFrame({"x": ["Côte"]}).to_stata(path, version=114)
    with pytest.warns(PcseWarning, match="Windows-1252"):
        assert read(path)["x"][0] == "Côte"
    assert read(path, encoding="cp1251")["x"][0] == "Cфte"


def test_a_file_that_is_cut_short_is_refused(path):
    pd.DataFrame({"x": np.arange(1000.0)}).to_stata(path, version=114)
    path.write_bytes(path.read_bytes()[:-100])
    with pytest.raises(PcseError, match="incomplete"):
        read(path)
