"""xtpraisk, prais, praisk, prais_winsten and panelAR, beyond their recorded results."""

import warnings

import numpy as np
import polars as pl
import pytest
from scipy.stats import multivariate_normal

from pcsepy import (
    PcseError,
    PcseWarning,
    datasets,
    panelAR,
    pdata_frame,
    prais,
    prais_winsten,
    praisk,
    vcovPC,
    xtpcse,
    xtpraisk,
)
from tests.panels import (
    FORMULA,
    INDEX,
    arrays,
    close,
    follows,
    ols,
    pairwise_vcov,
    panel,
    process_covariance,
    shuffled,
)

RAGGED = panel(units=7, periods=40, missing=0.12)
EXPLOSIVE = panel().with_columns(
    y=pl.col("y") + 1.3 ** (pl.col("time") - 1985) * (pl.col("unit") - 3.5)
)
X, Y, UNIT, TIME = arrays(RAGGED)


def whitener(rho):
    return np.linalg.inv(np.linalg.cholesky(process_covariance(rho, UNIT, TIME)))


def unit_moments(e, order):
    """Linden's equations 6 and 7, term by term, with each unit's number of adjacent pairs."""
    run = np.cumsum(~follows(UNIT, TIME))
    for unit in np.unique(UNIT):
        a, b = np.zeros((order, order)), np.zeros(order)
        runs = [e[run == r] for r in np.unique(run[unit == UNIT])]
        for u in (u for u in runs if len(u) > order):
            for j in range(1, order + 1):
                b[j - 1] += sum(u[t] * u[t - j] for t in range(j, len(u)))
                for i in range(1, order + 1):
                    a[i - 1, j - 1] += sum(u[t - i] * u[t - j] for t in range(max(i, j), len(u)))
        yield a, b, sum(len(u) - 1 for u in runs)


@pytest.mark.parametrize("order", [1, 2, 3, 4])
@pytest.mark.parametrize("np1", [False, True])
def test_xtpraisk_is_dense_gls_with_the_mean_of_the_units_estimates(order, np1):
    e = ols(X, Y)[1]
    a, b, pairs = map(np.array, zip(*unit_moments(e, order), strict=True))
    rho = np.average([np.linalg.solve(*ab) for ab in zip(a, b, strict=True)], 0, pairs + np1)
    w = whitener(rho)
    coef, innovations = ols(w @ X, w @ Y)

    fit = xtpraisk(FORMULA, shuffled(RAGGED), INDEX, lag=order, np1=np1)
    close(fit.rho, rho)
    close(fit.coef, coef)
    close(fit.vcov, pairwise_vcov(w @ X, innovations, UNIT, TIME))
    close(fit.augment().sort(INDEX)["innovation"], innovations)
    close(fit.stored["max_modulus"], np.abs(np.roots(np.append(1, -rho))).max())

    run = np.cumsum(~follows(UNIT, TIME))
    full = [t for t in range(order, len(e)) if run[t] == run[t - order]]
    variance = np.mean([(e[t] - rho @ e[t - order : t][::-1]) ** 2 for t in full])
    close(fit.rho_se, np.sqrt(variance * np.linalg.inv(np.average(a, 0, pairs + np1)).diagonal()))

    for column, r in enumerate((e - e.mean(), innovations - innovations.mean())):
        apart = np.subtract.outer(TIME, TIME) * np.equal.outer(UNIT, UNIT)
        expected = [r @ (apart == lag) @ r / (r @ r) for lag in range(1, order + 1)]
        close(fit.stored["autocorrelations"][:, column], expected)
    assert ("eigenvalue modulus" in str(fit)) == (order > 1)


@pytest.mark.parametrize("order", [1, 2, 3, 4])
def test_praisk_is_at_its_fixed_point_and_has_the_exact_likelihood(order):
    fit = praisk(FORMULA, RAGGED, INDEX, lag=order, tolerance=1e-13)
    a, b, _ = zip(*unit_moments(fit.residuals, order), strict=True)
    close(fit.rho, np.linalg.solve(sum(a), sum(b)))
    w = whitener(fit.rho.values)
    coef, e = ols(w @ X, w @ Y)
    close(fit.coef, coef)
    close(fit.vcov, np.linalg.inv(X.T @ w.T @ w @ X) * (e @ e) / (len(e) - 3))
    covariance = process_covariance(fit.rho.values, UNIT, TIME) * np.mean(e**2)
    loglik = multivariate_normal(X @ coef, covariance).logpdf(Y)
    close(fit.loglik, loglik)
    close(fit.aic, 2 * (4 + order) - 2 * loglik)
    close(fit.bic, np.log(len(e)) * (4 + order) - 2 * loglik)
    assert fit.converged is True
    close(fit.stored["history"][[0, -1]], [np.zeros(order), fit.rho])


