"""Linden's xtpraisk."""

from dataclasses import replace
from functools import partial

import numpy as np

from pcsepy.arguments import front_door, whole_number
from pcsepy.data.panel import IndexNames, open_panel
from pcsepy.estimators import ar_report, serial, stata
from pcsepy.estimators.covariances import choose_vce, panel_corrected, stata_variance
from pcsepy.estimators.finish import finish
from pcsepy.estimators.notes import Notes
from pcsepy.estimators.prepare import prepare
from pcsepy.estimators.regress import regress, sample_r_squared
from pcsepy.estimators.selection import Columns, named_columns
from pcsepy.numerics.autoregression import yule_walker
from pcsepy.numerics.panel_covariance import Form
from pcsepy.results.estimate import Estimate, SigmaRule, Thunks
from pcsepy.results.fit import Fit
from pcsepy.results.stored import known


@front_door
def xtpraisk(
    formula: str,
    data: object,
    index: IndexNames = None,
    *,
    lag: int = 1,
    np1: bool = False,
    nmk: bool = False,
    pairwise: bool = True,
    vce: str = "pcse",
    cluster: Columns = None,
    absorb: Columns = None,
    subset: object = None,
) -> Fit:
    """Prais-Winsten regression with AR(k) errors and panel-corrected standard errors.

    Each unit's Yule-Walker system is solved once, from the OLS residuals, and the solutions are
    averaged. At ``lag=1`` this is `xtpcse` with ``correlation="ar1"`` and the same `pairwise`.

    Parameters
    ----------
    formula : str
        An R formula.
    data : table or path
        A polars or pandas frame, a dict of columns, a Panel or a file, in any row order.
    index : (str, str), optional
        The unit and time columns, unless the data bring their own.
    lag : int
        The order of the autoregression.
    np1 : bool
        Add 1 to each unit's weight in the average, which is its number of adjacent pairs.
    nmk : bool
        Multiply the panel-corrected covariance by n / (n - k).
    pairwise : bool
        Estimate each covariance from all periods that the two units share. False is casewise.
    vce : {"pcse", "robust", "cluster"}
        Panel-corrected, HC1 or clustered standard errors.
    cluster : str or list of str, optional
        The columns to cluster by, which implies ``vce="cluster"``. The default is the unit.
    absorb : str or list of str, optional
        Factors to project out and not report. The slopes and their standard errors are those of
        the model with dummies.
    subset : str, polars.Expr or vector of bool, optional
        The rows to use, such as ``"year > 1950"``. Lags are taken first.

    Returns
    -------
    Fit
        With z statistics. Besides xtpcse's e(), `stored` has `max_modulus`, `autocorrelations`,
        `history`, `dw_0` and `dw`.

    Examples
    --------
    >>> from pcsepy import datasets
    >>> invest2 = datasets.load("invest2")
    >>> fit = xtpraisk("invest ~ market + stock", invest2, ("company", "time"), lag=2)
    >>> fit.rho.names, fit.stored["max_modulus"] < 1
    (['rho1', 'rho2'], True)
    """
    order = whole_number("lag", lag)
    notes = Notes()
    source = open_panel(data, index, "xtpraisk")
    assert source.index is not None
    choices = ("pcse", "robust", "cluster")
    vce, clusters = choose_vce(vce, cluster, choices, source.frame, source.index.names)
    if vce != "pcse":
        notes.idle(f"under vce={vce!r}", nmk=nmk, pairwise=not pairwise)
    absorbed = named_columns(absorb, "absorb", source.frame)
    sample = prepare(formula, source, notes, subset=subset, absorb=absorbed, needed=clusters)

    panel, residuals = sample.panel_index, regress(sample).solution.residuals
    serial.require_runs(panel, order)
    estimates = yule_walker(residuals, panel.layout, order)
    if order == 1:
        estimates = serial.bounded(estimates[:, 0], panel, notes)[:, None]
    found = serial.combine(estimates, residuals, panel, panel.layout.pairs + bool(np1), notes)
    found = replace(found, history=(np.zeros(order), found.coefficients))
    regression = serial.refit(sample, found, notes)

    form: Form = "pairwise" if pairwise or vce != "pcse" else "casewise"
    if vce == "pcse":
        variance = panel_corrected(regression, form, notes, nmk)
    else:
        variance = stata_variance(sample, regression, vce, clusters, notes)
    if panel.layout.n_units > 1:
        notes.append(
            "the standard errors of rho are those of one unit's estimate, so they are "
            "conservative for the mean over units."
        )
    options = {"lag": order, "np1": np1, "nmk": nmk, "pairwise": pairwise, "vce": vce}
    estimate = Estimate(
        "xtpraisk",
        f"Prais-Winsten AR({order}) regression",
        sample,
        regression,
        variance.matrix,
        variance.label,
        df=None,
        nobs=len(sample.rows),
        df_residual=regression.df_residual,
        store=partial(_store, form, variance.clusters),
        notes=notes,
        panels={"pcse": "correlated", "robust": "heteroskedastic", "cluster": "clustered"}[vce],
        options=options | ({"cluster": list(clusters)} if clusters else {}),
        r_squared=sample_r_squared(sample, regression, transformed=True),
        autocorrelation=found,
        sigma=SigmaRule(form, regression.solution.residuals),
        details=ar_report.order_lines,
    )
    return finish(estimate, notes)


def _store(form: Form, clusters: int | None, fit: Fit) -> Thunks:
    options = fit._estimate.options
    return {
        **stata.e_xtpcse(form, fit),
        **ar_report.e_autoregression(fit),
        **ar_report.e_order(fit),
        **known(
            vce=options["vce"],
            vcetype="Panel-corrected" if options["vce"] == "pcse" else "Robust",
            clustvar=" ".join(options.get("cluster", ())),
            N_clust=clusters,
        ),
    }
