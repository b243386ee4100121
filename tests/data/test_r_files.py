"""R's own files. samples/write.R writes them, and shows what each holds."""

import datetime as dt
import math
import sys
from pathlib import Path

import polars as pl
import pytest

from pcsepy import PcseError, PcseWarning
from pcsepy.data.frames import as_frame
from pcsepy.data.periods import calendar
from pcsepy.data.read import read

SAMPLES = Path(__file__).with_name("samples")


@pytest.mark.parametrize(
    "file", ["kinds.rds", "kinds_version2.rds", "kinds_ascii.rds", "kinds.RData"]
)
def test_each_kind_of_column(file):
    if "ascii" in file and sys.version_info < (3, 11):
        pytest.skip("the last rdata for Python 3.10 cannot read NA in R's text format")
    frame = read(SAMPLES / file)
    assert frame["size"].dtype == pl.Enum(["small", "medium", "large"])
    on_local_clock = frame.with_columns(pl.col("moment").dt.replace_time_zone(None))
    assert on_local_clock.to_dict(as_series=False) == {
        "whole": [1, None, -3],
        "real": [0.1, None, math.inf],
        "truth": [True, None, False],
        "text": ["Côte", None, "NA"],
        "size": ["small", None, "large"],
        "day": [dt.date(1959, 12, 31), None, dt.date(2020, 2, 29)],
        "moment": [dt.datetime(2020, 1, 1), None, dt.datetime(2020, 7, 1, 12, 30)],
        "falling": [3, 2, 1],
        "deferred": ["10", None, "30"],
    }


@pytest.mark.parametrize("file", ["panel.rds", "panel_dropped.rds"])
def test_a_pdata_frame_brings_its_index_and_its_gap(file):
    frame, index = as_frame(SAMPLES / file)
    assert index == ("firm", "year")
    assert frame.to_dict(as_series=False) == {
        "firm": ["a", "a", "b", "b", "b"],
        "year": ["1990", "1991", "1990", "1991", "1993"],
        "y": [4.5, 5.5, 1.5, 2.5, 3.5],
    }
    assert calendar(frame["year"].unique().sort()).steps.tolist() == [0, 1, 3]


def test_one_of_several_frames_must_be_named():
    path = SAMPLES / "several.RData"
    assert read(path, name="firms")["year"].to_list() == [1990, 1991, 1993, 1990, 1991]
    with pytest.raises(PcseError, match="holds 'firms' and 'kinds'"):
        read(path)
    with pytest.raises(PcseError, match="Did you mean 'firms'"):
        read(path, name="firm")


def test_a_file_without_a_frame():
    with pytest.raises(PcseError, match="no data frame"):
        read(SAMPLES / "vector.rds")


def test_row_names_and_matrices_are_kept_and_what_is_lost_is_reported():
    with pytest.warns(PcseWarning) as caught:
        frame = read(SAMPLES / "odd.rds")
    assert frame.columns == ["row_names", "x", "grade", "pair.1", "pair.2"]
    assert frame.rows() == [("Ohio", 1, "low", 1, 3), ("Utah", 2, "high", 2, 4)]
    assert "left out nested" in str(caught[0].message)
    assert "ordered(grade)" in str(caught[1].message)


def test_havens_labelled_columns_are_numbers_without_their_missing_codes():
    assert read(SAMPLES / "survey.rds").rows() == [(1, 1, 30), (2, 2, None), (3, 9, None)]
