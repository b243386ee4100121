"""Draws from a Fit have its rows, its mean and its errors, or the fit is refused."""

from functools import partial

import numpy as np
import polars as pl
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import pcsepy
from pcsepy import PcseError, PcseWarning, Scenario, lm, monte_carlo, pcse, pdata_frame, plm, xtpcse
from pcsepy.simulation.from_fit import FitDraws
from tests.simulation.theory import assert_normal_moments, autocovariances, unit_ar1_covariance

INDEX = ("firm", "year")


def table():
    """Shuffled rows, with two years that no firm has and one that a single firm lacks."""
    drawn = Scenario(3, 16, coef=(1, 1, 1), rho=0.6, correlation=0.6, heteroskedasticity=0.5)
    data = drawn.draw(5).data.select(
        firm=pl.format("f{}", 4 - pl.col("unit")),
        year=pl.col("time") + 1990,
        sales=pl.col("y") + pl.col("unit"),
        x="x1",
        z="x2",
        w=(pl.col("time") % 3 + 0.5) ** 2,
    )
    hole = (pl.col("firm") == "f2") & (pl.col("year") == 2002)
    data = data.filter(~pl.col("year").is_in([1996, 1997]), ~hole)
    return data.with_columns(size=pl.col("sales").exp())[np.random.default_rng(0).permutation(41)]


DATA = table()
PANEL = pdata_frame(DATA, INDEX)


def panels(fit, size):
    return FitDraws(fit).panels(np.random.default_rng(1), size)


def responses(fit, column="sales"):
    return np.array([panel[column].to_numpy() for panel in panels(fit, 10_000)])[:, fit.sample]


def covariance(fit):
    """Of the errors of the rows used, in input order, from the fit's public members."""
    rows = DATA.filter(fit.sample)
    unit = np.array([fit.Sigma.names.index(firm) for firm in rows["firm"]])
    time, sigma = rows["year"].to_numpy() - 1991, np.asarray(fit.Sigma)
    if fit.rho is not None and fit.rho.names == fit.Sigma.names:
        return unit_ar1_covariance(sigma, np.asarray(fit.rho), unit, time)
    gamma = autocovariances([] if fit.rho is None else fit.rho.tolist(), 16)
    return sigma[np.ix_(unit, unit)] * gamma[np.ix_(time, time)]


ESTIMATORS = {
    "ols": partial(lm, "sales ~ x + z"),
    "ar1": partial(xtpcse, "sales ~ x + z", correlation="ar1"),
    "psar1": partial(xtpcse, "sales ~ x + z", correlation="psar1", rhotype="tscorr"),
    "hetonly": partial(xtpcse, "sales ~ x + z", correlation="ar1", hetonly=True),
    "ar2": partial(pcsepy.xtpraisk, "sales ~ x + z", lag=2, pairwise=False),
    "prais": partial(pcsepy.prais, "sales ~ x + z"),
    "gls": partial(pcsepy.xtgls, "sales ~ x + z", panels="hetero"),
    "lags": partial(xtpcse, "sales ~ lag(x) + poly(z, 2)", correlation="ar1"),
    "offset": partial(xtpcse, "sales ~ x + offset(3 * z)", absorb="firm", correlation="ar1"),
    "aliased": partial(xtpcse, "sales ~ x + I(2 * x) + z"),
    "dot": partial(xtpcse, "sales ~ . - size - w - year"),
}


@pytest.mark.filterwarnings("ignore:.*aliased")
@pytest.mark.parametrize("name", ESTIMATORS)
def test_mean_and_covariance(name):
    fit = ESTIMATORS[name](PANEL)
    assert_normal_moments(responses(fit), fit.fitted, covariance(fit))


def test_weights_scale_the_autocorrelated_errors():
    fit = xtpcse("sales ~ x + z", PANEL, weights="w", correlation="ar1")
    root = np.sqrt(DATA["w"].to_numpy() / DATA["w"].mean())
    assert_normal_moments(responses(fit), fit.fitted, covariance(fit) / np.outer(root, root))


