"""Stata's xtgls."""

import math
from functools import partial

import numpy as np

from pcsepy.arguments import choose, front_door, non_negative, whole_number
from pcsepy.data.index import Index
from pcsepy.data.panel import IndexNames, open_panel
from pcsepy.errors import PcseError, count
from pcsepy.estimators import serial, stata
from pcsepy.estimators.fgls import gls_step, remark_on_parks
from pcsepy.estimators.finish import finish
from pcsepy.estimators.notes import Notes
from pcsepy.estimators.prepare import prepare
from pcsepy.estimators.regress import regress
from pcsepy.numerics.arrays import Floats
from pcsepy.numerics.autoregression import RHO_TYPES, ar1
from pcsepy.numerics.gls import Gls
from pcsepy.numerics.panel_covariance import Form
from pcsepy.results.estimate import Estimate, Likelihood, Regression, SigmaRule, Thunks
from pcsepy.results.fit import Fit
from pcsepy.results.stored import known

_FORMS: dict[str, Form] = {
    "iid": "independent",
    "heteroskedastic": "heteroskedastic",
    "correlated": "pairwise",
}
_DESCRIPTIONS = {
    "iid": "homoskedastic",
    "heteroskedastic": "heteroskedastic",
    "correlated": "heteroskedastic with cross-sectional correlation",
}


@front_door
def xtgls(
    formula: str,
    data: object,
    index: IndexNames = None,
    *,
    panels: str = "iid",
    corr: str = "independent",
    rhotype: str = "regress",
    igls: bool = False,
    force: bool = False,
    nmk: bool = False,
    iterate: int = 16000,
    tolerance: float = 1e-7,
    subset: object = None,
    weights: object = None,
) -> Fit:
    """Feasible GLS for panels, as Stata's xtgls. With correlated panels it is Parks's estimator.

    Parameters
    ----------
    formula : str
        An R formula. Write ``- 1`` for Stata's noconstant.
    data : table or path
        A polars or pandas frame, a dict of columns, a Panel or a file, in any row order.
    index : (str, str), optional
        The unit and time columns, unless the data bring their own.
    panels : {"iid", "heteroskedastic", "correlated"}
        The errors across units, which may be abbreviated, as in "hetero". "correlated" needs a
        balanced panel, and for valid standard errors many more periods than units.
    corr : {"independent", "ar1", "psar1"}
        No autocorrelation, one AR(1) coefficient, or one for each unit.
    rhotype : {"regress", "freg", "tscorr", "dw", "theil", "nagar"}
        How each unit's rho is estimated. It is not bounded.
    igls : bool
        Repeat the estimate of Sigma and the GLS step until they settle, with rho fixed.
    force : bool
        Under autocorrelation, treat each unit's rows as adjacent even across gaps.
    nmk : bool
        Multiply the covariance by n / (n - k).
    iterate : int
        The most iterations of `igls`.
    tolerance : float
        `igls` stops when no coefficient b moves by more than this times 1 + abs(b).
    subset : str, polars.Expr or vector of bool, optional
        The rows to use, such as ``"year > 1950"``. Lags are taken first.
    weights : str or vector, optional
        Analytic weights. A row with weight 0 is left out.

    Returns
    -------
    Fit
        With z statistics, and Stata's e() in `stored`. It has a `loglik` where it is the maximum
        likelihood estimate: without autocorrelation, under "iid" or `igls`.

    Examples
    --------
    >>> from pcsepy import datasets
    >>> invest2 = datasets.load("invest2")
    >>> fit = xtgls("invest ~ market + stock", invest2, ("company", "time"), panels="hetero")
    >>> fit.coef.round(4).tolist()
    [-36.2537, 0.095, 0.3378]
    """
    if isinstance(panels, str) and panels:
        panels = next((full for full in _FORMS if full.startswith(panels)), panels)
    form = _FORMS[choose("panels", panels, _FORMS)]
    choose("corr", corr, ("independent", "ar1", "psar1"))
    method = choose("rhotype", rhotype, RHO_TYPES)
    iterate, tolerance = whole_number("iterate", iterate), non_negative("tolerance", tolerance)

    notes = Notes()
    if corr == "independent":
        notes.idle("without autocorrelation", rhotype=rhotype != "regress", force=force)
    if not igls:
        notes.idle("without igls", iterate=iterate != 16000, tolerance=tolerance != 1e-7)
    source = open_panel(data, index, "xtgls")
    sample = prepare(formula, source, notes, subset=subset, weights=weights)
    sample, nobs = stata.with_stata_weights(sample, "aweight")
    if panels == "correlated":
        _require_balance(sample.panel_index)
    ols, found = regress(sample), None
    if corr != "independent":
        panel, residuals = _without_gaps(sample.panel_index, force, notes), ols.solution.residuals
        rho = ar1(residuals, panel.layout, method, kappa=ols.n_parameters - sample.spec.intercept)
        shares = panel.layout.sizes if corr == "ar1" else None
        found = serial.combine(rho[:, None], residuals, panel, shares, notes)
        ols = serial.refit(sample, found, notes)

    residuals, converged, iterations = ols.solution.residuals, None, 0
    regression, result = gls_step(ols, residuals, form)
    if igls:
        regression, result, residuals, converged, iterations = _iterate(
            ols, regression, form, iterate, tolerance, notes
        )
    if panels == "correlated":
        remark_on_parks(regression, result, notes)
    k, units = regression.n_parameters, sample.panel_index.layout.n_units
    likelihood = None
    if found is None and (igls or panels == "iid") and math.isfinite(result.log_determinant):
        value = -(nobs * (math.log(2 * math.pi) + 1) + result.log_determinant) / 2
        likelihood = Likelihood(value, k + stata.count_covariances(form, units), len(sample.rows))
    estimate = Estimate(
        "xtgls",
        "Cross-sectional time-series FGLS regression",
        sample,
        regression,
        result.covariance * (nobs / (nobs - k) if nmk else 1),
        ("iterated GLS" if igls else "GLS") + (", n/(n-k)" if nmk else ""),
        df=None,
        nobs=nobs,
        df_residual=len(sample.rows) - k,
        store=partial(_store, form, iterations),
        notes=notes,
        panels=_DESCRIPTIONS[panels],
        options={
            "panels": panels,
            "corr": corr,
            "rhotype": rhotype,
            "igls": igls,
            "force": force,
            "nmk": nmk,
            "iterate": iterate,
            "tolerance": tolerance,
        },
        likelihood=likelihood,
        autocorrelation=found,
        converged=converged,
        sigma=SigmaRule(form, residuals),
    )
    return finish(estimate, notes)


