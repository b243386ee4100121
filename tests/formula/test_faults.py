"""What goes wrong in formulas, and what the user is then told."""

import re

import numpy as np
import polars as pl
import pytest

from pcsepy.errors import PcseError, PcseWarning
from pcsepy.formula import limits
from pcsepy.formula.design import build_design, column_names, condition
from tests.formula.recorded import DATA, shift

pytestmark = pytest.mark.filterwarnings("error")


def refused(*phrases):
    return pytest.raises(PcseError, match="(?s)" + ".*".join(map(re.escape, phrases)))


@pytest.mark.parametrize(
    ("formula", "phrases"),
    [
        ("y ~ gdp.pcc", ["'gdp.pcc'", "Did you mean 'gdp.pc'"]),
        ("y ~ log(LAMBDA)", ["'LAMBDA'", "Did you mean 'lambda'"]),
        ("Y ~ x", ["Did you mean 'y'"]),
        ("y ~ my", ["`my var` needs its backticks"]),
        ("y ~ my var", ["'var' at character 8", "backticks"]),
        ("y ~ sqr(x)", ["sqr()", "Did you mean 'sqrt'"]),
        ("y ~ dplyr::lag(x)", ["dplyr::lag()", "Write lag()"]),
        ("y ~ np.log(w)", ["write log()"]),
        ("y ~ C(g)", ["factor(x)"]),
        ("y ~ L2.x", ["lag(x, 2)"]),
        ("y ~ i.year", ["factor(year)"]),
        ("y ~ g##h", ["comment", "a * b"]),
        ("y x z", ["no ~", "y ~ x + z"]),
        ("~ x", ["no response"]),
        ("y ~ x ~ z", ["more than one ~"]),
        ("y ~ d$x", ["data$x"]),
        ("y ~ x | z", ["instruments", "not supported"]),
        ("y ~ x + w | . - x + lag(z)", ["instruments", "not supported"]),
        ("y ~ lag(x)", ["in lag(x)", "index="]),
        ("diff(y) ~ x", ["in diff(y)", "index="]),
        ("y ~ I(g == c('a', 'b'))", ["lengths 2 and 45", "%in%"]),
        ("y ~ log(w, bass = 2)", ["no argument 'bass'", "x and base"]),
        ("y ~ factor(s, exclude = NULL)", ["no argument 'exclude'"]),
        ("y ~ I(f > 1)", ["no meaning for a factor"]),
        ("y ~ factor(x > 100)", ["factor(x > 100) has the one value 'FALSE'"]),
        ("cbind(y, x) ~ z", ["2 columns"]),
        ("g ~ x", ["the response g", "text"]),
        ("y ~ I(x - mean(m))", ["no rows are left", "na.rm = TRUE"]),
        ("y ~ __import__('os')", ["cannot read"]),
        ("y ~ eval('1')", ["eval() is not a function"]),
        (None, ["a formula is text"]),
    ],
)
def test_error_gives_cause_and_remedy(formula, phrases):
    with refused(*phrases):
        build_design(formula, DATA)


@pytest.mark.parametrize(
    ("formula", "phrase"),
    [
        ("y ~ x^2", "I(x^2)"),
        ("y ~ x + y", "also a regressor"),
        ("y ~ x - offset(z)", "added once"),
        ("y ~ x * 1", "one side of *"),
        ("y ~ log(x)", "log(x) is not a number (NaN) in"),
        ("y ~ ifelse(b, f, 0)", "positions of a factor's levels"),
        ("y ~ I(t > 5)", "alphabetically"),
    ],
)
def test_r_s_doubtful_answer_comes_with_a_warning(formula, phrase):
    with pytest.warns(PcseWarning, match=re.escape(phrase)):
        design = build_design(formula, DATA)
    assert any(phrase in note for note in design.notes)


ZEROS = pl.DataFrame({"y": [1.0, 2, 3, None, 5], "x": [1.0, 0, 2, 0, 0], "huge": [1e200] * 5})


@pytest.mark.parametrize(
    ("formula", "term"),
    [
        ("y ~ log(x)", "log(x)"),
        ("log(x) ~ y", "log(x)"),
        ("y ~ I(1/x)", "I(1/x)"),
        ("y ~ offset(log(x))", "offset(log(x))"),
        ("y ~ poly(log(x), 2, raw = TRUE)", "poly(log(x), 2, raw = TRUE)"),
        ("y ~ huge:I(huge * (x == 0))", "huge:I(huge * (x == 0))"),
    ],
)
def test_infinite_value_names_the_term_and_the_rows_used(formula, term):
    with refused(f"{term} is infinite in 2 rows of the data (1 and 4, counting from 0)"):
        build_design(formula, ZEROS, rows=np.array([4, 3, 2, 1, 0]))


def test_infinite_value_outside_the_subset_is_harmless():
    design = build_design("y ~ log(x)", ZEROS, rows=np.array([2, 0]))
    np.testing.assert_array_equal(design.columns, [[1, np.log(2), 3], [1, 0, 1]])


def measurements(odd):
    return pl.DataFrame({"y": range(22), "x": [f"{i}.5" for i in range(20)] + odd})


