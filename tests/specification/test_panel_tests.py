"""plm's tests beyond the recorded cases."""

from itertools import combinations

import numpy as np
import polars as pl
import pytest
from pytest import approx
from scipy import linalg

from pcsepy import (
    PcseError,
    lm,
    pbgtest,
    pcdtest,
    pdata_frame,
    pdwtest,
    pFtest,
    phtest,
    plm,
    plmtest,
    pooltest,
    pwartest,
    pwfdtest,
    vcovHC,
    xtpcse,
)
from pcsepy.numerics.pair_correlations import pair_sums
from tests.specification import dense

pytestmark = pytest.mark.filterwarnings("ignore::pcsepy.PcseWarning")

F, INDEX = "y ~ x1 + x2", ("unit", "year")
NEIGHBOURS = np.abs(np.subtract.outer(range(12), range(12))) == 1


@pytest.mark.parametrize(
    ("call", "in_r"),
    [
        (lambda d: pcdtest(F, d), 9.45745040957941),
        (lambda d: pcdtest(F, d, INDEX, "within", "lm"), 166.000365469082),
        (lambda d: pcdtest(plm(F, d), "lm", NEIGHBOURS), 32.3326386959818),
        (lambda d: pbgtest(F, None, "F", d, "within"), 4.10570257592942),
        (lambda d: pdwtest(F, d), 1.39494493711702),
        (lambda d: pwartest(F, d, type="HC3"), 0.117891594094052),
        (lambda d: pwfdtest(F, data=d, index=INDEX), 419.845826927141),
        (lambda d: pFtest(F, d, effect="time"), 6.16281419240007),
        (lambda d: pFtest(plm(F, d), lm(F, d)), 6.17502867237282),
        (lambda d: plmtest(F, d, effect="twoways", type="ghm"), 70.7594745178664),
        (lambda d: plmtest(lm(F, pdata_frame(d, INDEX))), 6.61649751036739),
        (lambda d: phtest(F, d), 1.6281428500103),
        (lambda d: phtest(F, d, ("within", "between")), 9.70268443327145),
        (lambda d: phtest(F, d, ("random", "between")), 9.71740822176101),
        (lambda d: phtest(F, d, method="aux", vcov=vcovHC), 23.0752352428235),
        (lambda d: pooltest(F, d, model="pooling", effect="time"), 3.00117806997426),
    ],
)
def test_other_calls_agree_with_r(balanced, call, in_r):
    assert call(balanced).statistic == approx(in_r, rel=1e-9)


def correlations(frame):
    """The correlation and the shared periods of each pair of units."""
    wide = frame.pivot("unit", index="year", values="resid").drop("year").to_numpy().T
    shared = [(a, b, ~np.isnan(a + b)) for a, b in combinations(wide, 2)]
    return np.array(
        [(np.corrcoef(a[m], b[m])[0, 1], m.sum()) for a, b, m in shared if m.sum() > 1]
    ).T


def test_pcdtest_on_differences_which_r_cannot_do(gapped):
    fit = plm(F, gapped, model="fd")
    r, shared = correlations(fit.augment())
    assert pcdtest(fit).statistic == approx(np.sqrt(shared) @ r / np.sqrt(len(r)))


@pytest.mark.parametrize("tile", [1, 4, 256])
def test_tiles_cover_every_pair_once(gapped, tile):
    fit = plm(F, gapped.sort(*INDEX))
    r, shared = correlations(fit.augment())
    sums = pair_sums(fit.residuals, fit.panel._index.layout, tile=tile)
    assert (sums.pairs, sums.absolute, sums.t_r_squared) == approx(
        (len(r), sum(abs(r)), shared @ r**2)
    )


def test_absorbed_effects_count_as_a_within_model(balanced):
    absorbed = xtpcse(F, balanced, INDEX, absorb="unit")
    assert pcdtest(absorbed, "bcsclm").statistic == approx(
        pcdtest(plm(F, balanced), "bcsclm").statistic
    )


