"""What is common to all files: paths, keywords, extras, and Parquet."""

import datetime as dt
import subprocess
import sys
from pathlib import Path

import polars as pl
import pytest

from pcsepy import PcseError
from pcsepy.data.frames import as_frame
from pcsepy.data.read import read
from tests.shared import SHARED, needs_shared, shared_data

FRAME = pl.DataFrame(
    {
        "unit": pl.Series(["z", "a"], dtype=pl.Enum(["z", "a"])),
        "day": [dt.date(1990, 1, 31), None],
        "x": [0.1, 2.0],
    }
)


@pytest.mark.parametrize("write", [pl.DataFrame.write_parquet, pl.DataFrame.write_ipc])
@pytest.mark.parametrize("name", ["data.parquet", "misnamed [1].csv"])
def test_typed_files_are_known_by_content_and_keep_their_types(tmp_path, write, name):
    write(FRAME, tmp_path / name)
    frame = read(tmp_path / name)
    assert (frame.schema, frame.rows()) == (FRAME.schema, FRAME.rows())


def test_types_never_round_a_typed_column(tmp_path):
    FRAME.write_parquet(path := tmp_path / "data.parquet")
    assert read(path, types={"unit": str})["unit"].dtype == pl.String
    with pytest.raises(PcseError, match=r"in x, which has 0\.1"):
        read(path, types={"x": int})


@pytest.mark.parametrize("kind", [str, Path])
def test_data_may_be_a_path(saved, kind):
    frame, index = as_frame(kind(saved("x;y\n1;2,5\n")))
    assert (frame.rows(), index) == ([(1, 2.5)], None)


def test_a_wrong_path_says_what_is_there(saved):
    folder = saved("x\n1\n", "growth.csv").parent
    for path, message in [
        (folder / "grwoth.csv", "Did you mean 'growth.csv'"),
        (folder / "absent" / "growth.csv", "There is no folder"),
        (folder, "cannot open"),
        ("http://localhost/growth.csv", "Download it"),
        (3, "path of a file, not int"),
    ]:
        with pytest.raises(PcseError, match=message):
            read(path)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"separator": ",,"}, "separator must be one character"),
        ({"decimal": ",", "thousands": ","}, "different from decimal"),
        ({"skip": -1}, "skip must be a number of lines"),
        ({"encoding": "klingon"}, "not one that Python knows"),
        ({"types": {"X": int}}, "Did you mean 'x'"),
        ({"types": {"x": list}}, "types must be a dict"),
        ({"sheet": 1}, "a text file, for which read.. does not take sheet"),
    ],
)
def test_a_bad_keyword_is_never_ignored(saved, options, message):
    with pytest.raises(PcseError, match=message):
        read(saved("x,y\n1,2\n"), **options)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.dta", b"x,y\n1,2\n", "not a Stata file"),
        ("a.dta", b"<stata_dta><header>", "damaged"),
        ("a.rds", b"X\n\0\0\0\x03\0", "damaged"),
        ("a.xlsx", b"PK\x03\x04\0\0", "damaged"),
        ("a.parquet", b"PAR1\x15\0\0", "damaged"),
        ("a.sav", b"$FL2@(#)", "SPSS"),
    ],
)
def test_damaged_and_foreign_files(saved, name, content, message):
    with pytest.raises(PcseError, match=message):
        read(saved(content, name))


@pytest.mark.parametrize(
    ("module", "content"),
    [
        ("pyreadstat", b"<stata_dta>"),
        ("rdata.parser", b"RDX3\n"),
        ("fastexcel", b"\xd0\xcf\x11\xe0"),
    ],
)
def test_a_missing_extra_is_named_with_its_command(saved, monkeypatch, module, content):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(PcseError, match=f"pip install {module.partition('.')[0]}"):
        read(saved(content))


def test_csv_parquet_and_bundled_data_need_no_extra(tmp_path):
    script = """
import sys
sys.modules.update(dict.fromkeys("pandas pyarrow pyreadstat rdata fastexcel pooch".split()))
import pcsepy.data.frames, pcsepy.data.periods
assert not [name for name in sys.modules if name.startswith(("pcsepy.data.formats", "scipy"))]
from pcsepy.data.datasets import load, read
firms = load("grunfeld")
firms.write_csv("a.csv")
firms.write_parquet("a.parquet")
print(read("a.csv").equals(firms), read("a.parquet").equals(firms))
"""
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.stdout == "True True\n", done.stderr


@needs_shared
def test_the_reference_files_are_read_as_polars_reads_them():
    paths = sorted((SHARED / "data").glob("*.csv"))
    assert paths
    for path in paths:
        assert read(path).equals(shared_data(path.stem)), path.name
