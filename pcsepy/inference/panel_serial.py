"""plm's tests for serial correlation: pbgtest, pdwtest, pwartest and pwfdtest."""

from dataclasses import replace

import numpy as np

from pcsepy.arguments import front_door
from pcsepy.errors import PcseError, count
from pcsepy.estimators.notes import Notes
from pcsepy.inference.calls import (
    auxiliary_fit,
    formula_method,
    match_choice,
    one_plm,
    panel_estimate,
    plm_model,
)
from pcsepy.inference.coeftest import covariance_for
from pcsepy.inference.panel_vcov import vcovHC
from pcsepy.inference.serial import breusch_godfrey, durbin_watson_test, note_durbin_watson
from pcsepy.inference.series import refit, reported_residuals, series_order
from pcsepy.numerics.arrays import take_rows
from pcsepy.numerics.distributions import f_tail
from pcsepy.numerics.least_squares import LeastSquares
from pcsepy.results import derived
from pcsepy.results.derived import INTERCEPT
from pcsepy.results.estimate import Estimate
from pcsepy.results.fit import Fit
from pcsepy.results.hypothesis_test import HypothesisTest

_SERIES_MODELS = ("pooling", "within", "random", "fd")
_IDIOSYNCRATIC = "serial correlation in idiosyncratic errors"


@formula_method(one_plm("pooling"), "order", "type", "data", "model")
@front_door
def pbgtest(
    x: Fit | str,
    order: int | None = None,
    type: str = "Chisq",
    *,
    order_by: object = None,
    fill: float | None = 0,
) -> HypothesisTest:
    """The Breusch-Godfrey test on a panel model's transformed rows, as plm's pbgtest.

    As in R the rows are one series, so lags run across units and gaps. `diagnose` keeps them apart.

    Parameters
    ----------
    x : Fit or str
        A pooling, within, random or fd fit. Or a formula, with ``data=`` and the options of `plm`;
        the model is then "pooling" by default.
    order : int, optional
        The highest lag tested. The default is the number of rows of the shortest unit.
    type : {"Chisq", "F"}
    order_by, fill
        As for `bgtest`.

    Returns
    -------
    HypothesisTest

    Examples
    --------
    >>> from pcsepy import datasets, plm
    >>> within = plm("invest ~ mvalue + kstock", datasets.load("grunfeld"))
    >>> round(pbgtest(within, order=4).statistic, 3)
    43.008
    """
    estimate, notes = panel_estimate(x, "pbgtest", _SERIES_MODELS), Notes()
    solution = _transformed_series(estimate, order_by, "pbgtest", notes)
    order = int(estimate.sample.panel_index.layout.sizes.min()) if order is None else order
    test = breusch_godfrey(solution, order, type, fill, estimate.sample.formula, notes)
    return replace(
        test,
        method="Breusch-Godfrey/Wooldridge test for serial correlation in panel models",
        statistic_name="F" if isinstance(test.df, tuple) else "chisq",
        alternative=_IDIOSYNCRATIC,
    )


@formula_method(one_plm("pooling"), "data")
@front_door
def pdwtest(
    x: Fit | str,
    *,
    order_by: object = None,
    alternative: str = "greater",
    iterations: int = 15,
    exact: bool | None = None,
    tol: float = 1e-10,
) -> HypothesisTest:
    """The Durbin-Watson test on a panel model's transformed rows, as plm's pdwtest.

    As in R the rows are one series, so pairs cross units and gaps. `diagnose` keeps them apart.

    Parameters
    ----------
    x : Fit or str
        A pooling, within, random or fd fit. Or a formula, with `data` and the options of `plm`;
        the model is then "pooling" by default.
    order_by, alternative, iterations, exact, tol
        As for `dwtest`.

    Returns
    -------
    HypothesisTest

    Examples
    --------
    >>> from pcsepy import datasets, plm
    >>> round(pdwtest(plm("invest ~ mvalue + kstock", datasets.load("grunfeld"))).statistic, 4)
    1.0789
    """
    estimate, notes = panel_estimate(x, "pdwtest", _SERIES_MODELS), Notes()
    solution = _transformed_series(estimate, order_by, "pdwtest", notes)
    note_durbin_watson(estimate.sample.spec.lagged_response, iterations, tol, notes)
    test = durbin_watson_test(solution, alternative, exact, estimate.sample.formula, notes)
    method = "Durbin-Watson test for serial correlation in panel models"
    return replace(test, method=method, alternative=_IDIOSYNCRATIC)


