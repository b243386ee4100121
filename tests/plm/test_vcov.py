"""The covariances on other fits than plm's, their inputs, and what they say of themselves."""

import tracemalloc

import numpy as np
import polars as pl
import pytest
from numpy.testing import assert_allclose

import pcsepy
from pcsepy import (
    PcseError,
    PcseWarning,
    coeftest,
    lm,
    pcse,
    pdata_frame,
    plm,
    prais,
    vcovBK,
    vcovCL,
    vcovHC,
    vcovNW,
    vcovSCC,
    xtpcse,
)
from tests.oracle import dense

pytestmark = pytest.mark.filterwarnings("ignore::pcsepy.PcseWarning")

FORMULA, INDEX = "y ~ x1 + x2", ("unit", "year")
PANEL = ["vcovBK", "vcovSCC", "vcovNW", "vcovDC"]


def test_beck_katz_by_time_is_pairwise_pcse(gapped):
    found = vcovBK(plm(FORMULA, gapped, model="pooling"), cluster="time")
    assert_allclose(found.values, pcse(lm(FORMULA, gapped), *INDEX, pairwise=True).vcov.values)


@pytest.mark.parametrize("function", PANEL)
@pytest.mark.parametrize(
    "estimator",
    [
        lambda data: xtpcse(FORMULA, data, INDEX, correlation="ar1", pairwise=True),
        lambda data: prais(FORMULA, data, INDEX),
        lambda data: lm(FORMULA, pdata_frame(data, INDEX), weights="w"),
    ],
    ids=["xtpcse", "prais", "weighted"],
)
def test_other_fits_use_their_transformed_rows(unbalanced, estimator, function):
    fit = estimator(unbalanced)
    unit, period = (unbalanced[name].to_numpy() for name in INDEX)
    rows = dense.Rows(fit.model_matrix(True), fit.response(True), unit, period, None)
    expected = dense.panel_covariance(rows, function, np.bincount(unit).max(), type="HC3")
    assert_allclose(getattr(pcsepy, function)(fit, type="HC3").values, expected)


@pytest.mark.parametrize("function", [*PANEL, "vcovHC", "vcovCL"])
def test_absorbed_effects_count_as_dummies(unbalanced, function):
    options = {"correlation": "ar1", "pairwise": True}
    absorbed = xtpcse(FORMULA, unbalanced, INDEX, absorb="year", **options)
    explicit = xtpcse(f"{FORMULA} + factor(year)", unbalanced, INDEX, **options)
    covariance = getattr(pcsepy, function)
    expected = covariance(explicit, type="HC1")[1:3, 1:3]
    assert_allclose(covariance(absorbed, type="HC1").values, expected.values)
    with pytest.raises(PcseError, match="leverage of the effects"):
        covariance(absorbed, type="HC2")


def test_clustering_a_within_fit_counts_the_dummies(gapped):
    expected = vcovCL(lm(f"{FORMULA} + factor(unit)", gapped), "unit")[1:3, 1:3]
    assert_allclose(vcovCL(plm(FORMULA, gapped), "unit").values, expected.values)


def test_a_between_fit_has_robust_errors_of_its_means(unbalanced):
    fit = plm(FORMULA, unbalanced, model="between")
    assert_allclose(vcovCL(fit).values, vcovHC(lm(FORMULA, fit.augment()), "HC1").values)


def test_ways_to_name_clusters(gapped):
    fit, used = lm(FORMULA, gapped), gapped.drop_nulls(["y", "x1", "x2"])
    one, two = vcovCL(fit, "region").values, vcovCL(fit, ["region", "year"]).values
    for given in ("~ region", ["region"], gapped["region"], used["region"].to_list()):
        assert_allclose(vcovCL(fit, given).values, one)
    for given in (
        "~ region + year",
        gapped.select("region", "year"),
        [used["region"].to_list(), used["year"].to_numpy()],
        {"a": gapped["region"], "b": gapped["year"].to_list()},
    ):
        assert_allclose(vcovCL(fit, given).values, two)


def test_omega_is_in_input_order(gapped):
    fit = lm(FORMULA, pdata_frame(gapped, INDEX), weights="w")
    scaled = fit.residuals * fit.stored["weights"]
    assert_allclose(vcovHC(fit, omega=scaled**2).values, vcovHC(fit, "HC0").values)
    by_function = vcovHC(fit, omega=lambda residuals, diaghat, df: residuals**2 / (1 - diaghat))
    assert_allclose(by_function.values, vcovHC(fit, "HC2").values)


