"""Every recorded covariance: R's where it is right, and a dense calculation where it is not."""

import numpy as np
import pytest

import pcsepy
from tests.oracle import dense
from tests.oracle.cases import assert_same_covariance, fit_model, label, load

pytestmark = pytest.mark.filterwarnings("ignore::pcsepy.PcseWarning")

CASES = load("covariances.json")
FAILED = [case for case in CASES if "error" in case["expect"]]
FLAWED = [case for case in CASES if "flaw" in case]
RIGHT = [case for case in CASES if "vcov" in case["expect"] and "flaw" not in case]
BETWEEN = [case for case in FAILED if case["model"]["options"].get("model") == "between"]
WEIGHTED_CONST = [case for case in FLAWED if case["flaw"] == "weighted_const"]
DEFINED = [case for case in FAILED + FLAWED if case not in BETWEEN + WEIGHTED_CONST]


def covariance(case):
    return getattr(pcsepy, case["function"])(fit_model(case), **case["options"])


def dense_covariance(case):
    options, rows, variances = case["model"]["options"], dense.rows_of(case), None
    if options.get("model") == "random":
        variances = fit_model(case).stored["sigma2"].values  # test_models holds these to R.
    return dense.panel_covariance(
        dense.transformed(rows, options, variances),
        case["function"],
        np.bincount(rows.unit).max(),
        **case["options"],
    )


def says_r_differs(found):
    return any("R's" in note for note in found.notes)


@pytest.mark.parametrize("case", RIGHT, ids=label)
def test_agrees_with_r(case):
    found = covariance(case)
    assert_same_covariance(found, case["expect"]["vcov"])
    assert not says_r_differs(found) or any("this follows" in note for note in found.notes)


@pytest.mark.parametrize("case", DEFINED, ids=label)
def test_agrees_with_dense_formulas_where_r_fails_or_is_wrong(case):
    found = covariance(case)
    assert_same_covariance(found, dense_covariance(case))
    if "flaw" in case:
        assert says_r_differs(found)
        assert not np.allclose(found.values, case["expect"]["vcov"], rtol=1e-6, atol=0)


@pytest.mark.parametrize(
    "case",
    [
        case
        for case in RIGHT
        if (case["data"], case["model"]["function"]) == ("unbalanced", "plm")
        and not {"method", "inner"} & set(case["options"])
        and (case["function"], case["options"].get("cluster")) != ("vcovSCC", "group")
    ],
    ids=label,
)
def test_the_dense_formulas_agree_with_r_where_it_is_right(case):
    assert_same_covariance(dense_covariance(case), case["expect"]["vcov"])


@pytest.mark.parametrize("case", WEIGHTED_CONST, ids=label)
def test_const_is_a_weighted_fits_own_covariance(case):
    (fit,) = (
        other
        for other in load("models.json")
        if all(other[key] == case[key] for key in ("data", "formula", "model"))
    )
    found = covariance(case)
    assert_same_covariance(found, fit["expect"]["vcov"])
    assert says_r_differs(found)


@pytest.mark.parametrize("case", BETWEEN, ids=label)
def test_a_between_fit_is_refused_as_in_r(case):
    with pytest.raises(pcsepy.PcseError, match="between fit has only means"):
        covariance(case)
