"""The command line as a process of its own."""

import os
import subprocess
import sys

import pytest

MODEL = ["grunfeld", "invest ~ mvalue", "--index", "company", "year"]
EXTRAS = "maketables matplotlib pyarrow pyreadstat rdata fastexcel pooch dask IPython"


def process(*words, **options):
    options.setdefault("stdout", subprocess.PIPE)
    return subprocess.run([sys.executable, *words], stderr=subprocess.PIPE, text=True, **options)


def without(packages, code):
    return process("-c", f"import sys; sys.modules |= dict.fromkeys({packages.split()})\n{code}")


def test_the_top_level_help_needs_nothing_heavy():
    code = "from pcsepy.cli import main; sys.exit(main(['--help']))"
    done = without("numpy polars scipy formulaic", code)
    assert (done.returncode, done.stderr) == (0, "")
    assert "xtpcse" in done.stdout


def test_every_format_and_etable_work_without_the_extras():
    code = f"""
import pcsepy
from pcsepy.cli import main
for name in ("xtpcse", "diagnose"):
    for format in ("text", "csv", "json", "md", "tex"):
        assert main([name, *{MODEL}, "--format", format]) == 0
fit = pcsepy.lm("invest ~ mvalue", pcsepy.datasets.load("grunfeld"))
print(fit._repr_html_(), *(pcsepy.etable(fit, type) for type in ("text", "md", "html", "tex")))
"""
    done = without(EXTRAS, code)
    assert done.returncode == 0, done.stderr
    assert done.stdout.count("0.141") >= 10


def test_an_ascii_terminal_gets_escapes(tmp_path):
    path = tmp_path / "a.csv"
    path.write_text("y,größe\n1,1\n2,3\n4,4\n", encoding="utf-8")
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    done = process("-m", "pcsepy", "lm", str(path), "y ~ .", env=environment)
    assert (done.returncode, done.stderr) == (0, "")
    assert r"gr\xf6\xdfe" in done.stdout


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX pipes")
def test_a_closed_pipe_ends_quietly():
    reading, writing = os.pipe()
    os.close(reading)
    done = process("-m", "pcsepy", "xtpcse", *MODEL, stdout=writing)
    os.close(writing)
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_full_disk_is_an_error():
    with open("/dev/full", "w") as full:
        done = process("-m", "pcsepy", "--help", stdout=full)
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert done.stderr.startswith("cannot write the result")
