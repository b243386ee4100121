"""Every recorded model: R's numbers where they are right, and a dense calculation where not."""

import numpy as np
import pytest

import pcsepy
from tests.oracle import dense
from tests.oracle.cases import (
    assert_close,
    assert_same_covariance,
    data_for,
    fit_model,
    label,
    load,
)

pytestmark = pytest.mark.filterwarnings("ignore::pcsepy.PcseWarning")

CASES = load("models.json")
FAILED = [case for case in CASES if "error" in case["expect"]]
REFUSALS = {
    "meaningless": "is not defined",
    "is not defined": "is not defined",
    "only relevant for within": "not of both",
    "do not match the length": "weights must be constant",
    "variable lengths differ": "weights must be constant",
    "lacking within variation": "cannot estimate z",
    "Swamy-Arora": "too few",
    "only for within models": "model='within'",
    "only applicable to random": "model='random'",
}
CRASH = "Block sizes must be >0"


def cases(model, *functions, flaws=(None,)):
    chosen = [
        case
        for case in CASES
        if (case["model"]["function"], case["function"]) in [(model, f) for f in functions]
        and case.get("flaw") in flaws
        and case not in FAILED
    ]
    assert chosen
    return pytest.mark.parametrize("case", chosen, ids=label)


def result(case):
    fit = fit_model(case)
    return getattr(pcsepy, case["function"])(fit, **case["options"]) if case["function"] else fit


def assert_digest(found, expected):
    found = np.ravel(found)
    assert len(found) == expected["length"]
    assert_close(found[:4], expected["head"])
    assert_close(found @ found, expected["sum_of_squares"])


def in_r_order(fit, values, by_time=False):
    """plm sorts its rows by unit and period. Means are already sorted."""
    table, index = fit.augment(), fit.panel.index
    if not set(index) <= set(table.columns):
        return values
    return values[table.with_row_index().sort(index[::-1] if by_time else index)["index"]]


def assert_coefficients(fit, expect):
    assert fit.coef.names == expect["names"]
    assert_close(fit.coef, expect["coef"])


def assert_summary(fit, expect):
    row = fit.glance().row(0, named=True)
    assert (row["nobs"], row["df_residual"]) == (expect["nobs"], expect["df_residual"])
    assert_close(1 - row["r_squared"], 1 - expect["r_squared"])
    assert_close(1 - row["adj_r_squared"], 1 - expect["adj_r_squared"])
    if expect.get("test"):
        assert_close(row["statistic"], expect["test"]["statistic"])
        assert row["df"] == expect["test"]["df"][0]
        if "pvalue" in expect["test"]:
            assert_close(row["p_value"], expect["test"]["pvalue"], 1e-6)


def assert_components(fit, expect):
    assert fit.stored["sigma2"].names == list(expect["sigma2"])
    assert_close(fit.stored["sigma2"], list(expect["sigma2"].values()))
    found, expected = fit.stored["theta"], expect["theta"]
    if "head" in expected:
        found, expected = {"one": found}, {"one": expected}
    assert list(found) == list(expected)
    for name, theta in found.items():
        if np.ndim(theta) and expected[name]["length"] == 1:  # R's total, if a variance is 0.
            assert_close(np.unique(theta), expected[name]["head"])
        else:
            assert_digest(in_r_order(fit, theta) if np.ndim(theta) else theta, expected[name])


@cases("lm", None)
def test_lm(case):
    fit, expect = result(case), case["expect"]
    assert_coefficients(fit, expect)
    assert_same_covariance(fit.vcov, expect["vcov"])
    assert_digest(fit.residuals, expect["residuals"])
    assert_digest(fit.fitted, expect["fitted"])
    assert fit.aliased == expect["aliased"]
    assert_close(
        [fit.stored["sigma"], fit.loglik, fit.aic, fit.bic],
        [expect[name] for name in ("sigma", "loglik", "aic", "bic")],
    )
    if "offset" not in case["formula"]:
        assert_summary(fit, expect)


@cases("lm", "coef")
def test_lm_with_dummies(case):
    assert_coefficients(fit_model(case), case["expect"])


@cases("plm", None, flaws=(None, "fd_fitted"))
def test_plm(case):
    fit, expect = result(case), case["expect"]
    assert_coefficients(fit, expect)
    assert_same_covariance(fit.vcov, expect["vcov"])
    assert_close(fit.pvalue, expect["pvalue"], 1e-6)
    assert_summary(fit, expect)
    assert set(expect["aliased"]) <= set(fit.aliased)  # R does not list a wiped-out regressor.
    assert_digest(in_r_order(fit, fit.residuals), expect["residuals"])
    left_out = fit.coef["(Intercept)"] if "flaw" in case else 0
    assert_digest(in_r_order(fit, fit.fitted) - left_out, expect["fitted"])
    if "sigma2" in expect:
        assert_components(fit, expect)


@cases("plm", None, flaws=("two_way_random",))
def test_unbalanced_two_way_random_effects(case):
    fit, expect, options = result(case), case["expect"], case["model"]["options"]
    rows, nerlove = dense.rows_of(case), options.get("random_method") == "nerlove"
    variances = np.array(list(expect["sigma2"].values()))
    if nerlove:
        _, effects = two_way_effects(rows)
        for place, codes in enumerate((rows.unit, rows.period)):
            levels = len(effects[place])
            variances[place + 1] = effects[place][codes].var() * levels / (levels - 1)
        assert_close(fit.stored["sigma2"], variances)
    else:
        assert_components(fit, expect)
    x, y, *_ = dense.transformed(rows, options, variances)
    assert_close(fit.coef, dense.ols(x, y))
    if "weights" in options:
        scale = np.sum((y - x @ dense.ols(x, y)) ** 2) / expect["df_residual"]
        assert_same_covariance(fit.vcov, scale * np.linalg.inv(x.T @ x))
    else:
        omega = variances[0] * np.eye(len(y))
        for variance, codes in zip(variances[1:], (rows.unit, rows.period), strict=True):
            omega += variance * np.equal.outer(codes, codes)
        assert_same_covariance(fit.vcov, np.linalg.inv(rows.x.T @ np.linalg.solve(omega, rows.x)))
    if "weights" not in options and not nerlove:
        assert_coefficients(fit, expect)
        assert_same_covariance(fit.vcov / variances[0], expect["vcov"])
        assert_summary(fit, expect | {"test": None})
        assert_digest(in_r_order(fit, fit.residuals), expect["residuals"])
        assert_digest(in_r_order(fit, fit.fitted), expect["fitted"])
    assert any("R's plm differs" in note for note in fit.notes)


