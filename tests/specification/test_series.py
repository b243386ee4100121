"""Box_test, bgtest, dwtest, bptest and white_test beyond the recorded cases."""

import numpy as np
import polars as pl
import pytest
from pytest import approx

from pcsepy import (
    Box_test,
    PcseError,
    PcseWarning,
    bgtest,
    bptest,
    dwtest,
    lm,
    pcse,
    pdata_frame,
    plm,
    white_test,
    xtpcse,
)
from tests.specification import dense

FORMULA, INDEX = "y ~ x1 + x2", ("unit", "year")
HOLED = [1, 3, None, 2, 7, 5, None, 4, 4, 9]


@pytest.mark.parametrize(
    ("call", "in_r"),
    [
        (lambda d: Box_test(HOLED, 2), 0.0150658876943738),
        (lambda d: Box_test(HOLED, 2, "Lj"), 0.0215746368491291),
        (lambda d: bgtest(FORMULA, data=d, order=2, fill=None, type="F"), 8.50208638475916),
        (lambda d: bgtest(FORMULA, data=d, order=2, fill=1), 14.6302238266153),
        (lambda d: bgtest(plm(FORMULA, d)), 8.91897804886545),
        (lambda d: bptest("y ~ x1 + x2 - 1", data=d), 0.664782160343222),
        (lambda d: bptest("y ~ f + x2 - 1", data=d), 3.1348125177187),
    ],
)
def test_other_calls_agree_with_r(balanced, call, in_r):
    assert call(balanced).statistic == approx(in_r, rel=1e-10)


@pytest.mark.parametrize("n", [4, 5, 9, 30, 99, 300])
@pytest.mark.parametrize("formula", ["y ~ x", "y ~ x - 1"])
def test_the_exact_pvalue_is_imhofs(n, formula):
    rng = np.random.default_rng(n)
    fit = lm(formula, {"x": rng.normal(size=n).cumsum(), "y": rng.normal(size=n)})
    test = dwtest(fit, exact=True)
    lower = dense.durbin_watson_lower_tail(test.statistic, fit.model_matrix())
    assert test.pvalue == approx(lower, rel=1e-9)
    assert dwtest(fit, exact=True, alternative="less").pvalue == approx(1 - lower, rel=1e-9)


def test_an_index_sorts_the_series_and_brings_a_note(gapped):
    in_order = bgtest(lm(FORMULA, gapped.sort(*INDEX)))
    indexed = bgtest(lm(FORMULA, pdata_frame(gapped, INDEX)))
    assert indexed.statistic == approx(in_order.statistic)
    assert not in_order.notes
    assert "(14 of another unit)" in indexed.notes[0] and "diagnose" in indexed.notes[0]


def test_pcse_leaves_the_series_in_input_order(gapped):
    ols = lm(FORMULA, gapped)
    corrected = pcse(ols, *INDEX, pairwise=True)
    assert dwtest(corrected).statistic == approx(
        np.sum(np.diff(ols.residuals) ** 2) / np.sum(ols.residuals**2)
    )


def test_order_by_is_a_name_a_formula_or_a_vector(gapped):
    expected = bgtest(lm(FORMULA, gapped.sort("w", maintain_order=True))).statistic
    fit = lm(FORMULA, gapped)
    for order_by in ("w", "~ w", gapped["w"], gapped["w"].to_numpy()[fit.sample]):
        assert bgtest(fit, order_by=order_by).statistic == approx(expected)


@pytest.mark.filterwarnings("ignore::pcsepy.PcseWarning")
@pytest.mark.parametrize("test", [dwtest, lambda fit: bgtest(fit, type="F")])
def test_an_aliased_column_or_an_offset_changes_only_the_notes(balanced, test):
    expected = test(lm("I(y - z) ~ x1 + x2", balanced))
    for formula in ("I(y - z) ~ x1 + x2 + I(x1 + x2)", "y ~ x1 + x2 + offset(z)"):
        found = test(lm(formula, balanced))
        assert (found.pvalue, found.df) == (approx(expected.pvalue), expected.df)
        assert len(found.notes) == len(expected.notes) + 1


