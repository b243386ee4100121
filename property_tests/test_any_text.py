"""Any formula string and any CSV text gives a result or a PcseError, never another exception."""

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import polars as pl
from hypothesis import strategies as st

import pcsepy
from pcsepy.testing import panels
from property_tests.comparison import attempt, consult
from property_tests.counting import holds, set_aside
from property_tests.problems import INDEX, Problem, one

DATA = pcsepy.datasets.load("invest2").select(
    unit="company",
    time="time",
    y="invest",
    x1="market",
    x2=pl.when(pl.col("time") + pl.col("company") != 9).then("stock"),
    group=pl.format("g{}", (pl.col("company") + pl.col("time")) % 3),
    late=pl.col("time") > 12,
)
CALLS = {
    "lm": lambda formula, data: pcsepy.lm(formula, data),
    "pcse": lambda formula, data: pcsepy.pcse(pcsepy.lm(formula, data), *INDEX),
    "xtpcse": lambda formula, data: pcsepy.xtpcse(formula, data, INDEX, correlation="psar1"),
    "xtpraisk": lambda formula, data: pcsepy.xtpraisk(formula, data, INDEX, lag=2),
    "prais": lambda formula, data: pcsepy.prais(formula, data, INDEX, iterate=3),
    "xtgls": lambda formula, data: pcsepy.xtgls(formula, data, INDEX, panels="heteroskedastic"),
    "panelAR": lambda formula, data: pcsepy.panelAR(formula, data, *INDEX, panelCorrMethod="parks"),
    "franzese": lambda formula, data: pcsepy.franzese(formula, data, INDEX, weight=True),
}


def written(template, *parts):
    return st.builds(template.format, *parts)


def expressions(leaves, functions, operators):
    return st.recursive(
        one(*leaves.split()),
        lambda inner: (
            written("{}({})", one(*functions.split()), inner)
            | written("I({} {} {})", inner, one(*operators.split()), inner)
        ),
        max_leaves=3,
    )


def formulas(response, variables):
    terms = st.recursive(
        variables,
        lambda inner: written("({} {} {})", inner, one("+", ":", "*", "/", "%in%"), inner),
        max_leaves=3,
    )
    return written("{} ~ {}{}", response, terms, one("", " - 1", " + x1", " + factor(unit)"))


@st.composite
def damaged(draw, texts, pieces):
    """A text with up to three short stretches replaced."""
    text = draw(texts)
    for _ in range(draw(st.integers(1, 3))):
        at = draw(st.integers(0, len(text)))
        text = text[:at] + draw(one("", *pieces)) + text[at + draw(st.integers(0, 4)) :]
    return text


SENSIBLE = formulas(
    one("y", "log(y)", "I(y / x1)"),
    expressions("x1 x2 time", "abs scale", "+ * /") | one("group", "late", "poly(x1, 2)"),
)
WILD_TERMS = expressions(
    "x1 x2 y unit time group late . 0 1 -1 2 1e308 1e-320 NA Inf NULL TRUE 'a' absent c(1,2)",
    "log exp sqrt lag lead diff factor as.numeric scale poly offset mean is.na cut - ! unknown",
    "+ - * / ^ : %% %in% == < & |",
)
WILD = formulas(one("y") | WILD_TERMS, WILD_TERMS)
FORMULA_PIECES = [*"()~+-*:^|,.`'\"\\#$[{=\n\0é", "~.", "%%", "1e", "0x", "'\\q'", "a#b"]


def check_sound(outcome):
    if isinstance(outcome, pcsepy.PcseError):
        assert str(outcome).strip()
        return
    assert np.isfinite(np.asarray(outcome.coef)).all()
    assert len(outcome.tidy()) == len(outcome.coef) > 0
    assert str(outcome)


@holds(30, formula=SENSIBLE, call=one(*CALLS))
def test_a_sensible_formula_mostly_gives_a_result(formula, call):
    """A well-formed formula over the data's columns is fitted, and the fit can be printed."""
    outcome = attempt(CALLS[call], formula, DATA)
    check_sound(outcome)
    if isinstance(outcome, pcsepy.PcseError):
        set_aside("refused")


@holds(150, formula=WILD | damaged(SENSIBLE | WILD, FORMULA_PIECES) | st.text(), call=one(*CALLS))
def test_any_formula(formula, call):
    """Any string as a formula gives finite coefficients or a PcseError."""
    check_sound(attempt(CALLS[call], formula, DATA))


@holds(10, formula=SENSIBLE, at=st.integers(0, 30))
def test_any_stray_character_in_a_formula(formula, at):
    """A sensible formula with one stray piece, whichever it is, gives a result or a PcseError."""
    for piece in FORMULA_PIECES:
        check_sound(attempt(pcsepy.lm, formula[:at] + piece + formula[at:], DATA))


def from_file(text, call):
    with TemporaryDirectory() as folder:
        path = Path(folder, "panel.csv")
        path.write_bytes(text.encode())
        return call(path)


CSV_PIECES = [
    *',;\t|\n\r"\\.-#% \0é\ufeff',
    *("NA", "NaN", "inf", "1e999", "1e-320", "9" * 25, "TRUE", "2001-02-30", "1990q1", "y", "unit"),
]
TABLES = panels(units=(1, 3), periods=(4, 8), regressors=(1, 1)).map(pl.DataFrame.write_csv)
SOUP = st.lists(one("unit,time,y,x1\n", "1", "2", "3,", *CSV_PIECES)).map("".join)


@holds(80, text=damaged(TABLES, CSV_PIECES) | SOUP | st.text(), call=one(*CALLS))
def test_any_csv_text(text, call):
    """Any text in a CSV file gives a frame or a PcseError, and so does a regression on the file."""
    assert isinstance(attempt(from_file, text, pcsepy.read), pl.DataFrame | pcsepy.PcseError)
    check_sound(attempt(from_file, text, lambda path: CALLS[call]("y ~ x1", path)))


@holds(20, data=panels(), separator=one(*",;\t"), null=one("", "NA"), ending=one("\n", "\r\n"))
def test_an_undamaged_file_gives_the_result_of_its_frame(data, separator, null, ending):
    """A panel written as CSV is read back to the dense result."""
    text = data.write_csv(separator=separator, null_value=null, line_terminator=ending)
    problem = Problem("xtpcse", data, {"pairwise": True})

    def call(path):
        return pcsepy.xtpcse(problem.formula, path, INDEX, pairwise=True)

    textbook, fit = consult(problem, lambda: from_file(text, call))
    textbook.assert_matches(fit)
