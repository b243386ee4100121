"""plm's tests for effects and for poolability: pFtest, plmtest, pooltest, and phtest."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from pcsepy.arguments import CallError, front_door
from pcsepy.errors import PcseError, listing
from pcsepy.estimators.notes import Notes
from pcsepy.estimators.panel_models import EFFECTS, effect_factors
from pcsepy.estimators.regress import regress
from pcsepy.inference.calls import (
    describe,
    fit_plm,
    formula_method,
    match_choice,
    one_plm,
    panel_estimate,
    plm_model,
    require_same_rows,
    take_plm_options,
)
from pcsepy.inference.hausman import phtest
from pcsepy.inference.series import refit
from pcsepy.numerics.arrays import Floats, Ints
from pcsepy.numerics.auxiliary import separate_regressions
from pcsepy.numerics.distributions import chi2_tail, f_tail
from pcsepy.results.derived import INTERCEPT
from pcsepy.results.fit import Fit, estimate_of
from pcsepy.results.hypothesis_test import HypothesisTest

__all__ = ["pFtest", "phtest", "plmtest", "pooltest"]

_TYPES = {
    "honda": "Honda",
    "bp": "Breusch-Pagan",
    "ghm": "Gourieroux, Holly and Monfort",
    "kw": "King and Wu",
}
_EFFECT_WORDS = {"individual": "", "time": "time effects ", "twoways": "two-ways effects "}
_SIGNIFICANT = "significant effects"


def _within_and_pooling(formula: str, options: dict[str, Any]) -> list[Fit]:
    given = {"model": "within"} | take_plm_options(options)
    return [fit_plm(formula, given), fit_plm(formula, given, {"model": "pooling"})]


@formula_method(_within_and_pooling, "data")
@front_door
def pFtest(x: Fit | str, z: Fit | None = None) -> HypothesisTest:
    """The F test that fixed effects are all zero, as plm's pFtest.

    Parameters
    ----------
    x : Fit or str
        A within fit. Or a formula, with `data` and the options of `plm`, such as `effect`.
    z : Fit
        The same model with fewer effects: from `lm`, or a pooling or one-way within fit.

    Returns
    -------
    HypothesisTest

    Examples
    --------
    >>> from pcsepy import datasets, lm, plm
    >>> formula, grunfeld = "invest ~ mvalue + kstock", datasets.load("grunfeld")
    >>> test = pFtest(plm(formula, grunfeld), lm(formula, grunfeld))
    >>> round(test.statistic, 3), test.df
    (49.177, (9, 188))
    """
    full, notes = panel_estimate(x, "pFtest", ["within"]), Notes()
    if z is None:
        raise CallError("pFtest needs the fit without the effects too, as in pFtest(within, ols).")
    restricted = estimate_of(z, "pFtest")
    if plm_model(restricted) not in ("pooling", "within"):
        raise PcseError(
            'pFtest needs as its second fit an lm, or a plm with model="pooling" or fewer '
            f"effects, and this one is from {describe(restricted)}."
        )
    require_same_rows(full, restricted, "pFtest")
    df = restricted.df_residual - full.df_residual, full.df_residual
    own, other = ({factor.name for factor in e.sample.absorbed} for e in (full, restricted))
    if df[0] < 1 or not other < own:
        raise PcseError(
            "the second fit must be the first with fewer effects, and so with more residual "
            "degrees of freedom. Check their order, as in pFtest(within, ols)."
        )
    if differing := set(full.sample.names) ^ set(restricted.sample.names) - {INTERCEPT}:
        notes.append(
            f"only one fit has {listing(sorted(differing))}. The test is valid only if the second "
            "is a special case of the first, and is then of all that it leaves out."
        )
    if full.sample.weights is not None:
        notes.append(
            "both sums of squares are weighted, though R leaves an lm's unweighted. plm demeans "
            "without the weights, so for an exact test use linearHypothesis on an lm with dummies."
        )
    squares = restricted.regression.solution.rss, full.regression.solution.rss
    method = f"F test for {full.options['effect']} effects"
    return _f_test(*squares, df, method, full.sample.formula, _SIGNIFICANT, notes)


@formula_method(one_plm("pooling", but=["effect"]), "data")
@front_door
def plmtest(x: Fit | str, effect: str = "individual", type: str = "honda") -> HypothesisTest:
    """Lagrange multiplier tests for random effects, as plm's plmtest.

    Parameters
    ----------
    x : Fit or str
        A fit with a panel index, or a formula with `data` and `index`. The residuals of pooled
        least squares are used, whatever the fit.
    effect : {"individual", "time", "twoways"}
    type : {"honda", "bp", "ghm", "kw"}
        Honda's, Breusch and Pagan's, Gourieroux, Holly and Monfort's (two-way only), or King and
        Wu's. In an unbalanced panel they are those of Baltagi, Chang and Li.

    Returns
    -------
    HypothesisTest

    Examples
    --------
    >>> from pcsepy import datasets, plm
    >>> pooled = plm("invest ~ mvalue + kstock", datasets.load("grunfeld"), model="pooling")
    >>> round(plmtest(pooled, type="bp").statistic, 2)
    798.16
    """
    effect, kind = match_choice("effect", effect, EFFECTS), match_choice("type", type, _TYPES)
    if kind == "ghm" and effect != "twoways":
        raise PcseError('type="ghm" needs effect="twoways". For one way use "honda", "bp" or "kw".')
    sample = panel_estimate(x, "plmtest").sample
    residuals = refit(sample.weighted(sample.columns), sample.names, "plmtest").residuals
    factors = effect_factors(sample, effect).values()
    z, pairs = np.array([_honda(residuals, factor.codes, factor.name) for factor in factors]).T

    df: float | tuple[float, ...] | None = None
    if kind == "bp":
        statistic, df, symbol = float(z @ z), len(z), "chisq"
        pvalue = chi2_tail(statistic, len(z))
    elif kind == "ghm":
        statistic, df, symbol = float(z @ np.maximum(z, 0)), (0, 1, 2, 0.25, 0.5, 0.25), "chibarsq"
        pvalue = chi2_tail(statistic, 1) / 2 + chi2_tail(statistic, 2) / 4 if statistic else 1.0
    else:
        shares = pairs if kind == "kw" else np.ones(len(z))
        statistic, symbol = float(z @ np.sqrt(shares / shares.sum())), "normal"
        pvalue = math.erfc(statistic / math.sqrt(2)) / 2
    method = f"Lagrange Multiplier Test - {_EFFECT_WORDS[effect]}({_TYPES[kind]})"
    names = ("df0", "df1", "df2", "w0", "w1", "w2")
    return HypothesisTest(
        statistic, df, pvalue, method, symbol, sample.formula, _SIGNIFICANT, df_names=names
    )


@formula_method(one_plm("within"), "data")
@front_door
def pooltest(x: Fit | str, z: None = None) -> HypothesisTest:
    """Chow's F test that all units have the same coefficients, as plm's pooltest.

    The fit is compared with one regression for each unit, or for each period if its effect is
    "time". A pooling fit tests the intercepts too, and a within fit only the slopes.

    Parameters
    ----------
    x : Fit or str
        A pooling or one-way within fit. Or a formula, with `data` and the options of `plm`.
    z : None
        R's `pvcm` fit, which is computed here instead.

    Returns
    -------
    HypothesisTest

    Examples
    --------
    >>> from pcsepy import datasets, plm
    >>> test = pooltest(plm("invest ~ mvalue + kstock", datasets.load("grunfeld")))
    >>> round(test.statistic, 4), test.df
    (5.7805, (18, 170))
    """
    estimate, notes = panel_estimate(x, "pooltest", ["pooling", "within"]), Notes()
    if z is not None:
        raise CallError("pooltest fits the separate regressions itself. Pass only the one fit.")
    if (effect := estimate.options.get("effect", "individual")) == "twoways":
        raise PcseError('pooltest needs a fit with effect="individual" or "time", not "twoways".')
    sample, index = estimate.sample, estimate.sample.panel_index
    group = index.layout.period if effect == "time" else index.layout.unit
    columns, restricted = sample.columns, estimate.regression
    if sample.absorbed and not sample.spec.intercept:
        columns = np.column_stack([np.ones(len(columns)), columns])
        notes.append("each regression has an intercept, as the within fit does. R's have none.")
    if sample.weights is not None:
        restricted = regress(replace(sample, columns=columns, names=("",) * (columns.shape[1] - 1)))
        notes.append("both models are weighted least squares. R weights only one, and differs.")
    residuals, ranks = separate_regressions(sample.weighted(columns), group)
    left = len(columns) - int(ranks.sum())
    df, name = (restricted.df_residual - left, left), index.names[effect == "time"]
    squares = restricted.solution.rss, float(residuals @ residuals)
    if min(df) < 1 or squares[1] <= 1e-24 * squares[0]:
        raise PcseError(
            f"a regression for each {name} {'fits perfectly' if df[0] > 0 else 'is the same model'}"
            f", so there is nothing to test. It needs two values of {name} or more, with more rows "
            "than coefficients."
        )
    if short := np.count_nonzero(ranks < columns.shape[1] - 1):
        notes.append(
            f"for {short:,} of {len(ranks):,} values of {name} not every coefficient can be "
            "estimated, and only those that can are counted. R counts them all, or refuses."
        )
    return _f_test(*squares, df, "F statistic", sample.formula, "unstability", notes)


def _honda(residuals: Floats, group: Ints, name: str) -> tuple[float, float]:
    """The standard normal score for one kind of effect, and the ordered pairs within groups."""
    sizes, sums = np.bincount(group), np.bincount(group, residuals)
    if not (pairs := float(sizes @ (sizes - 1))):
        raise PcseError(f"every {name} has one row, so it can have no effect. Test the other way.")
    excess = float(sums @ sums / (residuals @ residuals)) - 1
    return len(residuals) * excess / math.sqrt(2 * pairs), pairs


def _f_test(
    restricted: float,
    full: float,
    df: tuple[int, int],
    method: str,
    name: str,
    alternative: str,
    notes: Notes,
) -> HypothesisTest:
    statistic = (restricted - full) / df[0] / (full / df[1])
    pvalue = f_tail(statistic, *df)
    return HypothesisTest(statistic, df, pvalue, method, "F", name, alternative, tuple(notes))
