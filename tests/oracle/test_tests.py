"""The specification tests, linearHypothesis and coeftest against the results recorded from R."""

import numpy as np
import pytest

import pcsepy
from pcsepy import PcseError
from tests.oracle.cases import assert_close, data_for, fit_model, label, load, vcov_option
from tests.specification.dense import durbin_watson_lower_tail

pytestmark = pytest.mark.filterwarnings("ignore::pcsepy.PcseWarning")

CASES = load("tests.json")
# R's exact p-value for these 96 rows moves in the fifth digit as its `iterations` is raised.
UNSTABLE = ("balanced-plm-y~x1+x2-random-pdwtest", "balanced-plm-y~x1+x2-within-twoways-pdwtest")
REFUSALS = ("only relevant for", "needs to be a", "must be a within", "type must be one of")


def where(condition):
    return pytest.mark.parametrize("case", [c for c in CASES if condition(c)], ids=label)


def run(case, **changes):
    function, options = getattr(pcsepy, case["function"]), case["options"] | changes
    if "vcov" in options:
        options["vcov"] = vcov_option(options["vcov"])
    if case["function"] == "phtest" and "other" not in case:
        return function(case["formula"], data_for(case), index=case["index"], **options)
    others = [fit_model(case, "other")] if "other" in case else []
    return function(fit_model(case), *others, **options)


def assert_same_pvalue(found, expected, case):
    # In R these p-values are differences from 1, so they have no digits below 1e-14.
    floor = 1e-14 if case["function"] in ("dwtest", "pdwtest", "Box_test") else 0
    np.testing.assert_allclose(found, expected, rtol=1e-6, atol=floor)


@where(lambda c: "error" not in c["expect"] and "flaw" not in c and label(c) not in UNSTABLE)
def test_agrees_with_r(case):
    found, expect = run(case), case["expect"]
    assert_close(found.statistic, expect["statistic"])
    if expect["pvalue"] is None:
        assert found.pvalue is None
    else:
        assert_same_pvalue(np.asarray(found.pvalue), expect["pvalue"], case)
    if case["function"] == "coeftest":
        assert_close(found.se, expect["se"])
        return
    assert ([] if found.df is None else np.ravel(found.df).tolist()) == expect["df"]
    if case["function"] == "linearHypothesis":
        assert found.statistic_name == expect["test"]
    elif case["function"] != "white_test" and "vcov" not in case["options"]:
        assert found.method.split() == expect["method"].split()
    assert max(map(len, str(found).splitlines())) <= 100


@where(lambda case: any(words in case["expect"].get("error", "") for words in REFUSALS))
def test_the_wrong_kind_of_fit_is_refused_as_in_r(case):
    with pytest.raises(PcseError, match=r'needs (a plm fit with model=|effect=)"'):
        run(case)


@where(lambda case: case.get("flaw") == "dw_fallback")
def test_where_r_falls_back_its_figure_is_the_normal_approximation(case):
    approximate, exact = run(case, exact=False), run(case)
    assert_close(exact.statistic, case["expect"]["statistic"])
    assert_same_pvalue(approximate.pvalue, case["expect"]["pvalue"], case)
    assert any("exact=False" in note for note in exact.notes)


@where(lambda case: case.get("flaw") == "fd_hc1")
def test_hc1_on_differences_counts_the_differenced_rows(case):
    fit = fit_model(case)
    levels, k = int(fit.sample.sum()), len(fit.coef)
    ratio = (fit.nobs - k) / (levels - k)
    power = 0.5 if case["function"] == "coeftest" else 1
    assert_close(run(case).statistic, np.multiply(case["expect"]["statistic"], ratio**power))


@where(lambda case: case.get("flaw") in ("two_way_random", "aux_invariant"))
def test_a_difference_from_r_is_noted(case):
    """tests/specification checks these figures against dense calculations."""
    found = run(case)
    assert found.statistic != pytest.approx(case["expect"]["statistic"], rel=1e-4)
    assert any("R" in note.split() or "R's" in note for note in found.notes)


@where(lambda case: label(case) in UNSTABLE or case.get("flaw") == "dw_fallback")
def test_exact_pvalues_that_r_cannot_compute(case):
    fit, found = fit_model(case), run(case, alternative="greater")
    x = fit.model_matrix(transformed=True)
    if "(Intercept)" not in fit.coef.names:
        x = np.column_stack([np.ones(len(x)), x])
    assert_close(found.statistic, case["expect"]["statistic"])
    assert_close(found.pvalue, durbin_watson_lower_tail(found.statistic, x))
