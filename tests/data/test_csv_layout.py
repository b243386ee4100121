"""One table, saved in the many ways that people and programs save it."""

import bz2
import gzip
import io
import lzma
import zipfile

import pytest

from pcsepy import PcseError, PcseWarning
from pcsepy.data.read import read

TEXT = "country,year,gdp\nCôte,1990,1.5\nCôte,1991,-2.25\nPeru,1990,30.0\nPeru,1991,4.5\n"
TABLE = {
    "country": ["Côte", "Côte", "Peru", "Peru"],
    "year": [1990, 1991, 1990, 1991],
    "gdp": [1.5, -2.25, 30.0, 4.5],
}
HEADER, *ROWS = TEXT.splitlines()


def table(path, **options):
    return read(path, **options).to_dict(as_series=False)


def lines(*parts):
    return "\n".join(parts) + "\n"


def zipped(**files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return buffer.getvalue()


ORDINARY = {
    "plain": TEXT,
    "semicolons": TEXT.replace(",", ";"),
    "tabs": TEXT.replace(",", "\t"),
    "bars": TEXT.replace(",", "|"),
    "aligned by spaces": TEXT.replace(",", "   "),
    "decimal commas": TEXT.replace(",", ";").replace(".", ","),
    "Excel's sep line": "sep=;\n" + TEXT.replace(",", ";"),
    "CRLF": TEXT.replace("\n", "\r\n"),
    "CR": TEXT.replace("\n", "\r"),
    "doubled CR": TEXT.replace("\n", "\r\r\n"),
    "no last line end": TEXT.rstrip(),
    "Ctrl-Z": TEXT + "\x1a",
    "blank rows": "\n" + TEXT.replace("\n", "\n\n"),
    "rows of separators": lines(HEADER, *ROWS[:2], ",,", *ROWS[2:], ",,"),
    "spaces round cells": TEXT.replace(",", " , "),
    "no-break spaces round cells": TEXT.replace(",", "\xa0,"),
    "trailing separators": TEXT.replace("\n", ",\n"),
    "all quoted": lines(*('"' + row.replace(",", '","') + '"' for row in TEXT.splitlines())),
    "decomposed accents": TEXT.replace("ô", "o\u0302", 1),
    "write.csv": lines('"",' + HEADER, *(f'"{i}",{row}' for i, row in enumerate(ROWS, 1))),
    "write.table": lines(HEADER, *(f'"{i}",{r}' for i, r in enumerate(ROWS, 1))).replace(",", " "),
    "to_csv": lines("," + HEADER, *(f"{i},{row}" for i, row in enumerate(ROWS))),
    **{name: TEXT.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be")},
    "utf-32": TEXT.encode("utf-32"),
    "gzip": gzip.compress(TEXT.encode()),
    "bzip2": bz2.compress(TEXT.encode()),
    "xz": lzma.compress(TEXT.encode()),
    "zip": zipped(only=TEXT),
}


@pytest.mark.parametrize("form", ORDINARY)
def test_ordinary_files_are_read_without_a_word(saved, form):
    assert table(saved(ORDINARY[form])) == TABLE


GUESSED = {
    "title": ("Growth in two countries\n\n" + TEXT, "skipped line 1", {"skip": 2}),
    "padded title": ("Table 1,,\n,,\n" + TEXT, "Table 1", {"skip": 2}),
    "title with commas": ("GDP, real\n" + TEXT, "GDP", {"skip": 1}),
    "comments": ("# made in 2020\n# by us\n" + TEXT, "2 lines", {"skip": 2}),
    "source": (TEXT + "\nSource: World Bank\n", "Source", {"skip_footer": 1}),
    "total": (TEXT + "Total,,33.75\n", "Total", {"skip_footer": 1}),
    "code page": (TEXT.encode("cp1252"), "Windows-1252.*Côte", {"encoding": "cp1252"}),
}


@pytest.mark.parametrize("form", GUESSED)
def test_a_guess_is_reported_and_its_keyword_silences_it(saved, form):
    content, message, options = GUESSED[form]
    with pytest.warns(PcseWarning, match=message):
        assert table(saved(content)) == TABLE
    assert table(saved(content), **options) == TABLE


@pytest.mark.parametrize("units", [",,(USD)", "name,AD,USD", ",,-", ",-,-"])
def test_a_row_of_units_is_skipped_and_reported(saved, units):
    with pytest.warns(PcseWarning, match="line 2.*units"):
        assert table(saved(lines(HEADER, units, *ROWS))) == TABLE


def test_a_title_as_wide_as_the_table_is_reported_with_its_remedy(saved):
    path = saved("GDP, real, 1990\n" + TEXT)
    with pytest.warns(PcseWarning, match="If it is the header, pass skip=1"):
        read(path)
    assert table(path, skip=1) == TABLE


def test_files_joined_end_to_end(saved):
    path = saved(lines(HEADER, *ROWS[:2], HEADER, *ROWS[2:]))
    with pytest.warns(PcseWarning, match="line 4 .* repeating the header"):
        assert table(path) == TABLE
    assert read(path, header=True).height == 5


def test_one_column_of_decimal_commas_is_not_silently_row_names(saved):
    path = saved("x\n1,5\n2,25\n")
    with pytest.warns(PcseWarning, match="give the separator"):
        assert table(path) == {"row_names": [1, 2], "x": [5, 25]}
    assert table(path, separator=";") == {"x": [1.5, 2.25]}


def test_names_that_polars_takes_for_patterns(saved):
    with pytest.warns(PcseWarning, match="patterns"):
        assert table(saved("a,*,^a$\n1,2,3\n")) == {"a": [1], "X*": [2], "X^a$": [3]}


def test_a_first_row_with_unknown_values_is_data(saved):
    assert read(saved("unit,x,y\na,n.d.,n.d.\nb,1,2\nc,3,4\nd,5,6\n")).height == 4


def test_keywords_keep_what_a_guess_would_skip(saved):
    assert table(saved(TEXT + "Total,,33.75\n"), skip_footer=0)["gdp"][-1] == 33.75
    assert table(saved(lines(HEADER, ",,(USD)", *ROWS)), header=True)["gdp"][0] == "(USD)"


def test_a_file_without_a_header(saved):
    path = saved(lines(*ROWS))
    with pytest.warns(PcseWarning, match="header=False"):
        read(path)
    assert table(path, header=False) == dict(zip(["V1", "V2", "V3"], TABLE.values(), strict=True))


def test_years_can_be_names(saved):
    assert read(saved("unit,1990,1991\na,1.5,2\nb,3,4\n")).columns == ["unit", "1990", "1991"]


def test_any_separator_and_code_page_can_be_given(saved):
    path = saved("город~x\nОмск~1\n".encode("cp1251"))
    assert table(path, separator="~", encoding="cp1251") == {"город": ["Омск"], "x": [1]}


def test_row_names_that_say_something_are_kept(saved):
    path = saved('"","x"\n"Ohio",1\n"Utah",2\n')
    assert table(path) == {"row_names": ["Ohio", "Utah"], "x": [1, 2]}


def test_quoted_cells_hold_separators_quotes_and_line_ends(saved):
    path = saved('name,x\n"Korea, Rep.",1\n"the ""North""",2\n"two\nlines",3\n')
    assert table(path)["name"] == ["Korea, Rep.", 'the "North"', "two\nlines"]


def test_repeated_and_absent_names_lose_no_column(saved):
    with pytest.warns(PcseWarning, match="'x' as 'x.1'"):
        assert table(saved("x,x,,y\n1,2,3,4\n")) == {"x": [1], "x.1": [2], "V3": [3], "y": [4]}


def test_a_short_row_is_kept_and_reported(saved):
    with pytest.warns(PcseWarning, match="line 3 stopped short"):
        assert table(saved("a,b,c\n1,2,3\n4,5\n6,7,8\n"))["c"] == [3, None, 8]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "it is empty"),
        (TEXT.replace("30.0", "3,000.5"), "line 4 .* has 4 cells, but the header has 3"),
        (TEXT.replace("Peru", '"Peru', 1), "line 4 has a quotation mark that is not closed"),
        ("<!DOCTYPE html>\n<html></html>", "HTML"),
        (bytes(range(1, 256)), "not text"),
        (gzip.compress(TEXT.encode())[:-12], "damaged or incomplete"),
        (zipped(one=TEXT, two=TEXT), "zip archive of one and two"),
    ],
    ids=["empty", "long row", "open quote", "web page", "binary", "cut gzip", "two files"],
)
def test_a_file_that_cannot_be_read_says_why(saved, content, message):
    with pytest.raises(PcseError, match=message):
        read(saved(content))