@pytest.mark.parametrize("weights", [None, "w"])
@pytest.mark.parametrize("model", ["pooling", "within"])
@pytest.mark.parametrize("formula", [F, "y ~ x1 + z"])
def test_pooltest_counts_what_can_be_estimated(gapped, formula, model, weights):
    pooled = lm(formula, gapped, weights=weights)
    used, x = gapped.filter(pooled.sample), pooled.model_matrix(transformed=True)
    units = dense.dummies(used["unit"])
    separate = np.hstack([units * column[:, None] for column in x.T])
    restricted = x if model == "pooling" else np.hstack([x, units * x[:, :1]])
    expected, df = dense.f_statistic(pooled.response(transformed=True), restricted, separate)
    test = pooltest(plm(formula, gapped, model=model, weights=weights))
    assert (test.statistic, test.df) == (approx(expected, rel=1e-9), df)


def gls(data, formula, effect):
    """The random-effects rows, whitened by the full covariance, and the demeaned regressors."""
    random = plm(formula, data, model="random", effect=effect)
    variances, x = list(dict(random.stored["sigma2"]).values()), lm(formula, data).model_matrix()
    blocks = [dense.dummies(data[name]) for name in INDEX[: len(variances) - 1]]
    omega = variances[0] * np.eye(len(x))
    omega += sum(v * d @ d.T for v, d in zip(variances[1:], blocks, strict=True))
    root = np.linalg.inv(linalg.sqrtm(omega).real)
    return root @ data["y"].to_numpy(), root @ x, root @ dense.residuals(x, np.hstack(blocks))


@pytest.mark.parametrize(("formula", "effect"), [(F, "twoways"), ("y ~ x1 + x2 + z", "individual")])
def test_auxiliary_hausman_where_r_is_wrong(unbalanced, formula, effect):
    y, x, demeaned = gls(unbalanced, formula, effect)
    expected, df = dense.f_statistic(y, x, np.hstack([x, demeaned[:, 1:3]]))
    test = phtest(formula, unbalanced, effect=effect, method="aux")
    assert (test.statistic, test.df) == (approx(2 * expected, rel=1e-8), df[0])


def test_auxiliary_hausman_notes_the_figure_with_the_right_intercept(unbalanced):
    y, x, demeaned = gls(unbalanced, F, "individual")
    expected = 2 * dense.f_statistic(y, x, np.hstack([x, demeaned[:, 1:]]))[0]
    assert f"chisq = {expected:.5g} " in phtest(F, unbalanced, method="aux").notes[0]


def test_two_way_hausman_uses_the_gls_covariance(unbalanced):
    y, x, _ = gls(unbalanced, F, "twoways")
    within = plm(F, unbalanced, effect="twoways")
    change = within.coef.values - np.linalg.lstsq(x, y, rcond=None)[0][1:]
    form = change @ np.linalg.solve(within.vcov.values - np.linalg.inv(x.T @ x)[1:, 1:], change)
    assert phtest(F, unbalanced, effect="twoways").statistic == approx(abs(form), rel=1e-8)


def test_auxiliary_hausman_takes_functions_in_the_formula(unbalanced):
    named = unbalanced.with_columns(v=pl.col("w").log())
    expected = phtest("y ~ x1 + v", named, method="aux").statistic
    assert phtest("y ~ x1 + log(w)", named, method="aux").statistic == approx(expected)


@pytest.mark.parametrize("test", [pbgtest, pdwtest, pwartest, pwfdtest])
def test_crossing_gaps_or_units_is_noted(gapped, test):
    notes = test(F, data=gapped).notes
    assert any("as in R" in note and "diagnose(fit) pairs only adjacent" in note for note in notes)


def test_a_negative_hausman_form_is_noted(balanced):
    assert "absolute value" in phtest(F, balanced, ("random", "pooling")).notes[0]
    assert not phtest(F, balanced, ("random", "between")).notes