@pytest.mark.parametrize(("name", "log"), [("log", np.log), ("log2", np.log2), ("log10", np.log10)])
def test_a_logarithm_is_undone(name, log):
    fit = xtpcse(f"{name}(size) ~ x + z", PANEL)
    assert_normal_moments(log(responses(fit, "size")), fit.fitted, covariance(fit))


@pytest.mark.filterwarnings("ignore::pcsepy.PcseWarning")
@pytest.mark.parametrize(
    ("options", "dummies"),
    [
        ({"model": "pooling"}, ""),
        ({}, "+ firm"),
        ({"effect": "time"}, "+ factor(year)"),
        ({"effect": "twoways"}, "+ firm + factor(year)"),
    ],
)
def test_plm_draws_as_the_model_with_dummies_does(options, dummies):
    fits = plm("sales ~ x + w", PANEL, **options), lm(f"sales ~ x + w {dummies}", PANEL)
    own, expected = (panels(fit, 1)[0]["sales"].to_numpy() for fit in fits)
    assert_allclose(own, expected, atol=1e-9)


def test_the_same_formula_finds_the_same_rows_and_regressors():
    data = DATA.with_columns(z=pl.when(pl.col("z") < 1.2).then("z"))
    formula = "sales ~ lag(x) + scale(z)"
    fit = xtpcse(formula, data, INDEX, subset="year > 1992")
    first, second = panels(fit, 2)
    assert first.data.drop("sales").equals(data.drop("sales")) and first.index == INDEX
    assert first["sales"].is_not_null().to_list() == fit.sample.tolist()
    assert not first["sales"].equals(second["sales"])
    again = xtpcse(formula, first)
    assert_array_equal(again.sample, fit.sample)
    assert_array_equal(again.model_matrix(), fit.model_matrix())
    assert_allclose(fit.response(), data["sales"].filter(fit.sample))


def test_an_index_that_came_from_pcse():
    fit = pcse(lm("sales ~ x + z", DATA), *INDEX)
    assert_normal_moments(responses(fit), fit.fitted, covariance(fit))
    doubled = pl.concat([DATA, DATA[:2]])
    fit = pcse(lm("sales ~ x", doubled, subset=np.arange(43) < 41), *INDEX)
    with pytest.warns(PcseWarning, match="2 rows left out"):
        assert_array_equal(xtpcse(fit.formula, panels(fit, 1)[0]).sample, fit.sample)


def test_one_series():
    fit = pcsepy.prais("sales ~ x + z", DATA.filter(firm="f1"), "year")
    years = DATA.filter(firm="f1")["year"].to_numpy()
    expected = unit_ar1_covariance(fit.Sigma.values, fit.rho.values, np.zeros(14, int), years)
    assert_normal_moments(responses(fit), fit.fitted, expected)


def test_the_spread_of_ols_is_the_panel_corrected_standard_error():
    fit = xtpcse("sales ~ x + z", PANEL, weights="w")
    table = monte_carlo(fit, {"a": partial(lm, fit.formula, weights="w")}, reps=1500, seed=1)
    assert table["truth"].to_list() == fit.coef.tolist()
    assert ((table["rmse"] - pl.Series(fit.se.tolist())).abs() < 3 * table["rmse_mcse"]).all()
    assert (table["bias"].abs() < 3 * table["bias_mcse"]).all()


def test_an_indefinite_sigma_is_repaired_with_one_warning():
    # Each pair of units is seen in two periods of its own, with opposite errors.
    data = {
        "unit": [1, 1, 2, 2, 2, 2, 3, 3, 1, 1, 3, 3],
        "time": [1, 2, 1, 2, 3, 4, 3, 4, 5, 6, 5, 6],
        "y": [1, -1, -1, 1, 1, -1, -1, 1, 1, -1, -1, 1],
    }
    data["x"] = [1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 6]
    data["y"] = np.add(data["y"], data["x"])
    fit = lm("y ~ x", pdata_frame(data, ("unit", "time")))
    with pytest.warns(PcseWarning, match=r"not positive semi-definite.*up to 0\.5\.") as caught:
        draws = responses(fit, "y")
    assert len(caught) == 1
    together = np.equal.outer(data["time"], data["time"])
    assert_normal_moments(draws, np.array(data["x"]), 1.5 * np.eye(12) - 0.5 * together)


