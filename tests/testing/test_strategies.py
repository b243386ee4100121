"""The strategies draw what they promise, and shrink to examples that can be read."""

import subprocess
import sys
from itertools import combinations

import numpy as np
import pytest
from hypothesis import HealthCheck, find, given, settings
from hypothesis import strategies as st

from pcsepy import PcseError
from pcsepy.testing import panels, stationary_coefficients

SEEDED = settings(
    max_examples=40,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow],
)
SEARCH = settings(SEEDED, max_examples=2000)
SHAPES = ["staggered", "holes", "one_row", "disjoint", "missing", "shuffled"]


def shapes_of(data):
    cells = data.select("unit", "time").rows()
    times = [set(rows["time"]) for rows in data.partition_by("unit")]
    present = {
        "balanced": all(t == times[0] for t in times),
        "staggered": len({(min(t), max(t)) for t in times}) > 1,
        "holes": any(len(t) <= max(t) - min(t) for t in times),
        "one_row": any(len(t) == 1 for t in times),
        "disjoint": any(not a & b for a, b in combinations(times, 2)),
        "missing": len(data.drop_nulls()) < len(data),
        "shuffled": cells != sorted(cells),
    }
    return {name for name, found in present.items() if found}


@settings(SEEDED, max_examples=150)
@given(st.sets(st.sampled_from(SHAPES)), st.data())
def test_a_panel_has_every_shape_asked_for(shapes, source):
    data = source.draw(panels(shapes, units=(2, 4), periods=(4, 7), regressors=(0, 2)))
    found = shapes_of(data)
    assert shapes <= found
    assert not (found - shapes) & {"holes", "missing", "shuffled"}
    assert data.columns == ["unit", "time", "y", "x1", "x2"][: data.width]
    assert not data.select("unit", "time").is_duplicated().any()
    assert 2 <= data["unit"].n_unique() <= 4 and 1 <= data["time"].min() < data["time"].max() <= 7
    assert len(data.drop_nulls()) > data.width - 2


@SEEDED
@given(panels("balanced"))
def test_a_balanced_panel_has_no_irregularity(data):
    assert shapes_of(data) == {"balanced"}


@SEEDED
@given(panels(units=(1, 1)))
def test_one_unit_gives_a_single_series(data):
    assert set(data["unit"]) == {1}


@pytest.mark.parametrize("shape", SHAPES)
def test_the_default_finds_each_shape_and_shrinks_it(shape):
    data = find(panels(), lambda data: shape in shapes_of(data), settings=SEARCH)
    assert data.columns == ["unit", "time", "y", "x1"]
    assert len(data) <= 10 and data["unit"].max() == 2
    assert shapes_of(data) & {"missing", "shuffled"} <= {shape}
    assert all(value == round(value, 2) for value in data["y"].drop_nulls())


def test_the_smallest_panel_is_two_units_by_four_periods():
    data = find(panels(), lambda _: True, settings=SEARCH)
    assert data.select("unit", "time").rows() == [(i, t) for i in (1, 2) for t in (1, 2, 3, 4)]


def test_a_cell_keeps_its_values_as_the_panel_shrinks():
    large = find(panels(units=(5, 5), periods=(9, 9)), lambda _: True, settings=SEARCH)
    small = find(panels(), lambda _: True, settings=SEARCH)
    assert set(small.rows()) < set(large.rows())


@settings(SEEDED, max_examples=200)
@given(stationary_coefficients((1, 5), max_partial=0.9))
def test_coefficients_are_stationary(rho):
    assert 1 <= len(rho) <= 5 and abs(rho[-1]) <= 0.9
    assert np.abs(np.roots([1, *np.negative(rho)])).max() < 1


def test_coefficients_shrink_to_zeros_and_few_decimals():
    assert find(stationary_coefficients(3), lambda _: True, settings=SEARCH) == (0, 0, 0)
    assert find(stationary_coefficients(), lambda rho: rho[0] > 0.55, settings=SEARCH) == (0.6,)


def test_a_coefficient_can_exceed_one():
    assert len(find(stationary_coefficients(), lambda rho: rho[0] > 1, settings=SEARCH)) == 2


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: panels("hole"), "Did you mean 'holes'"),
        (lambda: panels(["balanced", "holes"]), "cannot be both"),
        (lambda: panels("disjoint", units=(1, 1)), "needs two units"),
        (lambda: panels(units=3), "units must be two whole numbers"),
        (lambda: panels(periods=(2, 8)), "from 4 up"),
        (lambda: stationary_coefficients(0), "order"),
        (lambda: stationary_coefficients(max_partial=1), "between 0 and 1"),
    ],
)
def test_bad_arguments_are_explained(call, message):
    with pytest.raises(PcseError, match=message):
        call()


@pytest.mark.parametrize("strategy", [panels, stationary_coefficients])
def test_a_missing_hypothesis_is_named_with_its_install_command(strategy, monkeypatch):
    monkeypatch.setitem(sys.modules, "hypothesis", None)
    with pytest.raises(PcseError, match=r"pip install hypothesis.*\[test\]"):
        strategy()


def test_importing_loads_neither_hypothesis_nor_the_engine():
    code = "import sys, pcsepy.testing; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "hypothesis" not in loaded
    ours = {name.split(".")[1] for name in loaded if name.startswith("pcsepy.")}
    assert ours == {"errors", "testing"}