def test_weights_of_one_over_all_lags_cluster_by_unit(gapped):
    fit = plm(FORMULA, gapped)
    assert_allclose(vcovNW(fit, maxlag=9, wj=lambda j, maxlag: 1).values, vcovHC(fit).values)


def test_the_summary_names_the_covariance_and_gives_its_notes(balanced):
    fit = plm(FORMULA, balanced)
    text = " ".join(str(coeftest(fit, vcovBK(fit, "HC1"))).split())
    assert "cluster='group' (unit), HC1" in text
    assert "only 12 clusters" in text and "are cluster='time'" in text
    assert vcovSCC(fit).method == "Driscoll-Kraay over year, maxlag 1, HC0"
    assert vcovHC(fit, "arellano", "sss", "time").method.endswith("year (8 clusters), sss")


def test_fifteen_clusters_need_no_note(gapped):
    assert vcovHC(plm(FORMULA, gapped)).notes == vcovCL(lm(FORMULA, gapped), "unit").notes == ()


def test_doubtful_conventions_warn(gapped):
    with pytest.warns(PcseWarning, match="count as one lag apart"):
        vcovSCC(plm(FORMULA, gapped))
    with pytest.warns(PcseWarning, match="smaller maxlag"):
        vcovNW(plm(FORMULA, gapped), maxlag=10)
    with pytest.warns(PcseWarning, match="not that of the weighted rows"):
        vcovCL(lm(FORMULA, gapped, weights="w"), "unit", "HC2")
    with pytest.warns(PcseWarning, match="meant for several"):
        vcovCL(lm(FORMULA, gapped), "unit", multi0=True)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda data: vcovBK(lm(FORMULA, data)), "panel index"),
        (lambda data: vcovBK(data), "fitted model"),
        (lambda data: vcovBK(plm(FORMULA, data), cluster="unit"), "'group' or 'time'"),
        (lambda data: vcovHC(plm(FORMULA, data), type="HC5"), "type must be"),
        (lambda data: vcovHC(plm(FORMULA, data), omega=1), "no option 'omega'"),
        (lambda data: vcovHC(lm(FORMULA, data), cluster="group"), "use vcovCL"),
        (lambda data: vcovHC(lm(FORMULA, data), omega=[1, 2]), "omega must give"),
        (lambda data: vcovHC(plm(FORMULA, data, subset="unit == 1")), "two or more"),
        (lambda data: vcovSCC(plm(FORMULA, data), maxlag=-1), "whole number"),
        (lambda data: vcovSCC(plm(FORMULA, data), wj="bartlett"), "wj must be"),
        (lambda data: vcovCL(lm("x1 ~ 1", data), "y"), "y is missing"),
        (lambda data: vcovCL(lm(FORMULA, data), [1, 2, 3]), "has 3 values"),
        (lambda data: vcovCL(lm("y ~ region", data), "region", "HC2"), "one cluster alone"),
        (lambda data: vcovCL(plm(FORMULA, data, model="between"), "f"), "are means"),
    ],
)
def test_errors(gapped, call, message):
    with pytest.raises(PcseError, match=message):
        call(gapped)


def test_memory_is_linear_in_the_rows():
    """A matrix of units by units would take 800 MB, and their dummies 4 GB."""
    rng, cells = np.random.default_rng(0), np.arange(50_000)
    columns = {name: rng.normal(size=len(cells)) for name in ("y", "x1", "x2")}
    data = pl.DataFrame({"unit": cells // 5, "year": cells % 5, **columns})
    data = data.filter(rng.random(len(cells)) < 0.9)
    plm(FORMULA, data.head(100))
    tracemalloc.start()
    try:
        fit = plm(FORMULA, data, effect="twoways")
        for function in (*PANEL, "vcovHC"):
            getattr(pcsepy, function)(fit)
        vcovBK(fit, cluster="time")
        vcovCL(plm(FORMULA, data, model="random", effect="twoways"), "~ unit + year", "HC2")
        pcsepy.pggls(FORMULA, data)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 60e6
