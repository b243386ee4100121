"""What the recorded results of xtpcse and pcse do not cover."""

import re

import numpy as np
import pandas as pd
import polars as pl
import pytest

from pcsepy import PcseError, PcseWarning, coeftest, datasets, lm, pcse, pdata_frame, vcovPC, xtpcse
from tests.panels import (
    FORMULA,
    INDEX,
    arrays,
    close,
    follows,
    ols,
    pairwise_sigma,
    pairwise_vcov,
    panel,
    shuffled,
)
from tests.shared import SHARED, needs_shared, shared_data

DATA = panel(missing=0.12)


def test_weights_come_before_rho_and_the_transform():
    x, y, unit, time = arrays(DATA)
    root = np.sqrt(DATA["w"].to_numpy() / DATA["w"].mean())
    z = np.column_stack([x, y]) * root[:, None]
    e, paired = ols(z[:, :3], z[:, 3])[1], follows(unit, time)
    rows = [np.flatnonzero(paired & (unit == u)) for u in np.unique(unit)]
    own = [np.clip(e[r] @ e[r - 1] / (e[r - 1] @ e[r - 1]), -1, 1) for r in rows]
    rho = np.average(own, weights=[len(r) for r in rows])
    z = np.where(paired[:, None], z - rho * np.roll(z, 1, axis=0), z * np.sqrt(1 - rho**2))
    b, e = ols(z[:, :3], z[:, 3])

    fit = xtpcse(FORMULA, DATA, INDEX, correlation="ar1", pairwise=True, weights="w")
    close(fit.rho, [rho])
    close(fit.coef, b)
    close(fit.vcov, pairwise_vcov(z[:, :3], e, unit, time))
    close(fit.Sigma, pairwise_sigma(e, unit, time))
    close(fit.residuals, y - x @ b)
    close(fit.augment()["innovation"], e)
    close(fit.model_matrix(transformed=True), z[:, :3])
    close(fit.stored["rss"], e @ e)
    close(fit.stored["mss"], np.var(z[:, 3]) * len(e) - e @ e)
    close(fit.stored["rmse"], np.sqrt(e @ e / (len(e) - 3)))


def test_importance_weights_are_not_rescaled_and_count_as_observations():
    analytic, importance = (
        xtpcse(FORMULA, DATA, INDEX, pairwise=True, weights=DATA["w"], weight_type=kind)
        for kind in ("aweight", "iweight")
    )
    close(importance.vcov, analytic.vcov)
    close(importance.Sigma, analytic.Sigma * DATA["w"].mean())
    assert (analytic.nobs, importance.stored["wtype"]) == (DATA.height, "iweight")
    assert importance.nobs == importance.stored["N"] == pytest.approx(DATA["w"].sum())


def test_a_zero_or_missing_weight_leaves_its_row_out_and_a_negative_one_is_an_error():
    data = panel()
    w = data["w"].to_numpy().copy()
    w[[3, 20]], w[40] = 0, np.nan
    fit = xtpcse(FORMULA, data, INDEX, weights=w, correlation="ar1")
    close(fit.vcov, xtpcse(FORMULA, data.filter(w > 0), INDEX, weights="w", correlation="ar1").vcov)
    assert fit.notes[:2] == [
        "1 row left out for a missing weight.",
        "2 rows left out for a weight of 0.",
    ]
    w[7] = -1
    with pytest.raises(PcseError, match=r"negative in 1 row \(row 7"):
        xtpcse(FORMULA, data, INDEX, weights=w)


@pytest.mark.parametrize(
    "subset", ["time > 2003", pl.col("time") > 2003, (panel()["time"] > 2003).to_numpy()]
)
def test_lags_are_taken_before_the_subset(subset):
    data = panel()
    lagged = data.with_columns(x2=pl.col("x1").shift().over("unit")).filter(pl.col("time") > 2003)
    fit = xtpcse("y ~ x1 + lag(x1)", data, INDEX, subset=subset)
    close(fit.vcov, xtpcse(FORMULA, lagged, INDEX).vcov)
    assert fit.sample.tolist() == (data["time"] > 2003).to_list()


def test_a_row_dropped_for_a_missing_value_makes_a_gap():
    data = panel().with_row_index()
    holed = data.with_columns(x1=pl.when(pl.col("index") != 18).then("x1"))
    fit = xtpcse(FORMULA, shuffled(holed), INDEX, correlation="ar1")
    close(fit.vcov, xtpcse(FORMULA, holed.drop_nulls(), INDEX, correlation="ar1").vcov)
    assert fit.panel.gaps.rows() == [(2, 2003, 2005, 1)]
    assert (fit.stored["N_gaps"], fit.stored["n_sigma"]) == (1, 13)
    assert "unit 2: 1 period between 2003 and 2005" in fit.summary(detail=True)
    assert "between 2003" not in fit.summary()


