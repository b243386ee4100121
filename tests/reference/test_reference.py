"""Results that Stata printed and R returned.

stata_manuals.json holds the ten tables of Stata's manual entries for xtpcse and xtgls. The other
cases, and their data, are in ../shared.
"""

import json
import warnings
from decimal import Decimal
from pathlib import Path

import numpy as np
import polars as pl
import pytest

import pcsepy
from tests.shared import SHARED, needs_shared, shared_data

MANUALS = Path(__file__).with_name("stata_manuals.json")


def load(path):
    """Decimal keeps the trailing zeros, which tell how many digits were printed."""
    return json.loads(path.read_text(), parse_float=Decimal)


def shared_cases():
    if not SHARED.is_dir():
        return [pytest.param(None, marks=needs_shared)]
    return [c for f in ("stata", "r") for c in load(SHARED / "reference" / f"{f}.json")["cases"]]


def name(case):
    return case and "-".join([case["function"], case["data"], *map(str, case["options"].items())])


def fit_case(case, data):
    if case.get("float32"):
        data = data.with_columns(pl.col(pl.Float64).cast(pl.Float32))
    if "prepare" in case:
        data = data.drop_nulls("redist").sort("id", "year")
        data = data.with_columns(
            pl.int_range(1, pl.len() + 1).over("id").alias("time"),
            pl.col("redist").shift().over("id").alias("redist.lag"),
        )
    data = data.sample(fraction=1, shuffle=True, seed=1)
    options = {k: float(v) if isinstance(v, Decimal) else v for k, v in case["options"].items()}
    formula, index = case["formula"], case["index"]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pcsepy.PcseWarning)
        if case["function"] == "pcse":
            return pcsepy.pcse(pcsepy.lm(formula, data), *index, **options)
        if case["function"] == "panelAR":
            return pcsepy.panelAR(formula, data, *index, **options)
        return getattr(pcsepy, case["function"])(formula, data, index, **options)


def check(case, fit):
    def agree(found, expected, what):
        expected = expected if isinstance(expected, list) else [expected]
        for ours, theirs in zip(np.ravel(found), expected, strict=True):
            if case.get("digits") == "printed":
                half_unit = 0.5 * 10.0 ** Decimal(theirs).as_tuple().exponent
                assert abs(ours - float(theirs)) <= half_unit, what
            else:
                assert ours == pytest.approx(float(theirs), rel=1e-8, abs=0), what

    for key, expected in case["expect"].items():
        if key == "names":
            assert fit.coef.names == expected
        elif key == "stored":
            for item, value in expected.items():
                agree(fit.stored[item], value, item)
        elif key == "rho_first_five":
            agree(fit.rho[:5], expected, key)
        elif key == "Sigma_first_column":
            agree(fit.Sigma[:, 0], expected, key)
        else:
            agree(getattr(fit, key), expected, key)
    assert max(map(len, str(fit).splitlines())) <= 100
    assert all(fit.stored[key] is not NotImplemented for key in fit.stored)


@pytest.mark.parametrize("case", load(MANUALS), ids=name)
def test_stata_manual(case):
    check(case, fit_case(case, pcsepy.datasets.load(case["data"])))


@pytest.mark.parametrize("case", shared_cases(), ids=name)
def test_shared_reference(case):
    check(case, fit_case(case, shared_data(case["data"])))
