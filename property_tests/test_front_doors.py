"""Front doors agree on unweighted slopes and their covariance, where the mathematics does."""

from dataclasses import replace

import numpy as np
import polars as pl
from hypothesis import strategies as st

from pcsepy import coeftest, lm, plm, vcovBK, vcovPC
from pcsepy.testing import dense
from property_tests.comparison import consult, figures
from property_tests.counting import holds
from property_tests.problems import (
    ANY_SHAPE,
    BALANCED,
    GAPLESS,
    INDEX,
    ON,
    OVERLAPPING,
    every,
    mixtures,
    one,
    problems,
    some,
)
from property_tests.textbook import PANELAR_RHOTYPES, dummies

LONG = mixtures(OVERLAPPING, units=(3, 5), periods=(8, 12))
EFFECTS = {"individual": ["unit"], "time": ["time"], "twoways": ["unit", "time"]}


def assert_all_agree(problem, *calls):
    textbook, first, *others = consult(problem, problem.fit, *calls)
    for other in others:
        textbook.assert_same(first, other)


def beck_katz(model):
    return coeftest(model, vcov=vcovBK(model, cluster="time"))


@holds(30, problem=problems("xtpcse", every(pairwise=ON), mixtures(ANY_SHAPE), weights=False))
def test_pairwise_pcse(problem):
    """xtpcse, pcse, vcovPC, vcovBK, panelAR and franzese give one pairwise result."""

    def through_vcov_pc():
        model = lm(problem.formula, problem.data)
        return coeftest(model, vcov=vcovPC(model, *INDEX, pairwise=True))

    assert_all_agree(
        problem,
        problem.using("pcse", pairwise=True).fit,
        through_vcov_pc,
        lambda: beck_katz(plm(problem.formula, problem.data, INDEX, model="pooling")),
        problem.using("panelAR", autoCorr="none", panelCorrMethod="pcse").fit,
        problem.using("franzese").fit,
    )


@holds(20, problem=problems("xtpcse", some(), LONG, weights=False))
def test_casewise_pcse(problem):
    """xtpcse, pcse and panelAR give one casewise result."""
    panel_ar = problem.using("panelAR", autoCorr="none", panelCorrMethod="pcse", complete_case=True)
    assert_all_agree(problem, problem.using("pcse").fit, panel_ar.fit)


@holds(
    30,
    problem=problems("xtpcse", some(), mixtures(ANY_SHAPE), weights=False),
    correlation=one("ar1", "psar1"),
    rhotype=one("breg", "freg", "scorr", "dw"),
    method=one("pcse", "phet", "none"),
    nmk=st.booleans(),
)
def test_xtpcse_is_panel_ar_with_a_bounded_rho(problem, correlation, rhotype, method, nmk):
    """Under AR(1) the two agree, as long as no period is absent from every unit."""
    rows = problem.data.drop_nulls().with_columns(pl.col("time").rank("dense"))
    form = {"pcse": "pairwise", "phet": "hetonly", "none": "independent"}[method]
    problem = problem.on(rows).but(
        correlation=correlation, rhotype=PANELAR_RHOTYPES[rhotype], nmk=nmk, **{form: True}
    )
    panel_ar = problem.using(
        "panelAR",
        autoCorr=correlation,
        rhotype=rhotype,
        panelCorrMethod=method,
        dof_correction=nmk,
        bound_rho=True,
        rho_na_rm=True,
    )
    assert_all_agree(problem, panel_ar.fit)


@holds(25, problem=problems("lm", weights=False))
def test_xtgls_with_iid_errors_is_lm(problem):
    """With nmk, xtgls for iid panels, xtpcse for independent ones and pooled plm are lm."""
    assert_all_agree(
        problem,
        problem.using("xtgls", panels="iid", nmk=True).fit,
        problem.using("xtpcse", independent=True, nmk=True).fit,
        lambda: plm(problem.formula, problem.data, INDEX, model="pooling"),
    )