@needs_shared
@pytest.mark.parametrize("command", ["xtpcse", "xtgls"])
def test_every_scalar_and_matrix_in_the_manual_is_stored(command):
    import pcsepy

    text = (SHARED / "sources" / f"stata-{command}.txt").read_text(encoding="utf-8")
    scalars, _, rest = text[text.index("\nScalars") :].partition("\nMacros")
    matrices = rest[rest.index("\nMatrices") : rest.index("\nFunctions")]
    names = set(re.findall(r"<code>e\((\w+)\)</code>", scalars + matrices))
    assert len(names) > 20
    assert names <= set(getattr(pcsepy, command)(FORMULA, panel(), INDEX).stored)


def test_intervals_are_the_manuals():
    grunfeld = datasets.load("grunfeld").cast({pl.Float64: pl.Float32})
    fit = xtpcse("invest ~ mvalue + kstock", grunfeld, ("company", "year"), correlation="ar1")
    np.testing.assert_allclose(fit.confint()["kstock"], [0.1876784, 0.4243317], atol=5e-8)
    assert fit.pvalue["(Intercept)"] == pytest.approx(0.200, abs=5e-4)
    assert any("bounded" in note for note in fit.notes)


def test_a_lagged_response_with_ar_errors_gets_a_note():
    def noted(**options):
        fit = xtpcse("y ~ lag(y) + x1", panel(), INDEX, **options)
        return any("guarantees do not hold" in note for note in fit.notes)

    assert noted(correlation="ar1")
    assert not noted()


@pytest.mark.parametrize("kind", ["names", "all rows", "rows used", "pandas", "text"])
def test_pcse_takes_names_and_vectors_of_either_length(kind):
    data = shuffled(panel()).with_columns(x1=pl.when(pl.col("x2") < 1.2).then("x1"))
    used = data.drop_nulls()
    groups = {
        "names": INDEX,
        "all rows": (data["unit"].to_list(), data["time"].to_numpy()),
        "rows used": (used["unit"], used["time"]),
        "pandas": (pd.Series(data["unit"].to_list()), pd.Series(data["time"].to_list())),
        "text": ([f"u{u}" for u in used["unit"]], [f"wave {t}" for t in used["time"]]),
    }[kind]
    fit = pcse(lm(FORMULA, data), *groups, pairwise=True)
    x, y, unit, time = arrays(used)
    e = ols(x, y)[1]
    close(fit.vcov, pairwise_vcov(x, e, unit, time))
    close(fit.residuals, e)
    assert fit.stored["nmiss"] == data.height - used.height > 0
    assert fit.panel.n_units == 6


def test_pcse_refuses_a_vector_of_another_length():
    with pytest.raises(PcseError, match="groupN has 3 values, but the data have 84 rows"):
        pcse(lm(FORMULA, panel()), [1, 2, 3], "time")


def test_pcse_refits_without_a_row_that_lacks_its_group_and_vcovpc_refuses():
    data = panel().with_columns(unit=pl.when(pl.col("x1") < 1.5).then("unit"))
    model = lm("y ~ x1 + x2", data, weights="w")
    with pytest.warns(PcseWarning, match="unit or time is missing in"):
        fit = pcse(model, *INDEX, pairwise=True)
    close(fit.vcov, pcse(lm(FORMULA, data.drop_nulls(), weights="w"), *INDEX, True).vcov)
    assert fit.nobs == data.drop_nulls().height
    with pytest.raises(PcseError, match="missing in"):
        vcovPC(model, *INDEX)


def test_pcse_uses_a_models_weights_and_says_so():
    data = shuffled(DATA)
    x, y, unit, time = arrays(data)
    root = np.sqrt(data["w"].to_numpy())
    b, e = ols(x * root[:, None], y * root)
    fit = pcse(lm(FORMULA, data, weights="w"), *INDEX, pairwise=True)
    close(fit.vcov, pairwise_vcov(x * root[:, None], e, unit, time))
    close(fit.fitted, x @ b)
    assert any("ignores a model's weights" in note for note in fit.notes)


def test_the_index_can_come_with_the_data():
    expected = xtpcse(FORMULA, DATA, INDEX, pairwise=True).vcov
    indexed = pd.DataFrame(shuffled(DATA).to_dict(as_series=False)).set_index(list(INDEX))
    for data in (indexed, pdata_frame(DATA.lazy(), INDEX)):
        close(xtpcse(FORMULA, data, pairwise=True).vcov, expected)
        close(vcovPC(lm(FORMULA, data), pairwise=True), expected)
    with pytest.raises(PcseError, match="no panel index"):
        vcovPC(lm(FORMULA, DATA))


def test_a_negative_variance_is_nan_and_fix_removes_it():
    data = shared_data("negative_variance")
    index = data.columns[:2]
    with pytest.warns(PcseWarning, match="is negative"):
        fit = xtpcse("y ~ x", data, index, pairwise=True)
    negative = np.diag(fit.vcov) < 0
    assert negative.any()
    assert np.isnan(fit.se).tolist() == np.isnan(fit.pvalue).tolist() == negative.tolist()
    values, vectors = np.linalg.eigh(fit.vcov)
    fixed = coeftest(fit, vcov=vcovPC(fit, pairwise=True, fix=True))
    close(fixed.vcov, vectors @ np.diag(np.maximum(values, 0)) @ vectors.T)
    assert not any("is negative" in note for note in fixed.notes)
    assert "NaN" in str(fit)
