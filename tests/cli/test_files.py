"""DATA, and the options that say how to read it."""

import json
from pathlib import Path

import polars as pl
import pytest

from pcsepy import datasets, xtpcse

FORMULA, INDEX = "invest ~ mvalue + kstock", ("company", "year")
GRUNFELD = datasets.load("grunfeld")


def record(cli, *words):
    result = cli(*words, "--format", "json")
    assert result.status == 0, result.err
    return json.loads(result.out)


def estimates(found):
    return {row["term"]: row["estimate"] for row in found["coefficients"]}


@pytest.mark.parametrize("kind", ["csv", "parquet", "ipc"])
def test_a_file_gives_what_the_data_set_does(cli, kind):
    getattr(GRUNFELD, f"write_{kind}")(f"my data.{kind}")
    words = (FORMULA, "--index", *INDEX)
    assert cli("xtpcse", f"my data.{kind}", *words) == cli("xtpcse", "grunfeld", *words)


def test_a_file_wins_over_a_data_set_but_a_folder_does_not(cli):
    GRUNFELD.head(30).write_csv("grunfeld")
    Path("invest2").mkdir()
    assert record(cli, "lm", "grunfeld", FORMULA)["nobs"] == 30
    assert record(cli, "lm", "invest2", "invest ~ 1")["nobs"] == 100


def test_guesses_can_be_replaced(cli):
    Path("a.txt").write_text("title\n1,5\t01\n2,5\t01\n-99\t02\n7,0\t02\n9,0\t02\n")
    words = "--skip 1 --no-header --separator tab --decimal , --missing -99 --types V2=str"
    found = record(cli, "lm", "a.txt", "V1 ~ V2", *words.split())
    assert estimates(found) == pytest.approx({"(Intercept)": 2, "V202": 6})


@pytest.mark.parametrize("sheet", ["2", "2020"])
def test_a_sheet_by_number_or_by_name(cli, sheet):
    pytest.importorskip("fastexcel")
    book = pytest.importorskip("openpyxl").Workbook()
    for page, values in ((book.active, [1, 2, 3]), (book.create_sheet("2020"), [4, 5, 9])):
        for row in [("y", "x"), *zip(values, [0, 1, 2], strict=True)]:
            page.append(row)
    book.save("a.xlsx")
    found = record(cli, "lm", "a.xlsx", "y ~ 1", "--sheet", sheet)
    assert estimates(found) == pytest.approx({"(Intercept)": 6})


def test_statas_labels(cli):
    pandas = pytest.importorskip("pandas")
    pytest.importorskip("pyreadstat")
    frame = pandas.DataFrame({"y": [1.0, 3, 6, 8], "g": pandas.Categorical(list("aabb"))})
    frame.to_stata("a.dta", write_index=False)
    assert list(estimates(record(cli, "lm", "a.dta", "y ~ g"))) == ["(Intercept)", "g"]
    assert list(estimates(record(cli, "lm", "a.dta", "y ~ g", "--labels")))[1] == "gb"


def test_a_pdata_frame_brings_its_index(cli):
    pytest.importorskip("rdata")
    from pcsepy.data.read import read_with_index

    path = Path(__file__).parents[1] / "data" / "samples" / "panel.rds"
    frame, index = read_with_index(path)
    response = next(c.name for c in frame if c.dtype.is_numeric() and c.name not in index)
    found = record(cli, "xtpcse", path, f"{response} ~ 1", "--pairwise")
    assert found["n_units"] == frame[index[0]].n_unique()


@pytest.mark.filterwarnings("ignore::pcsepy.PcseWarning")
def test_delta_makes_spaced_periods_adjacent(cli):
    GRUNFELD.with_columns(pl.col("year") * 5).write_csv("a.csv")
    words = ("xtpcse", "a.csv", FORMULA, "--index", *INDEX, "--correlation", "ar1")
    assert "delta=5" in cli(*words).err
    fit = xtpcse(FORMULA, GRUNFELD, INDEX, correlation="ar1")
    assert record(cli, *words, "--delta", 5)["rho"] == fit.rho.to_dict()


def test_the_index_gives_lm_its_lags(cli):
    assert record(cli, "lm", "grunfeld", "invest ~ lag(invest)", "--index", *INDEX)["nobs"] == 190


def test_a_damaged_file_is_one_line(cli):
    Path("a.parquet").write_bytes(b"PAR1\x15 and no more")
    status, out, err = cli("lm", "a.parquet", FORMULA)
    assert (status, out, err.count("\n")) == (1, "", 1)
    assert err.startswith("cannot read a.parquet")
