"""Awkward panels and bad input, through every front door."""

import datetime as dt
from functools import partial

import numpy as np
import polars as pl
import pytest

import pcsepy
from pcsepy import PcseError, PcseWarning, lm, pcse, pdata_frame, xtpcse
from tests.panels import FORMULA, INDEX, arrays, close, follows, ols, pairwise_vcov, panel

DATA = panel()
UNIT, TIME = pl.col("unit"), pl.col("time")
ESTIMATORS = {
    name: partial(getattr(pcsepy, name), index=INDEX)
    for name in ("xtpcse", "xtgls", "xtpraisk", "prais", "praisk", "prais_winsten", "franzese")
} | {
    "panelAR": partial(pcsepy.panelAR, panelVar="unit", timeVar="time"),
    "pcse": lambda formula, data, **options: pcse(lm(formula, data, **options), *INDEX),
}
every_estimator = pytest.mark.parametrize("fit", ESTIMATORS.values(), ids=ESTIMATORS)


@every_estimator
@pytest.mark.parametrize(
    ("formula", "data", "options", "message"),
    [
        (FORMULA, pl.concat([DATA, DATA[17]]), {}, "unit 2 in time 2003 is repeated, in 2 rows"),
        ("y ~ X1", DATA, {}, "Did you mean 'x1'"),
        (FORMULA, DATA.rename({"unit": "Unit"}), {}, "Did you mean 'Unit'"),
        (FORMULA, DATA, {"subst": "x1 > 0"}, "no option 'subst'. Did you mean 'subset'"),
        (FORMULA, DATA, {"level": 0.9}, r"summary\(level=0.9\)"),
        (FORMULA, DATA, {"subset": "time > 3000"}, "no rows are left"),
        (FORMULA, DATA, {"subset": [True]}, "subset has 1 value"),
        (FORMULA, DATA, {"subset": np.arange(84)}, "subset must be True or False"),
        (FORMULA, DATA, {"subset": pl.col("z") > 0}, "cannot evaluate subset"),
        (FORMULA, DATA.clear(), {}, "no rows are left"),
        (FORMULA, DATA.with_columns(x1=None), {}, "no rows are left"),
        (FORMULA, DATA.head(3), {}, "3 coefficients but only 3 usable rows"),
        ("y ~ 0", DATA, {}, "no coefficient"),
        ("y ~ log(time - 2000)", DATA, {}, r"log\(time - 2000\).*infinite"),
        (FORMULA, None, {}, "data must be"),
        (DATA, DATA, {}, "formula"),
    ],
)
def test_bad_input_names_its_cause(fit, formula, data, options, message):
    with pytest.raises(PcseError, match=message):
        fit(formula, data, **options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"correlation": "AR1"}, "Did you mean 'ar1'"),
        ({"rhotype": "theil"}, "rhotype must be"),
        ({"pairwise": "no"}, "pairwise must be True or False"),
        ({"hetonly": True, "independent": True}, "only one"),
        ({"weights": "g"}, "weights must be numbers"),
        ({"absorb": "Unit"}, "Did you mean 'unit'"),
        ({"index": None}, r"index=\(unit, time\)"),
        ({"index": ("unit", "unit")}, "twice"),
    ],
)
def test_a_bad_option_is_never_ignored(options, message):
    with pytest.raises(PcseError, match=message):
        xtpcse(FORMULA, DATA, **{"index": INDEX} | options)


@every_estimator
def test_a_row_without_unit_or_period_is_left_out_with_a_warning(fit):
    extra = DATA.head(2).with_columns(unit=pl.Series([None, 1]), time=pl.Series([2000, None]))
    with pytest.warns(PcseWarning, match="2 rows"):
        found = fit(FORMULA, pl.concat([extra, DATA]))
    close(found.vcov, fit(FORMULA, DATA).vcov)
    assert found.sample.tolist() == [False] * 2 + [True] * 84
    assert "2 of 86" in str(found)


@every_estimator
def test_a_regressor_collinear_with_dummies_is_aliased(fit):
    with pytest.warns(PcseWarning, match="aliased"):
        found = fit("y ~ x1 + factor(unit) + I(unit^2)", DATA)
    assert found.aliased == ["I(unit^2)"]
    close(found.vcov, fit("y ~ x1 + factor(unit)", DATA).vcov)


@every_estimator
@pytest.mark.parametrize("formula", ["y ~ 1", "y ~ x1 - 1"])
def test_one_coefficient(fit, formula):
    found = fit(formula, DATA)
    x, y = found.model_matrix(transformed=True), found.response(transformed=True)
    close(found.coef, ols(x, y)[0])
    assert found.vcov.shape == (1, 1)
    assert ("Wald" in str(found)) == (formula != "y ~ 1")
    assert all(found.stored[name] is not NotImplemented for name in found.stored)


@every_estimator
@pytest.mark.parametrize("response", ["I(1 + 2 * x1)", "I(0 * x1 + 1)"])
def test_a_perfect_fit_has_no_tests(fit, response):
    if fit is ESTIMATORS["xtgls"]:
        with pytest.raises(PcseError, match="perfect fit"):
            fit(f"{response} ~ x1 + x2", DATA)
        return
    with pytest.warns(PcseWarning, match="perfect fit"):
        found = fit(f"{response} ~ x1 + x2", DATA)
    close(found.coef, [1, 2 * ("2" in response), 0])
    assert not found.se.any()
    assert np.isnan(found.pvalue).all()
    assert "perfect fit" in str(found)
    assert all(found.stored[name] is not NotImplemented for name in found.stored)


