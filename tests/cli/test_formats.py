"""What each format holds, and which stream it goes to."""

import csv
import io
import json

import polars as pl
import pytest

import pcsepy
from pcsepy import datasets, xtpcse
from pcsepy.cli.parser import FORMATS

pytestmark = pytest.mark.filterwarnings("ignore::pcsepy.PcseWarning")

FORMULA, INDEX = "invest ~ mvalue + kstock", ("company", "year")
MODEL = ("grunfeld", FORMULA, "--index", *INDEX)
AR1 = ("xtpcse", *MODEL, "--correlation", "ar1")
GRUNFELD = datasets.load("grunfeld")


@pytest.fixture
def fit():
    return xtpcse(FORMULA, GRUNFELD, INDEX, correlation="ar1")


def strict_json(text):
    return json.loads(text, parse_constant=lambda word: pytest.fail(f"{word} is not JSON"))


def test_text_is_the_summary(cli, fit):
    result = cli(*AR1, "--level", 0.9)
    assert (result.status, result.out) == (0, f"{fit.summary(level=0.9)}\n")
    assert "0.9059774" in result.out


def test_csv_has_every_digit(cli, fit):
    out = cli(*AR1, "--format", "csv", "--level", 0.9).out
    assert pl.read_csv(io.StringIO(out)).equals(fit.tidy(0.9))


def test_json_describes_the_model(cli, fit):
    found = strict_json(cli(*AR1, "--format", "json", "--level", 0.9).out)
    assert found["coefficients"] == fit.tidy(0.9).to_dicts()
    assert found["rho"] == {"rho1": fit.rho[0]}
    assert [found[key] for key in ("nobs", "n_units", "n_periods")] == [200, 10, 20]
    assert (found["notes"], found["r_squared"]) == (fit.notes, fit.r_squared)
    assert found["wald"]["statistic"] == pytest.approx(93.71, abs=0.005)


def test_json_has_each_units_rho(cli):
    found = strict_json(cli("xtpcse", *MODEL, "--correlation", "psar1", "--format", "json").out)
    assert found["rho"] == xtpcse(FORMULA, GRUNFELD, INDEX, correlation="psar1").rho.to_dict()


def test_an_undefined_number_is_null_or_empty(cli):
    words = ("lm", "grunfeld", "invest ~ I(2 * invest)", "--format")
    assert strict_json(cli(*words, "json").out)["coefficients"][1]["p_value"] is None
    assert list(csv.DictReader(io.StringIO(cli(*words, "csv").out)))[1]["p_value"] == ""


@pytest.mark.parametrize("format", ["md", "tex"])
def test_tables_have_the_summarys_figures(cli, format):
    out = cli(*AR1, "--format", format, "--level", 0.9).out
    for figure in ("0.09501572", "0.01299336", "0.9059774", "0.5468", "% conf.", "0.07364"):
        assert figure in out


@pytest.mark.parametrize("format", FORMATS)
def test_notes_and_gaps_are_never_lost(cli, format):
    result = cli(*AR1, "--subset", "year != 1940", "--detail", "--format", format)
    told = result.err if format == "csv" else result.out
    assert "10 rows left out by subset." in told
    assert told.count("1939") == told.count("1941") == 10


@pytest.mark.parametrize("format", FORMATS)
def test_a_warning_is_one_line_on_standard_error(cli, format):
    result = cli("lm", "grunfeld", "invest ~ mvalue + I(-mvalue)", "--format", format)
    assert result.status == 0
    assert result.err.startswith("Warning: I(-mvalue) is left out as aliased")
    assert result.err.count("\n") == 1
    assert "Warning" not in result.out


def test_awkward_levels_stay_in_their_cells(cli):
    levels = ["a", 'b,"c"\n=1+1', "c;=2+2"]
    pl.DataFrame({"y": [1, 2, 4, 3, 5, 9], "g": levels * 2}).write_parquet("a.parquet")
    rows = list(csv.reader(io.StringIO(cli("lm", "a.parquet", "y ~ g", "--format", "csv").out)))
    assert [row[0] for row in rows[2:]] == [f"g{level}" for level in levels[1:]]
    assert {len(row) for row in rows} == {7}


@pytest.mark.parametrize("format", FORMATS)
def test_diagnose_gives_its_tests_and_its_suggestion(cli, format):
    found = pcsepy.diagnose(pcsepy.lm(FORMULA, pcsepy.pdata_frame(GRUNFELD, INDEX)))
    status, out, err = cli("diagnose", *MODEL, "--format", format)
    assert status == 0
    if format == "text":
        assert out == f"{found}\n"
    elif format == "json":
        assert strict_json(out)["tests"] == found.table.fill_nan(None).to_dicts()
        assert strict_json(out)["suggestion"] == found.suggestion
    elif format == "csv":
        assert pl.read_csv(io.StringIO(out))["p_value"].equals(found.table["p_value"])
        assert found.suggestion in err
    else:
        assert f"{found.table['statistic'][0]:.5g}" in out
        assert f"Suggested: {found.suggestion.partition('(')[0]}(" in out


@pytest.mark.parametrize("format", FORMATS)
def test_diagnose_tells_of_rows_left_out(cli, format):
    result = cli("diagnose", *MODEL, "--subset", "year > 1935", "--format", format)
    assert "10 rows left out by subset." in (result.err if format == "csv" else result.out)