def test_weighted_durbin_watson_is_that_of_the_weighted_rows(balanced):
    fit, root = lm(FORMULA, balanced, weights="w"), np.sqrt(balanced["w"].to_numpy())
    errors = fit.residuals * root
    statistic = np.sum(np.diff(errors) ** 2) / np.sum(errors**2)
    lower = dense.durbin_watson_lower_tail(statistic, fit.model_matrix() * root[:, None])
    assert (dwtest(fit).statistic, dwtest(fit).pvalue) == approx((statistic, lower), rel=1e-8)


def test_weighted_bptest_warns_and_gives_the_valid_statistic(balanced):
    fit = lm(FORMULA, balanced, weights="w")
    squares = fit.residuals**2 * balanced["w"].to_numpy()
    valid = 96 * (1 - dense.rss(squares, fit.model_matrix()) / (96 * squares.var()))
    with pytest.warns(PcseWarning, match=f"not a valid test.*BP = {valid:.5g} "):
        bptest(fit)


def test_varformula_refits_without_the_rows_that_it_lacks(gapped):
    found = bptest(lm("w ~ z", gapped), "~ x1")
    assert found.statistic == approx(bptest(lm("w ~ z", gapped.drop_nulls("x1")), "~ x1").statistic)
    assert "without 2 rows" in found.notes[0]


def test_varformula_reads_data_as_long_as_the_rows_used(gapped):
    fit = lm(FORMULA, pdata_frame(gapped, INDEX))
    squares, x = fit.residuals**2, np.column_stack([np.ones(fit.nobs), fit.fitted])
    expected = fit.nobs - dense.rss(squares, x) / squares.var()
    assert bptest(fit, "~ m", data={"m": fit.fitted}).statistic == approx(expected)


def test_white_counts_a_dummy_once_and_keeps_the_square_of_a_year(balanced):
    fit = lm("y ~ year + I(f == 'a')", balanced)
    t, d = balanced["year"].to_numpy() - 2004.0, (balanced["f"] == "a").to_numpy()
    squares, x = fit.residuals**2, np.column_stack([t**0, t, t**2, d, d * t])
    test = white_test(fit)
    assert (test.statistic, test.df) == (approx(96 - dense.rss(squares, x) / squares.var()), 4)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda d: Box_test([1, 2, 4], lag=3), "needs more than 3 values"),
        (lambda d: Box_test([1, 2, 4], lag=2, fitdf=2), "no degrees of freedom"),
        (lambda d: Box_test([2, 2, 2]), "constant"),
        (lambda d: Box_test(["a", "b"]), "vector of numbers"),
        (lambda d: Box_test(plm(FORMULA, d, model="between")), "one row for each group"),
        (lambda d: bgtest(FORMULA), "needs data"),
        (lambda d: bgtest(lm(FORMULA, d), data=d), "only with a formula"),
        (lambda d: bgtest(lm(FORMULA, d), order=93), "too high"),
        (lambda d: bgtest(lm(FORMULA, d), fill="a"), "fill must be"),
        (lambda d: bgtest(xtpcse(FORMULA, d, INDEX, absorb="unit")), r"factor\(unit\)"),
        (lambda d: dwtest(lm(FORMULA, d), alternative="up"), "alternative must be"),
        (lambda d: dwtest(lm(FORMULA, d), exact="yes"), "exact must be"),
        (lambda d: dwtest(lm(FORMULA, d.head(4))), "one residual degree"),
        (
            lambda d: dwtest(lm(FORMULA, d), order_by=pl.Series([None] * 96, dtype=pl.Int64)),
            "missing",
        ),
        (lambda d: bptest(lm("y ~ 1", d)), "intercept and a regressor"),
        (lambda d: bptest(lm(FORMULA, d), "z"), "must be a formula"),
        (lambda d: bptest(lm(FORMULA, d), "~ z", data=d.head(5)), "data has 5 rows"),
        (lambda d: bptest(lm(FORMULA, d), studentise=False), "Did you mean 'studentize'"),
        (lambda d: white_test(lm(FORMULA, d.head(6))), "as many terms as rows"),
    ],
)
def test_bad_calls(balanced, call, message):
    with pytest.raises(PcseError, match=message):
        call(balanced)
