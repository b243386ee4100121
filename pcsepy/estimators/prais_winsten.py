"""prais_winsten, of R's prais."""

from pcsepy.arguments import choose, front_door, non_negative, whole_number
from pcsepy.data.panel import IndexNames, open_panel
from pcsepy.errors import count
from pcsepy.estimators import ar_report, serial
from pcsepy.estimators.covariances import stata_variance
from pcsepy.estimators.finish import finish
from pcsepy.estimators.notes import Notes
from pcsepy.estimators.prepare import prepare
from pcsepy.estimators.r_objects import r_list
from pcsepy.estimators.regress import regress, sample_r_squared
from pcsepy.numerics.arrays import Floats
from pcsepy.numerics.autoregression import ar1
from pcsepy.results.estimate import Autocorrelation, Estimate, Thunks
from pcsepy.results.fit import Fit


@front_door
def prais_winsten(
    formula: str,
    data: object,
    index: IndexNames = None,
    *,
    max_iter: int = 50,
    tol: float = 1e-6,
    twostep: bool = False,
    panelwise: bool = False,
    rhoweight: str = "none",
    subset: object = None,
) -> Fit:
    """Iterated Prais-Winsten regression with AR(1) errors, as in R's prais.

    As in R, the rows on either side of a gap count as adjacent. That draws a warning, and
    `prais` restarts at gaps instead.

    Parameters
    ----------
    formula : str
        An R formula.
    data : table or path
        A polars or pandas frame, a dict of columns, a Panel or a file, in any row order.
    index : str or (str, str), optional
        The time column of one series, or the unit and time columns of a panel.
    max_iter : int
        The most iterations.
    tol : float
        Stop when rho moves by no more than this.
    twostep : bool
        Stop after the first estimate of rho.
    panelwise : bool
        Estimate rho for each unit, bounded to [-1, 1].
    rhoweight : {"none", "T", "T1"}
        With `panelwise`: keep each unit's rho, or average them by the unit's rows, or rows less 1.
    subset : str, polars.Expr or vector of bool, optional
        The rows to use, such as ``"year > 1950"``. Lags are taken first.

    Returns
    -------
    Fit
        With t statistics. `vcovPC` and `vcovHC` work on its transformed rows. As in R,
        ``stored["rho"]`` has a row for each iteration.

    Examples
    --------
    >>> from pcsepy import coeftest, datasets, vcovPC
    >>> fit = prais_winsten(
    ...     "invest ~ mvalue + kstock", datasets.load("grunfeld"), ("company", "year"),
    ...     twostep=True, panelwise=True, rhoweight="T1",
    ... )
    >>> coeftest(fit, vcov=vcovPC).se.round(4).tolist()
    [30.5035, 0.013, 0.0604]
    """
    max_iter, tol = whole_number("max_iter", max_iter), non_negative("tol", tol)
    notes = Notes()
    if choose("rhoweight", rhoweight, ("none", "T", "T1")) != "none" and not panelwise:
        notes.warn("rhoweight has no effect on a pooled rho. Pass panelwise=True to use it.")
    source = open_panel(data, index, "prais_winsten", series=True)
    sample = prepare(formula, source, notes, subset=subset)
    ols, panel = regress(sample), sample.panel_index.renumbered()
    layout, calendar = panel.layout, sample.panel_index.layout
    serial.require_runs(panel, 1)
    if calendar.n_gaps:
        gaps = "any gaps" if calendar.clock is None else count(calendar.n_gaps, "gap")
        notes.warn(
            f"as in R, prais_winsten bridges {gaps} in {panel.time_name}, and treats the rows on "
            "either side as adjacent. prais and xtpcse restart at a gap. If the periods are evenly "
            "spaced, declare the step with pdata_frame's delta."
        )

    def step(residuals: Floats, remarks: Notes) -> Autocorrelation:
        if not panelwise:
            return serial.pooled(ar1(residuals, layout, "regress", pooled=True), residuals, layout)
        rho = serial.bounded(ar1(residuals, layout, "regress"), panel, remarks)
        shares = {"none": None, "T": layout.sizes, "T1": layout.pairs}[rhoweight]
        return serial.combine(rho[:, None], residuals, panel, shares, remarks)

    limit = None if twostep else ("max_iter", max_iter)
    regression, found, converged = serial.iterate_prais(sample, ols, step, notes, limit, tol)
    variance = stata_variance(sample, regression, "ols", (), notes)
    estimate = Estimate(
        "prais_winsten",
        f"Prais-Winsten AR(1) regression with {'two-step' if twostep else 'iterated'} estimates",
        sample,
        regression,
        variance.matrix,
        variance.label,
        df=regression.df_residual,
        nobs=regression.n_rows,
        df_residual=regression.df_residual,
        store=_store,
        notes=notes,
        options={
            "max_iter": max_iter,
            "tol": tol,
            "twostep": twostep,
            "panelwise": panelwise,
            "rhoweight": rhoweight,
        },
        r_squared=sample_r_squared(sample, regression, transformed=True),
        autocorrelation=found,
        converged=converged,
        details=ar_report.iteration_lines,
    )
    return finish(estimate, notes)


def _store(fit: Fit) -> Thunks:
    autoregression = ar_report.e_autoregression(fit)
    return {
        **r_list(fit),
        **autoregression,
        "rho": autoregression["history"],
        "index": lambda: fit._estimate.sample.panel_index.names,
    }
