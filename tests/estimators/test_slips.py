"""Slips that would give a plausible wrong number, if nothing were said."""

import pickle

import numpy as np
import pandas as pd
import polars as pl
import pytest

import pcsepy
from pcsepy import (
    PcseError,
    PcseWarning,
    coeftest,
    franzese,
    lm,
    pcse,
    pdata_frame,
    plm,
    vcovCL,
    vcovHC,
    vcovPC,
    xtgls,
    xtpcse,
)
from tests.panels import FORMULA, INDEX, close, panel, shuffled

DATA = panel()
PANDAS = pd.DataFrame(DATA.to_dict(as_series=False))
UNIT, TIME = pl.col("unit"), pl.col("time")


@pytest.mark.parametrize(
    "call",
    [
        lambda data, other: lm(FORMULA, data, weights=other.w).vcov,
        lambda data, other: plm(FORMULA, data, subset=other.time > 2003).vcov,
        lambda data, other: xtpcse(FORMULA, pdata_frame(data, INDEX), weights=other.w).vcov,
        lambda data, other: pcse(lm(FORMULA, data), other.unit, other.time).vcov,
        lambda data, other: vcovCL(lm(FORMULA, data), other.unit),
    ],
)
def test_a_series_in_another_row_order_is_refused(call):
    mixed = PANDAS.sample(frac=1, random_state=0)
    with pytest.raises(PcseError, match="row labels in another order"):
        call(mixed, PANDAS)
    close(call(mixed, mixed), call(PANDAS, PANDAS))


def test_named_row_numbers_are_neither_periods_nor_a_regressor():
    named = PANDAS.rename_axis("obs")
    with pytest.raises(PcseError, match="no panel index"):
        vcovPC(lm(FORMULA, named))
    with pytest.raises(PcseError, match="pdata_frame"):
        lm("y ~ lag(x1)", named)
    assert lm("y ~ .", named[["y", "x1"]]).coef.names == ["(Intercept)", "x1"]
    close(plm(FORMULA, named).vcov, plm(FORMULA, DATA).vcov)


def test_plm_does_not_take_measurements_for_its_index():
    with pytest.raises(PcseError, match="first two columns"):
        plm(FORMULA, DATA.select("y", "x1", "x2", *INDEX))


@pytest.mark.parametrize("subset", ["time >= 2005", "time %in% 1:20000"])
def test_a_date_compared_with_a_number_draws_a_warning(subset):
    with pytest.warns(PcseWarning, match="days since 1970"):
        lm(FORMULA, DATA.with_columns(time=pl.date(TIME, 1, 1)), subset=subset)


@pytest.mark.parametrize(
    ("subset", "hint"), [("g != 'A'", "Did you mean 'a'"), ("unit != 'France'", "value labels")]
)
def test_a_subset_on_a_value_that_no_row_has_draws_a_warning(subset, hint):
    with pytest.warns(PcseWarning, match=f"which no row has.*{hint}"):
        assert lm(FORMULA, DATA, subset=subset).nobs == DATA.height


def test_swapped_numeric_groups_and_padded_labels_draw_warnings():
    with pytest.warns(PcseWarning, match="swapped"):
        pcse(lm(FORMULA, DATA), "time", "unit")
    labels = ["1 ", "", *map(str, DATA["unit"][2:])]
    with pytest.warns(PcseWarning, match="'' and '1 ', blank or padded"):
        pdata_frame(DATA.with_columns(unit=pl.Series(labels)), INDEX)


@pytest.mark.parametrize(
    ("estimator", "options"),
    [
        ("xtpcse", {"rhotype": "dw"}),
        ("xtpcse", {"np1": True, "correlation": "psar1"}),
        ("xtgls", {"iterate": 5}),
        ("xtpraisk", {"nmk": True, "vce": "robust"}),
        ("panelAR", {"bound_rho": True, "autoCorr": "none"}),
    ],
)
def test_an_option_without_effect_gets_a_note(estimator, options):
    fit = getattr(pcsepy, estimator)(FORMULA, pdata_frame(DATA, INDEX), **options)
    assert fit.notes[0].startswith(f"{next(iter(options))} has no effect")