@pytest.mark.parametrize("estimator", [prais, xtpraisk])
@pytest.mark.parametrize("vce", ["robust", "cluster", "g"])
def test_robust_and_clustered_covariances_use_the_transformed_rows(estimator, vce):
    options = {"cluster": "g"} if vce == "g" else {"vce": vce}
    fit = estimator(FORMULA, RAGGED, INDEX, **options)
    w, n = whitener(fit.rho.values), len(Y)
    e, bread = ols(w @ X, w @ Y)[1], np.linalg.pinv(w @ X)
    groups = {"robust": np.arange(n), "cluster": UNIT, "g": RAGGED["g"].to_numpy()}[vce]
    size = len(set(groups))
    meat = np.outer(e, e) * np.equal.outer(groups, groups)
    close(fit.vcov, bread @ meat @ bread.T * size / (size - 1) * (n - 1) / (n - 3))
    assert any("clusters" in note for note in fit.notes) == (vce != "robust")


def test_hc3_divides_by_the_squared_complement_of_the_leverage():
    fit = prais(FORMULA, RAGGED, INDEX, vce="hc3")
    w = whitener(fit.rho.values)
    bread = np.linalg.pinv(w @ X)
    scaled = ols(w @ X, w @ Y)[1] / (1 - np.diag(w @ X @ bread))
    close(fit.vcov, bread * scaled**2 @ bread.T)


def test_cochrane_orcutt_drops_the_first_row_of_every_run():
    fit = prais(FORMULA, RAGGED, INDEX, corc=True)
    rows = np.flatnonzero(follows(UNIT, TIME))
    rho = fit.rho[0]
    close(fit.coef, ols(X[rows] - rho * X[rows - 1], Y[rows] - rho * Y[rows - 1])[0])
    assert (fit.nobs, len(fit.residuals)) == (len(rows), len(Y))
    assert fit.augment()["innovation"].null_count() == len(Y) - len(rows)


@pytest.mark.parametrize(
    ("estimator", "limit"), [(prais, "iterate"), (praisk, "iterate"), (prais_winsten, "max_iter")]
)
def test_an_iteration_that_hits_its_limit_says_so(estimator, limit):
    with pytest.warns(PcseWarning, match=f"did not converge in 2 iterations.*Raise {limit}"):
        fit = estimator(FORMULA, panel(), INDEX, **{limit: 2})
    assert fit.converged is False


@pytest.mark.parametrize("estimator", [xtpraisk, praisk])
def test_a_non_stationary_estimate_or_too_high_an_order_is_refused(estimator):
    with pytest.raises(PcseError, match=r"not stationary.*modulus.* is 1\.\d+.*lower order"):
        estimator(FORMULA, EXPLOSIVE, INDEX, lag=2)
    with pytest.raises(PcseError, match=r"longest has 14.*lag=13"):
        estimator(FORMULA, panel(), INDEX, lag=14)


def test_rho_above_1_drops_first_rows_and_has_no_likelihood():
    with pytest.warns(PcseWarning, match="first row of each run is left out"):
        fit = prais(FORMULA, EXPLOSIVE, INDEX, twostep=True)
    with pytest.warns(PcseWarning, match="not stationary"):
        close(fit.vcov, prais(FORMULA, EXPLOSIVE, INDEX, twostep=True, corc=True).vcov)
    assert fit.rho[0] > 1
    assert fit.loglik is None


def test_rho_bounded_to_1_wipes_out_the_intercept():
    with pytest.warns(PcseWarning) as caught:
        fit = xtpcse(FORMULA, EXPLOSIVE, INDEX, correlation="ar1")
    assert (fit.rho[0], fit.aliased, len(caught)) == (1, ["(Intercept)"], 2)
    x, y, unit, time = arrays(EXPLOSIVE)
    rows = np.flatnonzero(follows(unit, time))
    close(fit.coef, ols(x[rows, 1:] - x[rows - 1, 1:], y[rows] - y[rows - 1])[0])


