"""Run every example in the README and the vignettes, and check the output shown."""

import doctest
import os
import re
import runpy
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from tests.shared import SHARED, needs_shared

ROOT = Path(__file__).parents[1]
VIGNETTES = ROOT / "vignettes"
PAGES = {
    page: page.read_text(encoding="utf-8")
    for page in [ROOT / "README.md", *sorted(VIGNETTES.glob("*.md"))]
}
FLAGS = doctest.NORMALIZE_WHITESPACE | doctest.ELLIPSIS


def pages_with(mark):
    return pytest.mark.parametrize(
        "page", [p for p in PAGES if mark in PAGES[p]], ids=lambda p: p.name
    )


def run_python(*arguments, **options):
    done = subprocess.run(
        [sys.executable, *arguments], capture_output=True, encoding="utf-8", **options
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


@pages_with(">>> ")
@pytest.mark.filterwarnings("ignore::pcsepy.PcseWarning")
def test_python_examples(page, tmp_path, monkeypatch):
    """In a table that sets another tool beside pcsepy, the last column is run too."""
    monkeypatch.chdir(tmp_path)
    examples = doctest.DocTestParser().get_doctest(PAGES[page], {}, page.name, str(page), 0)
    assert not doctest.DocTestRunner(optionflags=FLAGS).run(examples, clear_globs=False).failed
    for table in re.findall(r"^\| (?:R|Stata) \| pcsepy \|\n.*\n((?:\|.*\n)+)", PAGES[page], re.M):
        for code in re.findall(r"\| `([^`]*)` \|$", table, re.M):
            exec(code, examples.globs)


@pages_with("\n$ pcsepy")
def test_command_line_examples(page, tmp_path):
    text = PAGES[page].replace("\\\n", "")
    examples = re.findall(r"^\$ (pcsepy.*)\n((?:(?!\$ |```).*\n)*)", text, re.M)
    assert examples
    for command, shown in examples:
        printed = run_python("-m", *shlex.split(command), cwd=tmp_path)
        assert doctest.OutputChecker().check_output(shown, printed, FLAGS), printed


@pytest.mark.parametrize(
    ("script", "rows"),
    [
        ("stata_manuals", 30),
        pytest.param("alvarez_garrett_lange", 24, marks=needs_shared),
        pytest.param("lupu_pontusson", 11, marks=needs_shared),
        pytest.param("whitten_williams", 12, marks=needs_shared),
    ],
)
def test_a_replication_agrees_in_every_printed_digit(script, rows):
    data = {"PCSEPY_DATA": str(SHARED / "data" / "original")}
    printed = run_python(VIGNETTES / "replications" / f"{script}.py", env=os.environ | data)
    figures = [
        line.split()[1:] for line in printed.splitlines() if re.search(r"\d\.\d+(e-\d+)?$", line)
    ]
    assert len(figures) == rows
    assert all(line[::2] == line[1::2] for line in figures)
    if script == "stata_manuals":
        assert printed.strip().split("\n\n")[0] in PAGES[VIGNETTES / "replications.md"]


def test_the_reference_is_that_of_the_docstrings():
    made = runpy.run_path(str(VIGNETTES / "make_reference.py"))["page"]()
    assert made == PAGES[VIGNETTES / "reference.md"], "Run python vignettes/make_reference.py"


@pages_with("](")
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([\w./-]*)(?:#([\w-]+))?\)", PAGES[page]):
        target = (page.parent / path).resolve() if path else page
        assert target.exists(), path
        if anchor:
            titles = re.findall(r"^#+ (.*)", PAGES[target], re.M)
            assert anchor in [re.sub(r"[^\w -]", "", t).lower().replace(" ", "-") for t in titles]


def test_the_readme_lists_every_page():
    unlisted = [p.name for p in PAGES if f"vignettes/{p.name}" not in PAGES[ROOT / "README.md"]]
    assert unlisted == ["README.md"]