def two_way_effects(rows):
    """The slopes, and the units' and periods' coefficients when the first period has none."""
    units, periods, slopes = dense.dummies(rows.unit), dense.dummies(rows.period), rows.x[:, 1:]
    coef = dense.ols(np.hstack([slopes, units, periods[:, 1:]]), rows.y)
    coef, of_unit, of_time = np.split(coef, np.cumsum([slopes.shape[1], units.shape[1]]))
    return coef, (of_unit, np.append(0, of_time))


@cases("pggls", None)
def test_pggls(case):
    fit, expect = result(case), case["expect"]
    by_time = case["model"]["options"].get("effect") == "time"
    assert_coefficients(fit, expect)
    assert_same_covariance(fit.vcov, expect["vcov"])
    assert_close(fit.r_squared, expect["r_squared"])
    assert_digest(in_r_order(fit, fit.residuals, by_time), expect["residuals"])
    assert_digest(in_r_order(fit, fit.fitted, by_time), expect["fitted"])
    sigma = fit.stored["sigma"].values
    if expect["sigma"]["sum_of_squares"] is None:  # R has NaN for units that share no period.
        assert (sigma == 0).any()
        assert_close(sigma[0, :4], expect["sigma"]["head"])
    else:
        assert_digest(sigma, expect["sigma"])


@cases("plm", "fixef", "ranef")
def test_effects(case):
    found, expect = result(case), case["expect"]
    if "names" not in expect:
        assert_digest(found.values, expect["values"])
        return
    assert found.names == expect["names"]
    assert_close(found, expect["values"])
    if "se" in expect:
        assert_close(found.se, expect["se"])


@cases("plm", "fixef", flaws=("two_way_fixef",))
def test_unbalanced_two_way_effects_are_those_of_dummies(case):
    found, rows, options = result(case), dense.rows_of(case), case["options"]
    _, (of_unit, of_time) = two_way_effects(rows)
    by_time = options["effect"] == "time"
    level, codes = (of_time + of_unit[0], rows.period) if by_time else (of_unit, rows.unit)
    expected = {
        "level": level,
        "dfirst": level[1:] - level[0],
        "dmean": level - level[codes].mean(),
    }
    assert found.names == case["expect"]["names"]
    assert_close(found, expected[options["type"]])
    assert "R's plm" in repr(found)


@cases("plm", "ranef", flaws=("period_order",))
def test_random_period_effects_follow_the_periods(case):
    (fit,) = (
        other["expect"]
        for other in CASES
        if other["function"] is None
        and (other["data"], other["formula"]) == (case["data"], case["formula"])
        and other["model"]["options"] == case["model"]["options"] | {"random_method": "swar"}
    )
    found, rows, sigma2 = result(case), dense.rows_of(case), fit["sigma2"]
    indicators = dense.dummies(rows.period)
    omega = sigma2["idios"] * np.eye(len(rows.y)) + sigma2["time"] * indicators @ indicators.T
    residuals = rows.y - rows.x @ fit["coef"]
    assert_close(found, sigma2["time"] * indicators.T @ np.linalg.solve(omega, residuals))
    assert "R's plm" in repr(found)


@cases("plm", "pdim")
def test_pdim(case):
    found, expect = result(case), case["expect"]
    assert found.nT == {name: expect[name] for name in "nTN"}
    assert found.balanced == expect["balanced"]
    assert_digest(found.Tint.Ti, expect["Ti"])
    assert_digest(found.Tint.nt, expect["nt"])


@pytest.mark.parametrize(
    "case", [case for case in FAILED if case["expect"]["error"] != CRASH], ids=label
)
def test_what_r_refuses_is_refused(case):
    (message,) = (ours for its, ours in REFUSALS.items() if its in case["expect"]["error"])
    with pytest.raises(pcsepy.PcseError, match=message):
        result(case)


@pytest.mark.parametrize(
    "case", [case for case in FAILED if case["expect"]["error"] == CRASH], ids=label
)
def test_pggls_on_differences_with_a_one_row_unit(case):
    """R crashes. Its rule is to factor each block as L D L', and to invert D's positive part."""
    assert data_for(case)["unit"].value_counts()["count"].min() == 1
    x, y, unit, period, _ = dense.transformed(dense.rows_of(case), {"model": "fd"})
    omega = dense.pairwise(y - x @ dense.ols(x, y), unit, period)
    weight = np.zeros_like(omega)
    for row in range(len(y)):
        innovation = np.eye(len(y))[row]
        innovation[:row] = -np.linalg.solve(omega[:row, :row], omega[:row, row])
        if (pivot := innovation @ omega @ innovation) > 0:
            weight += np.outer(innovation, innovation) / pivot
    fit, covariance = result(case), np.linalg.inv(x.T @ weight @ x)
    assert_close(fit.coef, covariance @ x.T @ weight @ y)
    assert_same_covariance(fit.vcov, covariance)
