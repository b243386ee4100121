"""The members of a Fit, and coeftest."""

import pickle

import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import stats

from pcsepy import PcseError, PcseWarning, coeftest, lm, pdata_frame, vcovPC, xtpcse
from pcsepy.results import derived
from tests.estimators.test_awkward import every_estimator
from tests.panels import FORMULA, INDEX, arrays, close, panel, shuffled

DATA = shuffled(panel())
FIT = xtpcse(FORMULA, DATA, INDEX, correlation="ar1")


@every_estimator
def test_rows_come_back_in_input_order(fit):
    found = fit("y ~ x1 + x2 + offset(w)", DATA)
    x, y, _, _ = arrays(DATA)
    expected = x @ found.coef + DATA["w"].to_numpy()
    close(found.model_matrix(), x)
    close(found.response(), y)
    close(found.residuals, y - expected)
    for values in (found.fitted, found.predict(), found.predict(DATA), found.augment()["fitted"]):
        close(values, expected)
    assert found.augment().select(DATA.columns).equals(DATA)
    assert found.panel.data.equals(DATA)


@every_estimator
def test_pickling_and_printing_keep_everything_and_build_no_sigma(fit, monkeypatch):
    found = fit(FORMULA, DATA)
    with monkeypatch.context() as patch:
        patch.setattr(derived, "sigma", lambda *_: pytest.fail("Sigma was built"))
        copy = pickle.loads(pickle.dumps(found))
        assert str(copy) == str(found)
        assert repr(copy.stored) == repr(found.stored)
    close(copy.Sigma, found.Sigma, rtol=0)


def test_a_fit_cannot_be_changed():
    with pytest.raises(AttributeError):
        FIT.coef = None
    with pytest.raises(TypeError):
        FIT.stored["N"] = 1
    for array in (np.asarray(FIT.coef), FIT.vcov.values, FIT.residuals, FIT.sample):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 0
    FIT.notes.append("x")
    FIT.model_matrix()[:] = 0
    assert "x" not in FIT.notes
    assert FIT.model_matrix().any()


@pytest.mark.parametrize("wrap", [dict, lambda columns: pd.DataFrame(columns, copy=False)])
def test_a_later_edit_of_the_input_changes_no_result(wrap):
    columns = {name: DATA[name].to_numpy().copy() for name in (*INDEX, "y", "x1", "x2", "w")}
    fit = lm(FORMULA, wrap(columns), weights=columns["w"])
    for values in columns.values():
        values[:] = 1
    expected = lm(FORMULA, DATA, weights="w")
    close(vcovPC(fit, *INDEX), vcovPC(expected, *INDEX))
    close(fit.stored["weights"], DATA["w"])
    close(fit.augment()["x1"], DATA["x1"])


def test_tidy_uses_z_or_t_at_the_level_asked_for():
    for fit, distribution in ((FIT, stats.norm), (lm(FORMULA, DATA), stats.t(81))):
        table, se = fit.tidy(level=0.9), np.sqrt(np.diag(fit.vcov))
        assert table.columns == [
            *("term", "estimate", "std_error", "statistic", "p_value", "conf_low", "conf_high")
        ]
        close(table["p_value"], 2 * distribution.sf(np.abs(fit.coef / se)))
        close(table["conf_high"], fit.coef + distribution.ppf(0.95) * se)
        assert "[90% conf." in fit.summary(level=0.9)
    with pytest.raises(PcseError, match=r"such as 0\.9,"):
        FIT.confint(90)


def test_glance_stacks_and_holds_the_wald_test():
    table = pl.concat([FIT.glance(), lm("y ~ 1", DATA).glance()])
    b = FIT.coef.values[1:]
    wald = b @ np.linalg.solve(FIT.vcov.values[1:, 1:], b)
    close(table["statistic"][0], wald)
    close(table["p_value"][0], stats.chi2.sf(wald, 2))
    assert table["n_units"].to_list() == [6, None]


def test_predictions_on_new_data_have_standard_errors_lags_and_nan_for_missing_values():
    new = {"x1": [0.5, None], "x2": [2.0, 1.0]}
    row = np.array([1, 0.5, 2])
    found = FIT.predict(new, se_fit=True)
    close(found.row(0), [row @ FIT.coef, np.sqrt(row @ FIT.vcov @ row)])
    assert np.isnan(found.row(1)).all()
    lagged = xtpcse("y ~ lag(x1)", DATA, INDEX)
    predicted = lagged.predict(DATA.drop("y"))
    close(predicted[lagged.sample], lagged.fitted)
    assert np.isnan(predicted[~lagged.sample]).all()


def test_absorbed_effects_name_an_unseen_level():
    fit = xtpcse(FORMULA, DATA, INDEX, absorb="g")
    with pytest.raises(PcseError, match="g has 'z'"):
        fit.predict(DATA.with_columns(g=pl.lit("z")))


def test_augment_keeps_a_column_of_the_same_name():
    with pytest.warns(PcseWarning, match="adds '_resid'"):
        table = lm(FORMULA, DATA.with_columns(resid=7)).augment()
    assert (table["resid"] == 7).all()


def test_long_names_and_extreme_numbers_fit_in_100_columns_uncut():
    name, unit = "a_very_long_name_" * 4, "u" * 70
    data = DATA.with_columns((pl.col("x1") * -1e-50).alias(name)).rename({"unit": unit})
    text = str(xtpcse(f"y ~ {name} * x2 + g", data, (unit, "time"), correlation="psar1"))
    assert max(map(len, text.splitlines())) <= 100
    assert f"{name}:x2" in text
    assert text.isascii()


def test_coeftest_matches_a_matrix_by_name_and_sets_the_degrees_of_freedom():
    model = lm(FORMULA, pdata_frame(DATA, INDEX))
    covariance = vcovPC(model)
    frame = pd.DataFrame(covariance.values, covariance.names, covariance.names)
    for given in (vcovPC, covariance[::-1, ::-1], covariance.values.tolist(), frame.iloc[::-1]):
        close(coeftest(model, vcov=given).vcov, covariance)
    assert "panel-corrected" in str(coeftest(model, vcovPC))
    t = np.abs(model.statistic.values)
    close(coeftest(model, df=np.inf).pvalue, 2 * stats.norm.sf(t))
    close(coeftest(model, df=5).pvalue, 2 * stats.t.sf(t, 5))
    for bad, message in (
        (np.eye(2), "shape"),
        ("HC1", "must be a matrix"),
        (lm("y ~ x1 + w", DATA).vcov, "no row and column for x2"),
    ):
        with pytest.raises(PcseError, match=message):
            coeftest(model, bad)