def _require_balance(index: Index) -> None:
    layout = index.layout
    if not layout.balanced:
        raise PcseError(
            f"panels='correlated' needs a balanced panel, but not every {index.time_name} is there "
            f"for {index.name_units(layout.sizes < layout.n_periods)}. Use xtpcse with "
            "pairwise=True, use panels='heteroskedastic', or balance the panel with subset."
        )


def _without_gaps(index: Index, force: bool, notes: Notes) -> Index:
    layout = index.layout
    if force:
        if layout.n_gaps:
            notes.append("force treats each unit's rows as adjacent, across any gaps.")
        index = index.renumbered()
    serial.require_runs(index, 1)
    if index.layout.n_gaps:
        raise PcseError(
            f"xtgls needs equally spaced periods for AR(1), but {index.time_name} has "
            f"{count(layout.n_gaps, 'gap')}, in {index.name_units(layout.pairs < layout.sizes - 1)}"
            ". Pass force=True to bridge them, or use xtpcse, which restarts at a gap."
        )
    return index


def _iterate(
    ols: Regression, regression: Regression, form: Form, limit: int, tolerance: float, notes: Notes
) -> tuple[Regression, Gls, Floats, bool, int]:
    """Also gives the residuals behind the last Σ̂, whether it converged, and the iterations."""

    def padded(fitted: Regression) -> Floats:
        coef = np.zeros(len(fitted.names))
        coef[fitted.solution.kept] = fitted.solution.coef
        return coef

    iterations, change = 0, math.inf
    while iterations == 0 or (iterations < limit and change > tolerance):
        before, residuals = padded(regression), regression.innovations
        regression, result = gls_step(ols, residuals, form)
        step = np.abs(padded(regression) - before)
        iterations, change = iterations + 1, np.max(step / (np.abs(before) + 1))
    se = np.sqrt(np.abs(result.covariance.diagonal()))
    if change > tolerance:
        notes.warn(
            f"igls did not converge in {count(limit, 'iteration')}: the last changed a coefficient "
            f"by {change:.3g}, and the tolerance is {tolerance:g}. Raise iterate."
        )
    elif (moved := np.max(step[regression.solution.kept] / se)) > 1e-4:
        notes.warn(
            f"igls met Stata's stopping rule, but its last step still moved a coefficient by "
            f"{moved:.2g} of its standard error. Lower the tolerance, or rescale the variables so "
            "that the coefficients are not tiny."
        )
    return regression, result, residuals, bool(change <= tolerance), iterations


def _store(form: Form, iterations: int, fit: Fit) -> Thunks:
    estimate = fit._estimate
    layout, shared = estimate.sample.panel_index.layout, stata.e_panel(fit, form)
    return {
        **shared,
        **known(
            N_ic=fit.nobs,
            N_t=layout.n_periods,
            N_miss=layout.n_units * layout.n_periods - layout.n_rows,
            df_pear=fit.df_residual,
            df_ic=shared["n_cf"]() + shared["n_cv"]() + shared["n_cr"](),
            ll=fit.loglik,
            ic=iterations,
            coefftype="generalized least squares",
            vt=estimate.panels,
        ),
        "df": lambda: stata.model_df(fit),
    }
