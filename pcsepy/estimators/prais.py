"""Stata's prais, and Linden's praisk, which extends it to higher orders."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from pcsepy.arguments import choose, front_door, non_negative, whole_number
from pcsepy.data.panel import IndexNames, open_panel
from pcsepy.estimators import ar_report, serial, stata
from pcsepy.estimators.covariances import choose_vce, stata_variance
from pcsepy.estimators.finish import finish
from pcsepy.estimators.notes import Notes
from pcsepy.estimators.prepare import prepare
from pcsepy.estimators.regress import normal_likelihood, regress, sample_r_squared
from pcsepy.estimators.selection import Columns
from pcsepy.numerics.arrays import Floats
from pcsepy.numerics.autoregression import RHO_TYPES, ar1, yule_walker
from pcsepy.numerics.layout import Layout
from pcsepy.numerics.prais_winsten import log_determinant
from pcsepy.results.estimate import Autocorrelation, Estimate, Likelihood, Regression, Thunks
from pcsepy.results.fit import Fit
from pcsepy.results.stored import known

_VCE = ("ols", "robust", "cluster", "hc2", "hc3")


@front_door
def prais(
    formula: str,
    data: object,
    index: IndexNames = None,
    *,
    rhotype: str = "regress",
    corc: bool = False,
    twostep: bool = False,
    vce: str = "ols",
    cluster: Columns = None,
    tolerance: float = 1e-6,
    iterate: int = 100,
    subset: object = None,
) -> Fit:
    """Iterated Prais-Winsten or Cochrane-Orcutt regression with AR(1) errors, as Stata's prais.

    One rho is pooled over all adjacent pairs, and the transform restarts after every gap.

    Parameters
    ----------
    formula : str
        An R formula.
    data : table or path
        A polars or pandas frame, a dict of columns, a Panel or a file, in any row order.
    index : str or (str, str), optional
        The time column of one series, or the unit and time columns of a panel.
    rhotype : {"regress", "freg", "tscorr", "dw", "theil", "nagar"}
        How rho is estimated.
    corc : bool
        Cochrane-Orcutt: leave out the first row of each run.
    twostep : bool
        Stop after the first estimate of rho.
    vce : {"ols", "robust", "cluster", "hc2", "hc3"}
        The standard errors, computed on the transformed rows. "robust" is HC1.
    cluster : str or list of str, optional
        The columns to cluster by, which implies ``vce="cluster"``. The default is the unit.
    tolerance : float
        Stop when rho moves by no more than this.
    iterate : int
        The most iterations.
    subset : str, polars.Expr or vector of bool, optional
        The rows to use, such as ``"year > 1950"``. Lags are taken first.

    Returns
    -------
    Fit
        With t statistics, and Stata's e() and the `history` of rho in `stored`. `loglik` is the
        exact likelihood (under `corc`, given the first rows). Stata's ``stored["ll"]`` leaves out
        the transform's determinant.

    Examples
    --------
    >>> from pcsepy import datasets
    >>> prais("invest ~ mvalue + kstock", datasets.load("grunfeld"), ("company", "year")).converged
    True
    """
    method = choose("rhotype", rhotype, RHO_TYPES)

    def estimate(residuals: Floats, layout: Layout, rank: int) -> Floats:
        return ar1(residuals, layout, method, kappa=rank + 1, pooled=True)

    options = {"rhotype": rhotype, "corc": corc, "twostep": twostep}
    return _fit(
        "prais", formula, data, index, subset, estimate, options, vce, cluster, tolerance, iterate
    )


@front_door
def praisk(
    formula: str,
    data: object,
    index: IndexNames = None,
    *,
    lag: int = 1,
    vce: str = "ols",
    cluster: Columns = None,
    tolerance: float = 1e-6,
    iterate: int = 250,
    subset: object = None,
) -> Fit:
    """Iterated Prais-Winsten regression with AR(k) errors. At ``lag=1`` it is `prais`.

    The Yule-Walker moments are pooled over all units, and the transform restarts after every gap.

    Parameters
    ----------
    formula : str
        An R formula.
    data : table or path
        A polars or pandas frame, a dict of columns, a Panel or a file, in any row order.
    index : str or (str, str), optional
        The time column of one series, or the unit and time columns of a panel.
    lag : int
        The order of the autoregression.
    vce : {"ols", "robust", "cluster", "hc2", "hc3"}
        The standard errors, computed on the transformed rows. "robust" is HC1.
    cluster : str or list of str, optional
        The columns to cluster by, which implies ``vce="cluster"``. The default is the unit.
    tolerance : float
        Stop when no AR coefficient moves by more than this.
    iterate : int
        The most iterations.
    subset : str, polars.Expr or vector of bool, optional
        The rows to use, such as ``"year > 1950"``. Lags are taken first.

    Returns
    -------
    Fit
        With t statistics. `loglik` is exact and uses every row at any order, so `aic` and `bic`
        compare orders. They count the coefficients, the AR coefficients and the variance.

    Examples
    --------
    >>> from pcsepy import datasets
    >>> invest2, index = datasets.load("invest2"), ("company", "time")
    >>> fits = [praisk("invest ~ market + stock", invest2, index, lag=k) for k in (1, 2, 3)]
    >>> [len(fit.rho) for fit in fits], {fit.nobs for fit in fits}
    ([1, 2, 3], {100})
    """
    order = whole_number("lag", lag)

    def estimate(residuals: Floats, layout: Layout, rank: int) -> Floats:
        return yule_walker(residuals, layout, order, pooled=True)[0]

    options = {"lag": order}
    return _fit(
        "praisk", formula, data, index, subset, estimate, options, vce, cluster, tolerance, iterate
    )


def _fit(
    command: str,
    formula: str,
    data: object,
    index: IndexNames,
    subset: object,
    coefficients: Callable[[Floats, Layout, int], Floats],
    options: dict[str, Any],
    vce: str,
    cluster: Columns,
    tolerance: float,
    iterate: int,
) -> Fit:
    tolerance, iterate = non_negative("tolerance", tolerance), whole_number("iterate", iterate)
    order, corc = options.get("lag", 1), bool(options.get("corc"))
    notes = Notes()
    source = open_panel(data, index, command, series=True)
    assert source.index is not None
    vce, clusters = choose_vce(vce, cluster, _VCE, source.frame, source.index.names)
    sample = prepare(formula, source, notes, subset=subset, needed=clusters)
    layout = sample.panel_index.layout
    ols = regress(sample)
    serial.require_runs(sample.panel_index, order)

    def step(residuals: Floats, _: Notes) -> Autocorrelation:
        return serial.pooled(coefficients(residuals, layout, ols.n_parameters), residuals, layout)

    limit = None if options.get("twostep") else ("iterate", iterate)
    regression, found, converged = serial.iterate_prais(
        sample, ols, step, notes, limit, tolerance, corc
    )
    variance = stata_variance(sample, regression, vce, clusters, notes)
    options |= {"vce": vce, "tolerance": tolerance, "iterate": iterate}
    estimate = Estimate(
        command,
        f"{'Cochrane-Orcutt' if corc else 'Prais-Winsten'} AR({order}) regression with "
        f"{'iterated' if limit else 'two-step'} estimates",
        sample,
        regression,
        variance.matrix,
        variance.label,
        df=regression.df_residual if variance.clusters is None else variance.clusters - 1,
        nobs=regression.n_rows,
        df_residual=regression.df_residual,
        store=partial(_store, variance.clusters),
        notes=notes,
        panels={"ols": "independent", "cluster": "clustered"}.get(vce, "heteroskedastic"),
        options=options | ({"cluster": list(clusters)} if clusters else {}),
        r_squared=sample_r_squared(sample, regression, transformed=True),
        likelihood=_likelihood(regression, found, corc),
        autocorrelation=found,
        converged=converged,
        details=ar_report.order_lines if command == "praisk" else ar_report.iteration_lines,
    )
    return finish(estimate, notes)


def _likelihood(regression: Regression, found: Autocorrelation, corc: bool) -> Likelihood | None:
    if corc:
        return normal_likelihood(regression, extra=1)
    if found.order == 1 and np.abs(found.coefficients[0]) >= 1:
        return None
    return normal_likelihood(
        regression, log_determinant(found.layout, found.coefficients), found.order
    )


def _store(clusters: int | None, fit: Fit) -> Thunks:
    estimate = fit._estimate
    options, found = estimate.options, estimate.autocorrelation
    assert found is not None and estimate.r_squared is not None
    is_prais = estimate.command == "prais"
    return {
        **stata.e_common(fit),
        **stata.e_squares(fit),
        **ar_report.e_autoregression(fit),
        **({} if is_prais else ar_report.e_order(fit)),
        **known(
            df_r=estimate.df,
            r2_a=estimate.r_squared.adjusted,
            ll=normal_likelihood(estimate.regression).value if is_prais else fit.loglik,
            N_clust=clusters,
            clustvar=" ".join(options.get("cluster", ())),
            tol=options["tolerance"],
            max_ic=options["iterate"],
            ic=len(found.history) - 1,
            method="twostep" if options.get("twostep") else "iterated",
            tranmeth="corc" if options.get("corc") else "prais",
            rhotype=options.get("rhotype", "regress"),
            vce=options["vce"],
            vcetype="" if options["vce"] == "ols" else "Semirobust",
        ),
        "F": lambda: stata.model_statistic(fit),
        "rho": lambda: stata.stored_rho(fit),
    }