@formula_method(one_plm("within"), "data")
@front_door
def pwartest(x: Fit | str, *, type: str = "HC0", cluster: str = "group") -> HypothesisTest:
    """Wooldridge's test for AR(1) errors in a fixed-effects model, as plm's pwartest.

    With no serial correlation, within residuals have a slope of -1/(T-1) on their own lag.

    Parameters
    ----------
    x : Fit or str
        A within fit. Or a formula, with `data` and the options of `plm`.
    type, cluster
        Of the `vcovHC` for that slope.

    Returns
    -------
    HypothesisTest

    Examples
    --------
    >>> from pcsepy import datasets, plm
    >>> test = pwartest(plm("invest ~ mvalue + kstock", datasets.load("grunfeld")))
    >>> round(test.statistic, 3), test.df
    (76.929, (1, 188))
    """
    estimate, notes = panel_estimate(x, "pwartest", ["within"]), Notes()
    layout = estimate.sample.panel_index.layout
    if layout.n_periods < 3:
        raise PcseError("pwartest needs three periods: with two, the residuals always sum to 0.")
    if estimate.options["effect"] == "time":
        notes.warn(
            "as in R, the slope is tested against -1/(T-1), which holds only under unit effects. "
            "For period effects alone use diagnose(fit)."
        )
    elif not layout.balanced:
        notes.append(
            f"as in R, T is the number of periods, {layout.n_periods:,}, though some units have "
            "fewer. diagnose(fit) allows for each unit's own."
        )
    method = "Wooldridge's test for serial correlation in FE panels"
    slope = -1 / (layout.n_periods - 1)
    return _wooldridge(estimate, slope, type, cluster, method, "serial correlation", notes)


@formula_method(one_plm("fd"), "data")
@front_door
def pwfdtest(
    x: Fit | str, *, h0: str = "fd", type: str = "HC0", cluster: str = "group"
) -> HypothesisTest:
    """Wooldridge's first-difference test for serial correlation, as plm's pwfdtest.

    Parameters
    ----------
    x : Fit or str
        An fd fit. Or a formula, with `data` and the options of `plm`.
    h0 : {"fd", "fe"}
        No serial correlation in the differenced errors, or in the original ones. The slope of
        the differenced residuals on their own lag is then 0, or -0.5.
    type, cluster
        Of the `vcovHC` for that slope.

    Returns
    -------
    HypothesisTest

    Examples
    --------
    >>> from pcsepy import datasets
    >>> test = pwfdtest("invest ~ mvalue + kstock", datasets.load("grunfeld"), h0="fe")
    >>> round(test.statistic, 2), test.df
    (371.89, (1, 178))
    """
    differenced = match_choice("h0", h0, ("fd", "fe")) == "fd"
    estimate = panel_estimate(x, "pwfdtest", ["fd"])
    method = "Wooldridge's first-difference test for serial correlation in panels"
    words = f"serial correlation in {'differenced' if differenced else 'original'} errors"
    return _wooldridge(estimate, 0 if differenced else -0.5, type, cluster, method, words, Notes())


def _transformed_series(
    estimate: Estimate, order_by: object, who: str, notes: Notes
) -> LeastSquares:
    """Least squares on the transformed rows, without the weights, as R fits it again."""
    regression, sample = estimate.regression, estimate.sample
    solution = regression.solution
    order = series_order(estimate, regression, order_by, notes, by_index=True)
    columns = solution.columns[:, [*solution.kept, -1]]
    if sample.weights is not None:
        weights = np.ones(sample.frame.height)
        weights[sample.rows] = sample.weights
        columns /= np.sqrt(weights[regression.rows])[:, None]
        notes.append("as in R, the weights are ignored. diagnose(fit) uses them.")
    if sample.panel_index.unit_name in (factor.name for factor in sample.absorbed):
        notes.append(
            "within residuals are negatively correlated even when the errors are not, so this "
            "test needs many periods. pwartest and diagnose(fit) allow for that."
        )
    if derived.aliased(regression) and not sample.absorbed:
        notes.append("aliased columns are left out, which R does not always do.")
    two_way = plm_model(estimate) == "random" and estimate.options["effect"] == "twoways"
    if two_way and not sample.panel_index.layout.balanced:
        notes.append(
            "for unbalanced two-way random effects R tests the untransformed rows instead."
        )
    return refit(take_rows(columns, order), regression.kept_names, who)


def _wooldridge(
    estimate: Estimate,
    slope: float,
    kind: str,
    cluster: str,
    method: str,
    alternative: str,
    notes: Notes,
) -> HypothesisTest:
    """Regress each residual on its unit's row before, and test the slope with clustered errors."""
    index, residuals = estimate.regression.panel_index, reported_residuals(estimate)
    index.require_order()
    later = np.append(False, np.diff(index.layout.unit) == 0)
    if later.sum() < 3 or np.count_nonzero(index.layout.sizes > 1) < 2:
        raise PcseError(
            "the test needs three pairs of consecutive residuals, from two units or more. "
            "Supply more units or periods."
        )
    layout = estimate.sample.panel_index.layout
    if layout.clock is not None and layout.n_gaps:
        notes.append(
            f"as in R, residuals are paired across {count(layout.n_gaps, 'gap')} in "
            f"{index.time_name}. diagnose(fit) pairs only adjacent periods."
        )
    columns = np.array([np.ones(later.sum()), residuals[:-1][later[1:]], residuals[later]]).T
    fit = auxiliary_fit(estimate, columns, (INTERCEPT, "lag"), index.take(later))
    if fit.aliased or not fit._estimate.regression.solution.rss:
        raise PcseError("the residuals follow exactly from their lags. Supply more periods.")
    covariance, _, remarks = covariance_for(fit, vcovHC(fit, type=kind, cluster=cluster))
    statistic, df = float((fit.coef[1] - slope) ** 2 / covariance[1, 1]), fit.df_residual
    name, pvalue = estimate.sample.formula, f_tail(statistic, 1, df)
    return HypothesisTest(
        statistic, (1, df), pvalue, method, "F", name, alternative, (*notes, *remarks)
    )