def test_a_mixture_prints_as_in_r(balanced):
    text = " ".join(str(plmtest(F, balanced, effect="twoways", type="ghm")).split())
    assert "chibarsq = 70.759, df0 = 0, df1 = 1, df2 = 2, w0 = 0.25, w1 = 0.5, w2 = 0.25" in text


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda d: pcdtest(lm(F, d)), "no panel index"),
        (lambda d: pcdtest(d), "needs a fitted model"),
        (lambda d: pcdtest(F), "needs data"),
        (lambda d: pcdtest(plm(F, d), model="within"), "only with a formula"),
        (lambda d: pcdtest(plm(F, d), w=np.eye(3)), "12 by 12"),
        (lambda d: pcdtest(plm(F, d), w=np.eye(12)), "there are none"),
        (lambda d: pcdtest(plm(F, d, model="between")), "only means"),
        (lambda d: pcdtest(F, d, test="bcsclm"), 'model="within"'),
        (lambda d: pbgtest(plm(F, d, model="between")), 'model="pooling", "within"'),
        (lambda d: pdwtest(F, d, INDEX), "only x and data by position"),
        (lambda d: pdwtest(F, d, sides=2), "no option 'sides'"),
        (lambda d: pwartest(lm(F, d)), 'model="within", and this one is from lm'),
        (lambda d: pwartest(plm(F, d.filter(pl.col("year") < 2003))), "three periods"),
        (lambda d: pwfdtest(F, d.filter(pl.col("year") < 2003)), "three pairs"),
        (lambda d: pFtest(plm(F, d)), "without the effects"),
        (lambda d: pFtest(plm(F, d, model="pooling"), plm(F, d)), 'model="within"'),
        (lambda d: pFtest(plm(F, d), plm(F, d, model="random")), "second fit"),
        (lambda d: pFtest(plm(F, d), plm(F, d, effect="time")), "fewer effects"),
        (lambda d: pFtest(plm(F, d), lm(F, d.head(90))), "same rows"),
        (lambda d: pFtest(plm(F, d), lm("w ~ x1 + x2", d)), "same response"),
        (lambda d: pFtest(plm(F, d), lm(F, d, weights="w")), "same weights"),
        (lambda d: phtest(plm(F, d), plm(F, d)), "singular"),
        (lambda d: phtest(F, d, vcov=vcovHC), 'only with method="aux"'),
        (lambda d: phtest(F, d, ("between", "random"), method="aux"), "a within and a random"),
        (lambda d: phtest(F, d, "within"), "two models"),
        (lambda d: pooltest(F, d, effect="twoways"), 'not "twoways"'),
        (lambda d: pooltest(plm(F, d), plm(F, d)), "only the one fit"),
        (lambda d: pooltest(F, d.filter(pl.col("year") < 2004)), "fits perfectly"),
    ],
)
def test_bad_calls(balanced, call, message):
    with pytest.raises(PcseError, match=message):
        call(balanced)


def test_auxiliary_hausman_treats_an_interaction_as_its_product(balanced):
    product = balanced.with_columns(p=pl.col("x1") * pl.col("x2"))
    found = phtest("y ~ x1 * x2", balanced, method="aux")
    assert found.statistic == approx(phtest(f"{F} + p", product, method="aux").statistic)
    assert "interaction" in found.notes[0]


def test_unbalanced_two_way_random_effects_are_tested_on_the_gls_rows(unbalanced):
    """The covariance has many roots, which share only the residuals' sum of squares."""
    fit = plm(F, unbalanced, model="random", effect="twoways")
    errors = dense.residuals(fit.response(transformed=True), fit.model_matrix(transformed=True))
    variance = fit.stored["sigma2"]["idios"]
    assert errors @ errors / variance == approx(dense.rss(*gls(unbalanced, F, "twoways")[:2]))
    found = pdwtest(fit)
    assert found.statistic == approx(np.sum(np.diff(errors) ** 2) / np.sum(errors**2))
    assert "untransformed" in found.notes[-1]
