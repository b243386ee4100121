"""The members of a Fit, for each of plm's models."""

import pickle

import numpy as np
import polars as pl
import pytest
from numpy.testing import assert_allclose

from pcsepy import PcseError, PcseWarning, coeftest, lm, pdata_frame, pggls, plm
from pcsepy.estimators.notes import Notes
from pcsepy.estimators.plm import fit_sample

pytestmark = pytest.mark.filterwarnings("ignore::pcsepy.PcseWarning")

FORMULA = "y ~ x1 + x2"
KINDS = [
    *({"model": "within", "effect": effect} for effect in ("individual", "time", "twoways")),
    *({"model": "random", "effect": effect} for effect in ("individual", "twoways")),
    *({"model": "between", "effect": effect} for effect in ("individual", "time")),
    *({"model": model, "effect": "individual"} for model in ("pooling", "fd")),
]
each_kind = pytest.mark.parametrize("kind", KINDS, ids=lambda kind: "-".join(kind.values()))


def complete(data):
    return data.drop_nulls(["y", "x1", "x2"])


@each_kind
def test_members_fit_together(gapped, kind):
    fit = plm(FORMULA, gapped, **kind)
    table, x, y = fit.augment(), fit.model_matrix(True), fit.response(True)
    assert len(table) == len(x) == len(fit.predict()) == fit.nobs == fit.glance()["nobs"][0]
    assert_allclose(np.linalg.lstsq(x, y, rcond=None)[0], fit.coef.values)
    assert_allclose(table["resid"], fit.residuals)
    if kind != {"model": "random", "effect": "twoways"}:
        assert_allclose(fit.fitted, x @ fit.coef.values)
        assert_allclose(fit.residuals, y - fit.fitted, atol=1e-12)
    assert_allclose(fit.response(), complete(gapped)["y"])
    assert_allclose(fit.model_matrix()[:, -2:], complete(gapped).select("x1", "x2"))
    assert all(fit.stored[name] is not None for name in fit.stored if name != "weights")


@each_kind
def test_prints_in_100_columns_and_pickles(gapped, kind):
    unit, time = "a_long_name_for_the_unit_" * 3, "a_long_name_for_the_period_" * 3
    fit = plm(FORMULA, gapped.rename({"unit": unit, "year": time}), **kind)
    text = str(fit.summary(detail=True))
    assert max(map(len, text.splitlines())) <= 100
    assert str(pickle.loads(pickle.dumps(fit)).summary(detail=True)) == text


@each_kind
def test_any_model_can_be_fitted_to_the_sample_of_another(gapped, kind):
    sample = plm(FORMULA, gapped, effect="twoways")._estimate.sample
    estimate = fit_sample(sample, kind["model"], kind["effect"], "swar", Notes())
    assert_allclose(estimate.covariance, plm(FORMULA, gapped, **kind).vcov.values)
    assert bool(estimate.sample.absorbed) == (kind["model"] == "within")


@each_kind
def test_an_offset_is_taken_from_the_response(gapped, kind):
    fit, moved = plm("y ~ x1 + offset(x2)", gapped, **kind), plm("I(y - x2) ~ x1", gapped, **kind)
    assert_allclose(fit.coef.values, moved.coef.values)
    assert_allclose(fit.residuals, moved.residuals, atol=1e-12)
    if kind["model"] in ("pooling", "between", "fd"):
        assert_allclose(fit.predict(), fit.fitted)
    assert any("ignores it" in note for note in fit.notes)


@pytest.mark.parametrize(
    ("effect", "dummies"),
    [
        ("individual", "factor(unit)"),
        ("time", "factor(year)"),
        ("twoways", "factor(unit) + factor(year)"),
    ],
)
def test_within_predicts_as_dummies_do(gapped, effect, dummies):
    fit, ols = plm(FORMULA, gapped, effect=effect), lm(f"{FORMULA} + {dummies}", gapped)
    new = complete(gapped).head(9).with_columns(pl.col("x1") + 3)
    assert_allclose(fit.predict(), ols.fitted)
    assert_allclose(fit.predict(new), ols.predict(new))
    with pytest.raises(PcseError, match="did not see"):
        fit.predict(new.with_columns(unit=99, year=99))