@holds(
    20,
    problem=problems(
        "xtgls",
        every(panels=one("correlated", "heteroskedastic"), corr=one("independent", "ar1")),
        mixtures(BALANCED, units=(2, 4), periods=(6, 12)),
        weights=False,
    ),
)
def test_xtgls_is_panel_ars_gls(problem):
    """On a balanced panel, xtgls and panelAR give one Parks and one weighted estimate."""
    method = {"correlated": "parks", "heteroskedastic": "pwls"}[problem.options["panels"]]
    correlation = problem.options["corr"].replace("independent", "none")
    assert_all_agree(
        problem, problem.using("panelAR", autoCorr=correlation, panelCorrMethod=method).fit
    )


@holds(15, problem=problems("prais", every(iterate=one(1, 4)), mixtures(GAPLESS)))
def test_prais_is_prais_winsten_where_there_is_no_gap(problem):
    """Stata's and R's iterations differ only at gaps."""
    assert_all_agree(
        problem, problem.using("prais_winsten", max_iter=problem.options["iterate"]).fit
    )


def with_dummies(problem, factors):
    """The dense sample with the slopes first, and then as many dummies as are not collinear."""
    sample = replace(problem, intercept=False).sample()
    root = replace(problem, intercept=True).sample().X[:, :1]
    labels = {"unit": sample.unit, "time": sample.time, "phase": sample.time % 3}
    kept = np.empty((len(root), 0))
    for column in np.hstack([dummies(labels[name]) for name in factors]).T:
        if np.linalg.matrix_rank(wider := np.column_stack([kept, column])) > kept.shape[1]:
            kept = wider
    return replace(sample, X=np.hstack([sample.X, root * kept]))


def slopes(fit, problem):
    found, at = figures(fit), [fit.coef.names.index(name) for name in problem.regressors]
    return found | {"coef": found["coef"][at], "vcov": found["vcov"][np.ix_(at, at)]}


def dense_slopes(textbook, problem):
    found, k = figures(textbook.estimate), len(problem.regressors)
    return found | {"coef": found["coef"][:k], "vcov": found["vcov"][:k, :k]}


@holds(
    50,
    problem=problems("xtpcse", data=LONG) | problems("xtpraisk", data=LONG),
    factors=one(*EFFECTS.values(), ["phase"], ["phase", "unit"]),
)
def test_absorb_is_dummies(problem, factors):
    """Absorbed factors give the slopes, covariance and rho of dummies, under AR errors too."""
    problem = problem.on(problem.data.with_columns(phase=pl.col("time") % 3))
    terms = "".join(f" + factor({name})" for name in factors)
    textbook, absorbed, explicit = consult(
        problem,
        lambda: problem.fit(absorb=factors),
        lambda: problem.fit(terms),
        sample=with_dummies(problem, factors),
    )
    textbook.assert_same(slopes(absorbed, problem), slopes(explicit, problem))
    textbook.assert_same(slopes(absorbed, problem), dense_slopes(textbook, problem))
    assert absorbed.df_residual == explicit.df_residual


@holds(
    30,
    problem=problems("lm", data=mixtures(ANY_SHAPE, units=(3, 6), periods=(5, 10)), weights=False),
    effect=one(*EFFECTS),
)
def test_within_is_dummies(problem, effect):
    """plm's within gives the slopes of dummies, with their ordinary and corrected covariances."""
    factors, sample = EFFECTS[effect], with_dummies(problem, EFFECTS[effect])
    terms = "".join(f" + factor({name})" for name in factors)
    textbook, *fits = consult(
        problem,
        lambda: plm(problem.formula, problem.data, INDEX, model="within", effect=effect),
        lambda: problem.fit(terms),
        sample=sample,
    )
    for fit in fits:
        textbook.assert_same(slopes(fit, problem), dense_slopes(textbook, problem))

    xtpcse = problem.using("xtpcse", pairwise=True, absorb=factors)
    textbook, *fits = consult(
        problem, lambda: beck_katz(fits[0]), xtpcse.fit, sample=sample, recipe=dense.pcse
    )
    for fit in fits:
        textbook.assert_same(slopes(fit, problem), dense_slopes(textbook, problem))