@pytest.mark.parametrize("formula", ["y ~ x", "y ~ x:y", "y ~ I(x)", "y ~ log(x)", "x ~ y"])
def test_measurements_read_as_text_show_the_cells(formula):
    with refused("'<0.1' and 'n.d.'"):
        build_design(formula, measurements(["n.d.", "<0.1"]))


def test_measurements_read_as_a_categorical_show_the_cells():
    data = measurements(["n.d.", "n.d."]).with_columns(pl.col("x").cast(pl.Categorical))
    with pytest.warns(PcseWarning, match="2 cells holding 'n.d.'"):
        build_design("y ~ x", data)
    assert len(build_design("y ~ factor(x)", data).names) == 21


def test_factor_and_as_numeric_settle_text_measurements():
    data = measurements(["n.d.", "n.d."])
    assert len(build_design("y ~ factor(x)", data).names) == 21
    with pytest.warns(PcseWarning, match=r"2 rows of the data \(20 and 21"):
        design = build_design("y ~ as.numeric(x)", data)
    np.testing.assert_array_equal(design.columns[:, 1], np.arange(20) + 0.5)


def test_numbers_stored_as_text_are_a_factor_with_a_warning():
    with pytest.warns(PcseWarning, match="numbers stored as text"):
        assert len(build_design("y ~ x", measurements(["0.5", "1.5"])).names) == 20


def test_classes_that_are_mostly_digits_are_a_factor():
    data = pl.DataFrame({"y": range(8), "children": ["0", "1", "2", "3+"] * 2})
    assert build_design("y ~ children", data).names[-1] == "children3+"


def test_lag_that_matches_no_period_names_delta():
    with refused("no rows are left", "delta=5"):
        build_design("y ~ lag(x, 50)", DATA, shift=shift)


@pytest.mark.parametrize(
    ("opening", "closing"), [("(", ")"), ("abs(", ")"), ("-", ""), ("!", ""), ("1^", "")]
)
def test_depth(opening, closing):
    assert len(build_design(f"y ~ I({opening * 90}x{closing * 90})", DATA).names) == 2
    for depth in (101, 10_000):
        with refused("more than 100 levels deep"):
            build_design(f"y ~ I({opening * depth}x{closing * depth})", DATA)


def test_long_sum_is_not_deep():
    data = pl.DataFrame({"y": [0.0], **{f"x{j}": [float(j)] for j in range(3000)}})
    design = build_design("y ~ 0 + " + " + ".join(data.columns[1:]), data)
    np.testing.assert_array_equal(design.columns[0, :-1], np.arange(3000))


LONG = "I(" + "+".join(["x"] * 3000) + ")"
EXCESSES = {
    "limit is 100,000": "y ~ " + "x + " * 25_000 + "x",
    "10,000 terms": "y ~ " + " * ".join(f"I(x + {j})" for j in range(40)),
    "products of terms": "y ~ " + "/".join(f"x{j}" for j in range(5000)),
    "20,000 columns": "y ~ factor(x):factor(z):factor(w)",
    "1,000,000 values": "y ~ I(x %in% 1:1e12)",
    "3,000,000 values": "y ~ I(x %in% (1:999999 + 1 + 1 + 1))",
    "100,000 columns": "y ~ I(poly(x, z, degree = 50, raw = TRUE)" + " + 1" * 100 + ")",
    "50,000,000 characters": f"y ~ {LONG}:factor(x):factor(z):factor(k)",
    "more than one for each row": "y ~ poly(1:999999, 50)",
    "at most 50 factors": "y ~ interaction(" + "g, " * 51 + "drop = TRUE)",
    "from 1 to 50": "y ~ poly(x, 1e9, raw = TRUE)",
}


@pytest.mark.parametrize("limit", EXCESSES)
def test_excess_is_refused_with_its_limit(limit):
    with refused(limit):
        build_design(EXCESSES[limit], DATA)


def test_design_too_large_for_memory_gives_size_and_remedy(monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 2**30)
    data = pl.DataFrame({"y": np.zeros(200_000), "firm": np.arange(200_000) % 10_000})
    with refused("200,000 rows and 10,000 columns (14.9 GiB)", "factor(firm)", "absorb="):
        build_design("y ~ factor(firm)", data)


@pytest.mark.parametrize(
    ("text", "phrase"),
    [
        ("year", "not TRUE or FALSE"),
        ("year = 1970", "Compare with =="),
        ("Year > 1970", "Did you mean 'year'"),
        ("year > 1970 and b", "R writes &"),
        ("b && l", "Write & instead"),
        ("year<-1", "put a space"),
        ("country == USA", "'USA', which is not a column"),
        ("c(TRUE, FALSE)", "2 values for 45 rows"),
        ("", "ends too soon"),
    ],
)
def test_bad_subset(text, phrase):
    with refused(phrase):
        condition(text, DATA)


def test_column_list_takes_only_names():
    assert column_names("~ country + `my var` + country") == ["country", "my var"]
    with refused("should only list columns"):
        column_names("~ country:year")