@pytest.mark.parametrize("model", ["random", "pooling", "between"])
def test_new_rows_are_predicted_by_xb(unbalanced, model):
    fit = plm(FORMULA, unbalanced, model=model)
    x = np.array([[1, 2.0, 3.0], [1, -1.0, 0.5]])
    found = fit.predict({"x1": x[:, 1], "x2": x[:, 2]}, se_fit=True)
    assert_allclose(found["fit"], x @ fit.coef.values)
    assert_allclose(found["se_fit"] ** 2, np.diag(x @ fit.vcov.values @ x.T))


def test_between_is_lm_on_the_means(gapped):
    weighted = gapped.with_columns(size=pl.col("unit") + 1)
    means = complete(weighted).group_by("unit").agg(pl.mean("y", "x1", "x2", "size")).sort("unit")
    fit = plm(FORMULA, weighted, model="between", weights="size")
    ols = lm(FORMULA, means, weights="size")
    assert_allclose(fit.vcov.values, ols.vcov.values)
    assert_allclose(fit.predict(se_fit=True), ols.predict(se_fit=True))
    assert_allclose(fit.augment().select("unit", "y", "x1", "x2"), means.drop("size"))


def test_fd_is_lm_on_the_differences_across_gaps(gapped):
    rows = complete(gapped.with_row_index()).sort("unit", "year")
    changes = rows.with_columns(pl.col("y", "x1", "x2").diff().over("unit")).sort("index")
    changes = complete(changes).with_columns(size=pl.col("unit") + 1)
    with pytest.warns(PcseWarning, match=r"differenced across \d+ gaps.*diff\(y\)"):
        fit = plm(FORMULA, gapped, model="fd", weights=gapped["unit"] + 1)
    ols = lm(FORMULA, changes, weights="size")
    assert_allclose(fit.vcov.values, ols.vcov.values)
    assert_allclose(fit.predict(se_fit=True), ols.predict(se_fit=True))
    assert fit.augment()["year"].to_list() == changes["year"].to_list()
    expected = np.full(len(gapped), np.nan)
    has_x = gapped.with_row_index().drop_nulls(["x1", "x2"]).sort("unit", "year")
    has_x = has_x.with_columns(pl.col("x1", "x2").diff().over("unit"))
    expected[has_x["index"]] = ols.predict(has_x)
    assert_allclose(fit.predict(gapped), expected)


@pytest.mark.parametrize("model", ["within", "fd"])
@pytest.mark.parametrize("term", ["z", "I(1e12 * z)", "I(z + x1 - x1)"])
def test_a_wiped_out_regressor_is_aliased(unbalanced, model, term):
    with pytest.warns(PcseWarning, match="aliased"):
        fit = plm(f"y ~ {term} + x1", unbalanced, model=model)
    assert len(fit.aliased) == 1
    assert_allclose(fit.vcov.values, plm("y ~ x1", unbalanced, model=model).vcov.values)


def test_between_wipes_out_deviations_from_the_means(unbalanced):
    data = unbalanced.with_columns(d=pl.col("x2") - pl.mean("x2").over("unit"))
    assert plm("y ~ d + x1", data, model="between").aliased == ["d"]


def test_a_panel_in_two_parts_has_the_degrees_of_freedom_of_dummies(balanced):
    parts = balanced.filter((pl.col("unit") < 7) == (pl.col("year") < 2005))
    fit = plm(FORMULA, parts, effect="twoways")
    ols = lm(f"{FORMULA} + factor(unit) + factor(year)", parts)
    assert_allclose(fit.se.values, ols.se[["x1", "x2"]].values)
    assert any("2 parts" in note for note in fit.notes)