def test_prais_winsten_bridges_gaps_with_a_warning_and_vcovpc_keeps_the_true_periods():
    with pytest.warns(PcseWarning, match=r"bridges \d+ gaps.*prais and xtpcse restart"):
        fit = prais_winsten(FORMULA, RAGGED, INDEX)
    renumbered = RAGGED.with_columns(time=pl.int_range(pl.len()).over("unit"))
    close(fit.vcov, prais(FORMULA, renumbered, INDEX).vcov)
    x = fit.model_matrix(transformed=True)
    e = fit.response(transformed=True) - x @ fit.coef
    close(vcovPC(fit, pairwise=True), pairwise_vcov(x, e, UNIT, TIME))


def test_panelar_bridges_a_period_that_no_unit_has_with_a_warning():
    data = panel().filter(pl.col("time") != 2005)
    with pytest.warns(PcseWarning, match="by rank"):
        fit = panelAR(FORMULA, data, *INDEX, panelCorrMethod="pcse")
    ranked = data.with_columns(pl.col("time").rank("dense"))
    close(fit.vcov, xtpcse(FORMULA, ranked, INDEX, correlation="ar1").vcov)
    close(vcovPC(fit), fit.vcov)


def test_panelar_refuses_what_r_refuses_and_names_the_remedy():
    lone = panel().filter((pl.col("unit") > 1) | (pl.col("time") == 2003))
    with pytest.raises(PcseError, match=r"unit 1.*rho_na_rm=True"):
        panelAR(FORMULA, lone, *INDEX)
    assert panelAR(FORMULA, lone, *INDEX, autoCorr="psar1", rho_na_rm=True).rho["1"] == 0
    with pytest.raises(PcseError, match="complete_case=False"):
        panelAR(
            FORMULA,
            panel(missing=0.5, seed=1),
            *INDEX,
            autoCorr="none",
            panelCorrMethod="pcse",
            complete_case=True,
        )
    with pytest.raises(PcseError, match="at least as many periods as units"):
        panelAR(FORMULA, panel(units=15), *INDEX, panelCorrMethod="parks")
    with pytest.raises(PcseError, match="singular_ok=True"):
        panelAR("y ~ x1 + I(2 * x1)", panel(), *INDEX, singular_ok=False)


def test_five_yearly_data_need_delta():
    data = panel().with_columns(pl.col("time") * 5)
    for call in (lambda d: xtpraisk(FORMULA, d, INDEX), lambda d: xtpcse("y ~ lag(x1)", d, INDEX)):
        with pytest.raises(PcseError, match="delta=5"):
            call(data)
        close(call(pdata_frame(data, INDEX, delta=5)).vcov, call(panel()).vcov)


def test_one_series_needs_only_its_time_column():
    series = datasets.load("grunfeld").filter(pl.col("company") == 2)
    fit = prais("invest ~ mvalue", series, "year")
    close(fit.vcov, prais("invest ~ mvalue", series, ("company", "year")).vcov)
    with pytest.raises(PcseError, match=r"needs index=\(unit, time\)"):
        xtpcse("invest ~ mvalue", series, "year")


@pytest.mark.parametrize("absorb", ["unit", "time", ["unit", "time"], "~ unit + time + g"])
@pytest.mark.parametrize(
    ("estimator", "options"),
    [
        (xtpcse, {"pairwise": True, "nmk": True}),
        (xtpcse, {"pairwise": True, "correlation": "psar1", "weights": "w"}),
        (xtpraisk, {"lag": 3, "nmk": True}),
        (xtpraisk, {"lag": 2, "vce": "cluster"}),
    ],
)
def test_absorbing_equals_dummies(estimator, options, absorb):
    names = absorb if isinstance(absorb, list) else absorb.lstrip("~ ").split(" + ")
    data = shuffled(RAGGED)
    fit = estimator(FORMULA, data, INDEX, absorb=absorb, **options)
    dummies = "".join(f" + factor({name})" for name in names)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", PcseWarning)  # Of the dummies' own variances.
        full = estimator(FORMULA + dummies, data, INDEX, **options)
    close(fit.coef, full.coef[["x1", "x2"]])
    close(fit.vcov, full.vcov[1:3, 1:3])
    close(fit.fitted, full.fitted)
    close(fit.predict(data.head(9)), full.fitted[:9])
    close(fit.r_squared, full.r_squared)
    assert fit.df_residual == full.df_residual
