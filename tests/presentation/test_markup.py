"""Users' names stay text."""

import csv
import io
import re

import pytest
from markdown_it import MarkdownIt

from pcsepy import etable, lm, xtpcse
from pcsepy.results import markup
from tests.presentation.reading import OUR_TAGS, Page

AWKWARD = [
    "<script>alert(1)</script>",
    r"a_b%&$#^~\{}",
    "a|b\\|c",
    "*a* __b__ `c`",
    "[a](b) ![c](d)",
    "two\nlines",
    "\"a\" 'b' &amp;",
    "- a",
    "1. a",
    "# a",
]


def table_of(fit, name, type):
    return etable({name: fit}, type, labels={"mvalue": name, "invest": name})


@pytest.mark.parametrize("name", AWKWARD)
@pytest.mark.parametrize("type", ["html", "md"])
def test_a_browser_shows_the_name_as_written(ar1, name, type):
    html = table_of(ar1, name, type)
    if type == "md":
        html = MarkdownIt().enable("table").render(html)
    page, shown = Page(html), name.replace("\n", " ")
    assert page.tags <= OUR_TAGS
    assert page.rows[:2] == [["", shown]] * 2
    assert page.rows[4] == [shown, "0.095***"]
    assert f"{shown}: rho lies outside [-1, 1]" in page.text


@pytest.mark.parametrize("name", [*AWKWARD, r"\input{x}", "[1em]", "*"])
def test_a_name_adds_no_cell_row_or_command_to_latex(ar1, name):
    def skeleton(table):
        bare = re.sub(r"\\[&%$#_{}]|\\text\w+\{\}", "", table)
        return [bare.count(sign) for sign in (r"\\", "\n", "&", "%", "$", "#", "_", "~", "^")]

    table = table_of(ar1, name, "tex")
    assert skeleton(table) == skeleton(table_of(ar1, "a", "tex"))
    assert not re.search(r"\\\\\s*[\[*]|\\input", table)


def test_latex_escapes():
    assert markup.tex(r"a_b%&$#^~\{}") == (
        r"a\_b\%\&\$\#\textasciicircum{}\textasciitilde{}\textbackslash{}\{\}"
    )
    assert markup.tex("[a--b] λΔ") == r"{[}a-{}-b{]} $\lambda$$\Delta$"


@pytest.mark.parametrize("name", AWKWARD[:7])
def test_a_csv_cell_reads_back(name):
    assert list(csv.reader(io.StringIO(f"{markup.csv(name)},1"))) == [[name, "1"]]


@pytest.mark.parametrize("name", ["=1+1", "+a", "-a", "@SUM(A1)", " =1", "\t1", '=A("b",1)'])
def test_a_spreadsheet_is_given_no_formula(name):
    assert list(csv.reader([markup.csv(name)])) == [[f"'{name}"]]


def test_a_notebook_shows_the_summary(ar1):
    page = Page(ar1._repr_html_())
    assert [
        "mvalue",
        "0.09501572",
        "0.01299336",
        "7.31",
        "0.000",
        "0.0695492",
        "0.1204822",
    ] in page.rows
    assert ["Number of obs", "200"] in page.rows
    assert page.rows[-1][:2] == ["rho", "0.9059774"]
    assert page.text.count(ar1.notes[0]) == 1
    assert "[90% conf." in Page(ar1.summary(0.9)._repr_html_()).text


def test_the_html_takes_the_themes_colours(ar1):
    html = ar1._repr_html_() + etable(ar1, "html")
    assert set(re.findall(r"(?:color|background)[\w-]*:([^;\"]+)", html)) <= {"inherit", "none"}


def test_names_in_a_summary_stay_text(grunfeld):
    data = grunfeld.with_columns(company="<i>" + grunfeld["company"].cast(str)).rename(
        {"company": "<b>", "invest": "<u>", "mvalue": "<script>"}
    )
    fit = xtpcse("`<u>` ~ `<script>`", data, ("<b>", "year"), correlation="psar1")
    for page in map(Page, (fit._repr_html_(), lm("kstock ~ `<b>`", data)._repr_html_())):
        assert page.tags <= OUR_TAGS
        assert "<i>10" in page.text