def test_random_effects_without_slopes_are_those_of_the_analysis_of_variance(balanced):
    y = balanced.sort("unit", "year")["y"].to_numpy().reshape(12, 8)
    within = y.var(axis=1, ddof=1).mean()
    fit = plm("y ~ 1", balanced, model="random")
    assert_allclose(fit.stored["sigma2"].values, [within, y.mean(axis=1).var(ddof=1) - within / 8])
    assert "theta: " in str(fit) and f"{within:.7g}" in str(fit)


def test_random_effects_use_z_but_coeftest_uses_t(balanced):
    fit = plm(FORMULA, balanced, model="random")
    assert "P>|z|" in str(fit) and "P>|t|" in str(coeftest(fit))


def test_the_index(balanced):
    expected = plm(FORMULA, balanced, ("unit", "year"), model="fd").coef.values
    moved = balanced.select("y", "x1", "x2", "year", "unit")
    for data, index in [
        (balanced, None),
        (pdata_frame(moved, ("unit", "year")), None),
        (pdata_frame(moved.reverse(), ("unit", "year")), "unit"),
        (moved.drop("year"), "unit"),
        (moved.rename({"year": "time"}), ["unit"]),
    ]:
        assert_allclose(plm(FORMULA, data, index, model="fd").coef.values, expected)


@pytest.mark.parametrize(
    ("formula", "options", "message"),
    [
        ("y ~ x1 | x2", {}, "not supported"),
        (FORMULA, {"model": "ht"}, "model must be"),
        (FORMULA, {"effect": "nested"}, "effect must be"),
        (FORMULA, {"inst_method": "bvk"}, "no option"),
        (FORMULA, {"model": "random", "random_method": "ht"}, "random_method must be"),
        (FORMULA, {"model": "random", "random_dfcor": 4}, "random_dfcor must be"),
        (FORMULA, {"model": "random", "random_dfcor": 1}, "only random_dfcor=3"),
        (FORMULA, {"random_dfcor": 3}, "applies only"),
        (FORMULA, {"model": "random", "subset": "unit == 1"}, "two or more"),
        (FORMULA, {"model": "random", "subset": "year == 2004"}, "no idiosyncratic variance"),
        ("I(2 * x1) ~ x1", {"model": "random"}, "no idiosyncratic variance"),
        (FORMULA, {"model": "fd", "subset": "year == 2004"}, "nothing to difference"),
        ("y ~ z", {}, "nothing is left of z"),
        ("y ~ 1", {}, "no regressor"),
        (FORMULA, {"index": "country"}, "not a column"),
    ],
)
def test_errors(unbalanced, formula, options, message):
    with pytest.raises(PcseError, match=message):
        plm(formula, unbalanced, **options)


@pytest.mark.parametrize("model", ["within", "pooling", "fd"])
def test_pggls_members_fit_together(balanced, model):
    fit = pggls(FORMULA, balanced.reverse(), model=model)
    x, y = fit.model_matrix(True), fit.response(True)
    assert_allclose(np.linalg.lstsq(x, y, rcond=None)[0], fit.coef.values)
    assert_allclose(np.linalg.inv(x.T @ x), fit.vcov.values)
    assert_allclose(fit.predict(), fit.fitted if model == "fd" else fit.response() - fit.residuals)
    assert str(pickle.loads(pickle.dumps(fit))) == str(fit)
    assert not fit.notes


def test_pggls_warns_of_a_covariance_that_it_cannot_trust(balanced, unbalanced):
    with pytest.warns(PcseWarning, match="8 values of year are too few"):
        pggls(FORMULA, balanced, effect="time")
    with pytest.warns(PcseWarning, match="not positive definite"):
        pggls(FORMULA, unbalanced)


def test_pggls_leaves_out_a_wiped_out_regressor(balanced):
    fit = pggls("y ~ x1 + z + x2", balanced)
    assert fit.aliased == ["z"]
    assert_allclose(fit.vcov.values, pggls(FORMULA, balanced).vcov.values)