AWKWARD = {
    "no shared period": DATA.filter((UNIT > 2) | ((UNIT == 1) == (TIME < 2007))),
    "one row": DATA.filter((UNIT > 1) | (TIME == 2003)),
    "one unit": DATA.filter(UNIT == 1),
    "end to end": DATA.with_columns(TIME + 14 * UNIT),
}


@pytest.mark.parametrize("data", AWKWARD.values(), ids=AWKWARD)
def test_awkward_panels_follow_the_formulas(data):
    x, y, unit, time = arrays(data)
    e = ols(x, y)[1]
    close(xtpcse(FORMULA, data, INDEX, pairwise=True).vcov, pairwise_vcov(x, e, unit, time))
    rows = [np.flatnonzero(follows(unit, time) & (unit == u)) for u in np.unique(unit)]
    rho = [e[r] @ e[r - 1] / (e[r - 1] @ e[r - 1]) if len(r) else 0 for r in rows]
    close(xtpcse(FORMULA, data, INDEX, pairwise=True, correlation="psar1").rho, rho)


def test_units_that_share_no_period_get_a_note_and_stop_casewise():
    data = AWKWARD["no shared period"]
    fit = xtpcse(FORMULA, data, INDEX, pairwise=True)
    assert fit.Sigma["1", "2"] == 0
    assert "unit 1 and 2, have no time in common" in fit.notes[0]
    with pytest.raises(PcseError, match=r"no time has all 6 values of unit.*pairwise=True"):
        xtpcse(FORMULA, data, INDEX)


def test_few_complete_periods_draw_a_warning_with_both_numbers():
    with pytest.warns(PcseWarning, match=r"only 1 complete period.*11\.83 rows"):
        xtpcse(FORMULA, AWKWARD["one row"], INDEX)


def test_with_one_period_the_variance_is_zero_and_says_so():
    data = panel(units=12, periods=1)
    with pytest.warns(PcseWarning, match="is 0, so no test is defined"):
        fit = xtpcse(FORMULA, data, INDEX)
    assert not fit.se.any()
    assert np.isnan(fit.pvalue).all()
    with pytest.raises(PcseError, match="needs adjacent periods"):
        xtpcse(FORMULA, data, INDEX, correlation="ar1")


def test_any_labels_do_until_order_matters():
    data = DATA.with_columns(time=pl.format("wave {}", TIME % 2000 * 7 % 14 + TIME % 2000 // 2))
    close(xtpcse(FORMULA, data, INDEX).vcov, xtpcse(FORMULA, DATA, INDEX).vcov)
    for name in ("xtpraisk", "prais", "prais_winsten", "panelAR"):
        with pytest.raises(PcseError, match="delta"):
            ESTIMATORS[name](FORMULA, data)


@pytest.mark.parametrize(
    "label",
    [
        pl.format("{}Q{}", TIME // 4 + 1500, TIME % 4 + 1),
        pl.format("{}m{}", TIME // 12 + 1830, TIME % 12 + 1),
        pl.date(TIME // 12 + 1830, TIME % 12 + 1, 1).dt.month_end(),
        TIME.cast(pl.Float64),
    ],
)
def test_periods_of_any_kind_give_the_same_lags_and_gaps(label):
    data = panel(missing=0.1)
    fit = partial(pcsepy.xtpraisk, "y ~ lag(x1) + x2", index=INDEX)
    close(fit(data.with_columns(time=label)).vcov, fit(data).vcov)


def test_timestamps_are_refused_quickly():
    n = 20_000
    stamps = [dt.datetime(2020, 1, 1) + dt.timedelta(seconds=61 * i) for i in range(n)]
    data = {"unit": np.arange(n) % 5000, "time": stamps, "y": np.sin(np.arange(n))}
    with pytest.raises(PcseError, match=r"100,000,000 cells.*timestamps"):
        xtpcse("y ~ 1", data, INDEX, pairwise=True)


def test_an_index_that_looks_swapped_draws_a_warning():
    with pytest.warns(PcseWarning, match="swapped"):
        pdata_frame(DATA.with_columns(unit=pl.format("u{}", UNIT)), ("time", "unit"))


def test_a_panel_lists_its_runs_gaps_and_mask():
    data = {"id": list("babbaa"), "t": [1, 6, 2, 5, 1, 5]}
    found = pdata_frame(data, ("id", "t"))
    assert found.runs.rows() == [("a", 1, 1, 1), ("a", 5, 6, 2), ("b", 1, 2, 2), ("b", 5, 5, 1)]
    assert found.gaps.rows() == [("a", 1, 5, 3), ("b", 2, 5, 2)]
    assert found.mask.T.tolist() == [[True, False, True, True], [True, True, True, False]]
    assert found.sizes.rows() == [("a", 3), ("b", 3)]
    assert found.data.to_dict(as_series=False) == data
