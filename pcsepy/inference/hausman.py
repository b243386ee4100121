"""phtest, of R's plm."""

from typing import Any

import numpy as np

from pcsepy.arguments import CallError, front_door
from pcsepy.errors import PcseError, listing
from pcsepy.estimators.notes import Notes
from pcsepy.estimators.plm import plm
from pcsepy.inference.calls import (
    auxiliary_fit,
    describe,
    formula_method,
    match_choice,
    plm_model,
    require_residuals,
    require_same_rows,
    take_plm_options,
)
from pcsepy.inference.coeftest import covariance_for
from pcsepy.inference.linear_hypothesis import wald_test
from pcsepy.numerics.auxiliary import signed_form
from pcsepy.numerics.distributions import chi2_tail
from pcsepy.results.derived import INTERCEPT
from pcsepy.results.estimate import Estimate
from pcsepy.results.fit import Fit, estimate_of
from pcsepy.results.hypothesis_test import HypothesisTest

_BETTER = 'method="aux" on a within and a random fit'


def _two_models(formula: str, options: dict[str, Any]) -> list[Fit]:
    given = take_plm_options(options)
    models = given.pop("model", ("within", "random"))
    if not isinstance(models, list | tuple) or len(models) != 2:
        raise PcseError(f'model must name two models, as in ("within", "random"), not {models!r}.')
    plain = {name: value for name, value in given.items() if not name.startswith("random_")}
    return [
        plm(formula, model=model, **(plain if model != "random" and "random" in models else given))
        for model in models
    ]


@formula_method(_two_models, "data", "model", "effect", "method", "index", "vcov")
@front_door
def phtest(
    x: Fit | str, x2: Fit | None = None, *, method: str = "chisq", vcov: object = None
) -> HypothesisTest:
    """Hausman's test that two estimators agree, as plm's phtest.

    Parameters
    ----------
    x, x2 : Fit
        Two `plm` fits, usually within and random. Or `x` is a formula, as in
        ``phtest(formula, data, model=("within", "random"))`` with the other options of `plm`.
    method : {"chisq", "aux"}
        The quadratic form in the slopes' difference, or the test of the demeaned regressors when
        they are added to the random-effects regression.
    vcov : function, optional
        For "aux", a robust covariance of that regression, such as `vcovHC`.

    Returns
    -------
    HypothesisTest

    Examples
    --------
    >>> from pcsepy import datasets, plm
    >>> formula, grunfeld = "invest ~ mvalue + kstock", datasets.load("grunfeld")
    >>> test = phtest(plm(formula, grunfeld), plm(formula, grunfeld, model="random"))
    >>> round(test.statistic, 4), test.df
    (2.3304, 2)
    """
    by_regression, notes = match_choice("method", method, ("chisq", "aux")) == "aux", Notes()
    if x2 is None:
        raise CallError("phtest needs two fits, as in phtest(within, random), or a formula.")
    pair = estimate_of(x, "phtest"), estimate_of(x2, "phtest")
    for estimate in pair:
        if estimate.command not in ("plm", "lm", "pggls"):
            raise PcseError(
                'phtest needs two plm fits, such as model="within" and model="random", and one '
                f"of these is from {describe(estimate)}."
            )
        require_residuals(estimate, "phtest")
        if plm_model(estimate) == "random" and estimate.options["effect"] == "twoways":
            _note_two_way(estimate, notes)
    if len(pair[0].sample.rows) != len(pair[1].sample.rows) and not by_regression:
        notes.warn("the two fits use different rows, so the test is not valid. Refit on the same.")
    else:
        require_same_rows(*pair, "phtest")
    if vcov is not None and not (by_regression and callable(vcov)):
        raise PcseError('vcov must be a function such as vcovHC, and goes only with method="aux".')
    statistic, df, title = (
        _auxiliary(pair, vcov, notes) if by_regression else _contrast(pair, notes)
    )
    name, words = pair[0].sample.formula, "one model is inconsistent"
    pvalue = chi2_tail(statistic, df)
    return HypothesisTest(statistic, df, pvalue, title, "chisq", name, words, tuple(notes))


def _note_two_way(estimate: Estimate, notes: Notes) -> None:
    if not estimate.sample.panel_index.layout.balanced:
        notes.append(
            "for unbalanced two-way random effects R's covariance and transformed rows are not "
            "those of the estimator, so its figure differs."
        )


