"""What the cells of a text file are taken to mean."""

import datetime as dt

import polars as pl
import pytest

from pcsepy import PcseError, PcseWarning
from pcsepy.data.read import read


@pytest.fixture
def column(saved):
    """Read cells as the column x of a file."""

    def read_column(cells, between=";", **options):
        rows = (f"u{i}{between}{cell}\n" for i, cell in enumerate(cells))
        return read(saved(f"unit{between}x\n" + "".join(rows)), **options)["x"]

    return read_column


@pytest.mark.parametrize(
    "cells",
    [
        ["1234567.5", "-0.25"],
        ["1,234,567.5", "-0.25"],
        ["1.234.567,5", "-0,25"],
        ["1 234 567,5", "-0,25"],
        ["1\u202f234\u202f567,5", "−0,25"],
        ["1'234'567.5", "-.25"],
        ["12,34,567.5", "-0.25"],
        ["1.2345675E+06", "-2.5e-1"],
    ],
)
def test_spellings_of_numbers(column, cells):
    assert column(cells).to_list() == [1234567.5, -0.25]


def test_quoted_thousands_among_commas(saved):
    assert read(saved('x,y\n"1,234",0.5\n"12,000",1.5\n'))["x"].to_list() == [1234, 12000]


@pytest.mark.parametrize(
    ("cell", "point", "comma"), [("1,234", 1234, 1.234), ("1.234", 1.234, 1234)]
)
def test_a_number_that_could_be_either_of_two_needs_a_keyword(column, cell, point, comma):
    with pytest.raises(PcseError, match=f"'{cell}' in x could be .* decimal="):
        column([cell, "5"])
    assert column([cell, "5"], decimal=".").to_list() == [point, 5]
    assert column([cell, "5"], decimal=",").to_list() == [comma, 5]
    assert column([cell, "5"], thousands=",").to_list() == [point, 5]


def test_another_column_settles_the_decimal_mark(saved):
    assert read(saved("x;y\n1.234;0,5\n987;1,25\n")).rows() == [(1234, 0.5), (987, 1.25)]


@pytest.mark.parametrize("mark", ".,")
def test_thousands_that_share_another_columns_decimal_mark_are_reported(saved, mark):
    path = saved("x;y\n1.310;0.5\n987;1.25\n".replace(".", mark))
    with pytest.warns(PcseWarning, match=f"'1{mark}310' in x was read as the decimal mark"):
        assert read(path)["x"].to_list() == [1.31, 987]


def test_a_column_with_both_decimal_marks_is_not_numbers(column):
    assert column(["1,5", "2.5", "3.25"]).dtype == pl.String


@pytest.mark.parametrize(
    ("cells", "numbers", "doubt"),
    [
        (["5%", "2.5%"], [5, 2.5], "% of cells"),
        (["$5", "$2.50"], [5, 2.5], r"\$ of cells"),
        (["(5)", "2.5"], [-5, 2.5], "negative"),
    ],
)
def test_signs_round_numbers_are_reported(column, cells, numbers, doubt):
    with pytest.warns(PcseWarning, match=doubt):
        assert column(cells).to_list() == numbers
    assert column(cells, types={"x": float}).to_list() == numbers


@pytest.mark.parametrize("marker", ["", "NA", ".", "#N/A", "..", "NaN", "n/a", ".a", " NA "])
def test_missing_numbers(column, marker):
    assert column([1, marker, 3]).to_list() == [1, None, 3]
    assert column(["1,5", marker, 3]).to_list() == [1.5, None, 3]


def test_na_is_namibia_only_among_country_codes(column):
    assert column(["ZA", "NA", "", "BW"]).to_list() == ["ZA", "NA", None, "BW"]
    assert column(["left", "NA", "right"]).to_list() == ["left", None, "right"]
    assert column(['"ZA"', '"NA"', "NA", '"BW"']).to_list() == ["ZA", "NA", None, "BW"]
    assert column(["ZA", "NA", "BW"], missing=["NA"]).to_list() == ["ZA", None, "BW"]


def test_na_among_other_codes_is_reported(column):
    with pytest.warns(PcseWarning, match="NA was read as missing in x"):
        assert column(["OH", "NA", "TX"]).to_list() == ["OH", None, "TX"]
    assert column(["OH", "NA", "TX"], missing=[]).to_list() == ["OH", "NA", "TX"]


def test_the_users_own_missing_codes(column):
    cells = ["1.5", "n.d.", "-99", "-99.0", "NA"]
    assert column(cells, missing=["n.d.", -99]).to_list() == [1.5, None, None, None, None]


@pytest.mark.parametrize(("last", "dtype"), [("0.5", pl.Float64), ("n.d.", pl.String)])
def test_types_come_from_the_whole_column(column, last, dtype):
    values = column([*range(5000), last], between=",")
    assert (values.dtype, len(values), str(values[-1])) == (dtype, 5001, last)


def test_a_column_that_begins_empty(column):
    assert column([*[""] * 500, 7]).to_list() == [*[None] * 500, 7]


def test_identifiers_keep_every_digit(column):
    long = ["12345678901234567890123", "12345678901234567890124"]
    assert column(long).to_list() == long
    assert column([2**53 + 1, 1]).to_list() == [2**53 + 1, 1]


def test_leading_zeros_are_kept_and_reported(column):
    with pytest.warns(PcseWarning, match="'01'.* factor"):
        assert column(["01", "12"]).to_list() == ["01", "12"]
    assert column(["01", "12"], types={"x": int}).to_list() == [1, 12]
    assert column(["01", "12"], types={"x": str}).to_list() == ["01", "12"]


def test_truth_values(column):
    assert column(["TRUE", "NA", "false"]).to_list() == [True, None, False]


@pytest.mark.parametrize(
    "cell",
    ["1990-03-31", "1990/3/31", "31.03.1990", "3/31/1990", "31mar1990", "March 31, 1990"],
)
def test_dates(column, cell):
    assert column([cell, "NA"]).to_list() == [dt.date(1990, 3, 31), None]


def test_day_and_month_are_never_guessed(column):
    cells = ["01/02/1990", "01/03/1990"]
    with pytest.warns(PcseWarning, match="dayfirst"):
        assert column(cells).to_list() == cells
    with pytest.raises(PcseError, match="dayfirst"):
        column(cells, types={"x": dt.date})
    assert column(cells, dayfirst=True)[0] == dt.date(1990, 2, 1)
    assert column(cells, dayfirst=False)[0] == dt.date(1990, 1, 2)
    assert column([*cells, "13/03/1990"])[0] == dt.date(1990, 2, 1)


def test_one_label_typed_in_two_ways_is_reported(column):
    with pytest.warns(PcseWarning, match="'Peru' and 'PERU'"):
        assert column(["Peru", "Peru", "PERU"]).n_unique() == 2


@pytest.mark.parametrize(
    ("kind", "cell"), [(int, "1.5"), (float, "n.d."), (dt.date, "soon")], ids=str
)
def test_a_cell_that_does_not_fit_its_type_is_shown(column, kind, cell):
    with pytest.raises(PcseError, match=f"in x, which has '{cell}'"):
        column([cell], types={"x": kind})
