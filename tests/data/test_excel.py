"""Workbooks, written by openpyxl."""

import datetime as dt

import openpyxl
import pytest

from pcsepy import PcseError, PcseWarning
from pcsepy.data.read import read

HEADER = ("iso", "year", "day", "x", "open")
ROWS = [
    ("NA", 1990, dt.date(1990, 3, 31), 0.123456789012345, True),
    ("ZA", 1990, dt.date(1990, 1, 2), 1.234, False),
    ("ZA", 1991, None, 1.5e-12, None),
]


@pytest.fixture
def workbook(tmp_path):
    def save(**sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        book.save(path := tmp_path / "data.xlsx")
        return path

    return save


def test_values_keep_their_kind_and_every_digit(workbook):
    frame = read(workbook(data=[HEADER, *ROWS]))
    assert (tuple(frame.columns), frame.rows()) == (HEADER, ROWS)


def test_a_table_away_from_the_corner(workbook):
    assert read(workbook(data=[(), (), *((None, *row) for row in [HEADER, *ROWS])])).rows() == ROWS


def test_a_title_is_reported_by_its_row_number(workbook):
    path = workbook(data=[(), ("Table 1",), (), HEADER, *ROWS])
    with pytest.warns(PcseWarning, match="line 2 .*skip=3"):
        assert read(path).rows() == ROWS
    assert read(path, skip=3).rows() == ROWS


def test_a_row_of_units(workbook):
    with pytest.warns(PcseWarning, match="units"):
        assert read(workbook(data=[HEADER, (None, None, None, "-"), *ROWS])).rows() == ROWS


def test_numbers_typed_as_text_do_not_change_stored_ones(workbook):
    path = workbook(data=[("t", "x"), (1, 1.234), (2, "2,5"), (3, "NA"), (4, "#N/A")])
    assert read(path)["x"].to_list() == [1.234, 2.5, None, None]


def test_late_text_is_not_lost(workbook):
    path = workbook(data=[("t", "x"), *((t, 0.5) for t in range(1500)), (1500, "n.d.")])
    assert read(path)["x"].tail(2).to_list() == ["0.5", "n.d."]


@pytest.mark.parametrize(("cell", "fault"), [("#DIV/0!", "an error"), ("=A3*2", "a formula")])
def test_cells_without_a_value_are_reported(workbook, cell, fault):
    with pytest.warns(PcseWarning, match=f"{fault} .* in B3"):
        frame = read(workbook(data=[("t", "x"), (1, 5), (2, cell), (3, 6)]))
    assert frame["x"].to_list() == [5, None, 6]


def test_the_choice_of_sheet(workbook):
    path = workbook(notes=[("About these data",)], data=[HEADER, *ROWS], more=[("a", "b"), (1, 2)])
    with pytest.warns(PcseWarning, match="read the sheet 'data' and not 'notes' and 'more'"):
        assert read(path).rows() == ROWS
    assert read(path, sheet="more").rows() == read(path, sheet=3).rows() == [(1, 2)]
    with pytest.raises(PcseError, match="Did you mean 'data'"):
        read(path, sheet="Data")


def test_a_sheet_of_text_that_is_passed_over_is_reported(workbook):
    path = workbook(first=[("a", "b"), (1, 2)], second=[("a", "b"), *[("x", "y")] * 3])
    with pytest.warns(PcseWarning, match="not 'second'"):
        assert read(path).rows() == [(1, 2)]


def test_an_empty_workbook(workbook):
    with pytest.raises(PcseError, match="empty"):
        read(workbook(data=[]))
