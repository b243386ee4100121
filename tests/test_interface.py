"""The public interface, which every later release must keep."""

import ast
import inspect
import json
import subprocess
import sys
from pathlib import Path

import pytest

import pcsepy
import pcsepy.testing

RELEASED = json.loads(Path(__file__).with_name("interface.json").read_text(encoding="utf-8"))


def parameters(target):
    """Those that go by position and those that must be named, each with its default."""
    found = inspect.signature(target).parameters.values()
    bare = [(p.kind is p.KEYWORD_ONLY, str(p.replace(annotation=p.empty))) for p in found]
    return [[text for named, text in bare if named == which] for which in (False, True)]


@pytest.mark.parametrize("name", RELEASED)
def test_a_released_call_keeps_its_parameters_and_defaults(name):
    """interface.json lists the released calls. Add to it, and never take from it."""
    target = pcsepy
    for part in name.split("."):
        target = getattr(target, part)
    (positional, named), (released_positional, released_named) = parameters(target), RELEASED[name]
    assert positional[: len(released_positional)] == released_positional
    assert set(released_named) <= {*positional, *named}


def test_every_export_is_listed_loads_and_is_known_to_type_checkers():
    source = ast.parse(Path(pcsepy.__file__).read_text(encoding="utf-8"))
    typed = {node.asname for node in ast.walk(source) if isinstance(node, ast.alias)} - {None}
    assert typed == set(pcsepy.__all__) <= set(dir(pcsepy))
    for name in pcsepy.__all__:
        target = getattr(pcsepy, name)
        assert target.__doc__
        assert name in RELEASED or not inspect.isfunction(target)


def test_a_fit_loads_no_extra_and_not_scipy_stats():
    script = (
        "import sys; from pcsepy import *; "
        "str(xtpcse('invest ~ mvalue', datasets.load('grunfeld'), ('company', 'year'))); "
        "print(*sys.modules)"
    )
    loaded = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, check=True, text=True
    )
    extras = {"matplotlib", "maketables", "dask", "pooch", "pyreadstat", "rdata", "hypothesis"}
    assert not (extras | {"scipy.stats"}) & set(loaded.stdout.split())