def test_a_lag_in_new_data_must_mean_what_it_did_in_the_fit():
    monthly = DATA.with_columns(time=pl.date(TIME // 12 + 1830, TIME % 12 + 1, 1))
    fit = xtpcse("y ~ lag(x1)", monthly, INDEX)
    for new, message in (
        (monthly.filter(TIME.dt.month() % 3 == 1), "step is quarter and the fit's was month"),
        (monthly.head(1), "rows of the earlier periods"),
        (monthly.drop("unit"), "newdata needs unit"),
    ):
        with pytest.raises(PcseError, match=message):
            fit.predict(new)


def test_a_panel_keeps_its_delta():
    assert pdata_frame(pdata_frame(DATA.with_columns(TIME * 5), INDEX, delta=5)).gaps.is_empty()


def test_an_absorbed_effect_that_a_unit_root_wipes_out_keeps_its_level():
    data = DATA.with_columns(y=1000 + pl.col("y") + (UNIT == 3) * 1.5 ** (TIME - 2000))
    with pytest.warns(PcseWarning, match="rho is 1 for unit 3"):
        fit = xtpcse(FORMULA, data, INDEX, correlation="psar1", absorb="unit")
    assert fit.residuals[data["unit"] == 3].mean() == pytest.approx(0, abs=1e-9)


def test_pcse_of_a_gls_fit_keeps_sigma_on_the_scale_of_the_errors():
    fit = xtgls(FORMULA, DATA, INDEX, panels="hetero")
    errors = fit.residuals.reshape(6, 14)
    close(pcse(fit, DATA["unit"].to_list(), DATA["time"].to_numpy()).Sigma, errors @ errors.T / 14)


def test_franzeses_wald_test_is_of_the_slopes():
    fit = franzese(FORMULA, DATA, INDEX, cdum=True)
    b = fit.coef.values[-2:]
    close(fit.glance()["statistic"], [b @ np.linalg.solve(fit.vcov.values[-2:, -2:], b) / 2])
    one = DATA.filter(UNIT == 1)
    close(franzese(FORMULA, one, INDEX, cdum=True).coef, lm(FORMULA, one).coef)


@pytest.mark.filterwarnings("ignore::pcsepy.PcseWarning")
def test_a_wald_test_that_is_not_defined_says_why():
    fit = xtpcse("y ~ x1 + factor(time)", panel(missing=0.15), INDEX, pairwise=True)
    assert np.linalg.eigvalsh(fit.vcov.values[1:, 1:])[0] < 0
    assert "Wald test is NaN because" in str(fit)


def test_the_stored_call_fits_the_model_again():
    data = shuffled(DATA)
    for fit, key in (
        (xtpcse(FORMULA, data, INDEX, weights="w", weight_type="iweight", absorb="g"), "cmdline"),
        (pcse(lm(FORMULA, data, subset="x1 < 1.5"), *INDEX, pairwise=True), "call"),
    ):
        call = pickle.loads(pickle.dumps(fit.stored))[key]
        assert str(eval(call, {"data": data, "xtpcse": xtpcse, "pcse": pcse, "lm": lm})) == str(fit)


def test_coeftest_passes_options_to_a_function_and_matches_columns_by_name():
    model = lm(FORMULA, DATA)
    expected = vcovHC(model, type="HC1")
    close(coeftest(model, vcov_=vcovHC, type="HC1").vcov, expected)
    reverse = expected[::-1, ::-1]
    close(coeftest(model, pl.DataFrame(reverse.to_numpy(), reverse.names)).vcov, expected)
    for bad in (
        lambda: coeftest(model, expected, type="HC1"),
        lambda: expected[:, ::-1] @ model.coef,
        lambda: expected[:, ::-1] - expected,
        lambda: model.predict(DATA, interval="confidence"),
        lambda: lm(FORMULA, DATA, data=DATA),
        lambda: lm(DATA, FORMULA),
    ):
        with pytest.raises(PcseError):
            bad()
    assert expected.to_pandas().loc["x1", "x2"] == expected["x1", "x2"]
