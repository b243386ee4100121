"""The dense formulas reproduce what Stata printed and R returned."""

from decimal import Decimal

import numpy as np
import polars as pl
import pytest

from pcsepy import datasets
from pcsepy.testing import dense
from property_tests.textbook import TEXTBOOK
from tests.reference.test_reference import MANUALS, load, name, shared_cases
from tests.shared import shared_data


def is_plain(case):
    """Whether the formula is a sum of columns, since the dense code reads no formulas."""
    return not isinstance(case, dict) or not ("(" in case["formula"] or "prepare" in case)


def check(case, data):
    if case.get("float32"):
        data = data.with_columns(pl.col(pl.Float64).cast(pl.Float32))
    index = case["index"]
    if len(index) == 1:
        data, index = data.with_columns(series=1), ["series", *index]
    y, terms = case["formula"].removesuffix(" - 1").split(" ~ ")
    data = data.sample(fraction=1, shuffle=True, seed=1)
    intercept = not case["formula"].endswith(" - 1")
    sample = dense.Sample.from_frame(data, y, terms.split(" + "), index, intercept=intercept)
    options = {k: float(v) if isinstance(v, Decimal) else v for k, v in case["options"].items()}
    estimate = TEXTBOOK[case["function"]](sample, **options)

    found = {"coef": estimate.coef, "se": estimate.se}
    if estimate.rho is not None:
        found |= {"rho": estimate.rho.ravel(), "rho_first_five": estimate.rho.ravel()[:5]}
    if estimate.Sigma is not None:
        found["Sigma_first_column"] = estimate.Sigma[:, 0]
    for key in {"coef", "se", "rho", "rho_first_five", "Sigma_first_column"} & set(case["expect"]):
        for ours, theirs in zip(found[key], np.ravel(case["expect"][key]), strict=True):
            if case.get("digits") == "printed":
                assert abs(ours - float(theirs)) <= 0.5 * 10.0 ** theirs.as_tuple().exponent, key
            else:
                assert ours == pytest.approx(float(theirs), rel=1e-8, abs=0), key


@pytest.mark.parametrize("case", load(MANUALS), ids=name)
def test_stata_manual(case):
    check(case, datasets.load(case["data"]))


@pytest.mark.parametrize("case", list(filter(is_plain, shared_cases())), ids=name)
def test_shared_reference(case):
    check(case, shared_data(case["data"]))