def _contrast(pair: tuple[Estimate, Estimate], notes: Notes) -> tuple[float, int, str]:
    first, second = map(Fit, pair)
    names = [name for name in first.coef.names if name != INTERCEPT and name in second.coef.names]
    if not names:
        raise PcseError("the two fits have no slope in common. Give them the same formula.")
    places = [[fit.coef.names.index(name) for name in names] for fit in (first, second)]
    a, b = (fit.coef.values[at] for fit, at in zip((first, second), places, strict=True))
    v_a, v_b = (e.covariance[np.ix_(at, at)] for e, at in zip(pair, places, strict=True))
    # The within and between estimators are independent, so their covariances add.
    sign = 1 if {plm_model(estimate) for estimate in pair} == {"within", "between"} else -1
    scale = np.sqrt(np.abs(v_a.diagonal()) + np.abs(v_b.diagonal()))
    statistic, values = signed_form(a - b, v_a + sign * v_b, scale)
    if np.isnan(statistic):
        raise PcseError(
            "the difference between the two covariances is singular, as when the fits are the same "
            f"or a regressor is the same in every unit. Use {_BETTER}."
        )
    rank = {"random": 1, "pooling": 2}  # Under the null, the later is the more efficient.
    order = np.diff([rank.get(str(plm_model(estimate)), 0) for estimate in pair])[0]
    if values[0] < 0 < values[-1] or (sign < 0 and order * values[0] < 0):
        notes.append(
            "the difference between the covariances is not positive definite, so the statistic is "
            f"not reliable. As in R, its absolute value is reported. Prefer {_BETTER}."
        )
    if robust := [e.standard_errors for e in pair if e.standard_errors != "conventional"]:
        notes.append(
            f"the test assumes conventional covariances, and these are {listing(robust)}. For a "
            f"robust one use {_BETTER}, with vcov."
        )
    return abs(statistic), len(names), "Hausman Test"


def _auxiliary(
    pair: tuple[Estimate, Estimate], vcov: object, notes: Notes
) -> tuple[float, int, str]:
    """Wooldridge (2010), section 10.7.3."""
    by_model = {plm_model(estimate): estimate for estimate in pair}
    if set(by_model) != {"within", "random"} or len({e.options["effect"] for e in pair}) > 1:
        raise PcseError('method="aux" needs a within and a random fit, with the same effect.')
    within, random = by_model["within"].regression, by_model["random"].regression
    sample = by_model["random"].sample
    if not np.array_equal(within.panel_index.layout.cells, random.panel_index.layout.cells):
        raise PcseError("phtest needs two fits with the same index. Refit one of them.")
    names = random.kept_names + tuple(f"{name}.tilde" for name in within.kept_names)
    parts = random.solution.regressors, within.solution.regressors, random.solution.response
    columns, options = np.column_stack(parts), by_model["random"].options

    def test(remarks: Notes) -> tuple[float, int, str]:
        fit = auxiliary_fit(by_model["random"], columns.copy(order="F"), names, random.panel_index)
        tested = np.flatnonzero(fit._estimate.regression.solution.kept >= random.solution.rank)
        if not len(tested):
            raise PcseError("no regressor varies both within and between groups. Add one.")
        covariance, label, own = covariance_for(fit, fit.vcov if vcov is None else vcov)
        remarks.extend(own)
        block = covariance[np.ix_(tested, tested)]
        statistic, df = wald_test(fit.coef.values[tested], block, fit.se.values[tested], remarks)
        return statistic, df, "" if vcov is None else f", vcov: {label}"

    remarks = Notes()
    statistic, df, label = test(remarks)
    if df < len(within.names):
        notes.append(
            "only the regressors that vary both within and between groups are tested. With any "
            "others R tests other coefficients, or fails."
        )
    elif sample.weights is not None or options["random_method"] != "swar":
        notes.append("R ignores weights and random.method here, so its figure differs.")
    elif any(":" in label for label in sample.spec.term_labels):
        notes.append("R's figure differs unless each interaction is a column of the data.")
    elif names[0] != INTERCEPT:
        notes.append("without an intercept R runs another regression, so its figure differs.")
    elif options["effect"] != "twoways" and np.ptp(columns[:, 0]) > 1e-12:
        notes.append(
            "as in R, the intercept is not quasi-demeaned, so in this unbalanced panel the result "
            f"changes when a constant is added to the response. With it quasi-demeaned, chisq = "
            f"{statistic:.5g} with p-value {chi2_tail(statistic, df):.4g}."
        )
        columns[:, 0], remarks = 1, Notes()
        statistic, df, label = test(remarks)
    notes.extend(remarks)
    return statistic, df, f"Regression-based Hausman test{label}"