def with_column(**columns):
    return pdata_frame(DATA.sort(INDEX).with_columns(**columns), INDEX)


TRENDING = with_column(sales=1.5 ** (pl.col("year") - 1990))
ADJACENT = pl.col("year").diff().over("firm") == 1
LAGGED = with_column(old=pl.when(ADJACENT).then(pl.col("sales").shift().cast(pl.Float32)))


@pytest.mark.filterwarnings("ignore::pcsepy.PcseWarning")
@pytest.mark.parametrize(
    ("fit", "reason"),
    [
        (lambda: lm("sales ~ x", DATA), "no index"),
        (lambda: xtpcse("sales ~ lag(sales)", PANEL), "lagged response is among"),
        (lambda: xtpcse("sales ~ x + old", LAGGED), "regressor old is a lagged response"),
        (lambda: xtpcse("sales ~ lead(sales)", PANEL), r"term lead\(sales\) reads sales"),
        (lambda: xtpcse("sales ~ x + offset(sales / 2)", PANEL), "offset.* reads sales"),
        (lambda: xtpcse("sales ~ x", PANEL, subset="sales > 0"), "subset reads sales"),
        (lambda: xtpcse("size ~ x", PANEL, weights="size"), "weights reads size"),
        (lambda: xtpcse("year ~ x", PANEL), "index reads year"),
        (lambda: pcsepy.franzese("sales ~ x", PANEL, variance="~ lag(sales)"), "variance model"),
        (lambda: xtpcse("sqrt(size) ~ x", PANEL), "neither a column nor"),
        (lambda: xtpcse("log(size, 3) ~ x", PANEL), "neither a column nor"),
        (lambda: xtpcse("diff(sales) ~ x", PANEL), "neither a column nor"),
        (lambda: xtpcse("b ~ x", with_column(b=pl.col("sales") > 3)), "only two values"),
        (lambda: xtpcse("b ~ x", with_column(b=2 * pl.col("x"))), "perfect fit"),
        (lambda: xtpcse("sales ~ x", TRENDING, correlation="ar1"), "not stationary"),
        (lambda: xtpcse("sales ~ x", TRENDING, correlation="psar1"), "for firm f1, f2 and f3"),
        (lambda: pcsepy.prais_winsten("sales ~ x", PANEL), "gap in year as adjacent"),
        (lambda: pcsepy.xtgls("sales ~ x", PANEL, corr="ar1", force=True), "gap in year"),
        (lambda: pcsepy.panelAR("sales ~ x", PANEL, *INDEX), "gap in year"),
        (lambda: pcsepy.panelAR("sales ~ x", PANEL, *INDEX, seq_times=True), "seq_times"),
        (lambda: pcse(lm("sales ~ lag(x)", PANEL), "year", "firm", True), "one index"),
        (lambda: plm("sales ~ x", PANEL, model="random"), "'random' model"),
        (lambda: plm("sales ~ x", PANEL, model="between"), "'between' model"),
        (lambda: plm("sales ~ x", PANEL, model="fd"), "'fd' model"),
        (lambda: plm("sales ~ x", PANEL, weights="w"), "without the weights"),
        (lambda: pcsepy.pggls("sales ~ x", PANEL, model="pooling"), "errors of pggls"),
        (
            lambda: pcsepy.prais(
                "sales ~ x", PANEL, corc=True, subset="firm < 'f3' | year == 1999"
            ),
            "no variance for firm f3",
        ),
    ],
)
def test_refusals(fit, reason):
    source = fit()
    with pytest.raises(PcseError, match=f"cannot be simulated faithfully: .*{reason}"):
        monte_carlo(source, {"a": partial(lm, "sales ~ x")}, reps=1)
