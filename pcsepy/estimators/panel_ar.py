"""panelAR, of R's panelAR."""

from dataclasses import replace

import numpy as np

from pcsepy.arguments import choose, front_door
from pcsepy.data.index import Index
from pcsepy.data.panel import open_panel
from pcsepy.errors import PcseError, listing
from pcsepy.estimators import serial
from pcsepy.estimators.covariances import PANELS, check_selection, panel_corrected
from pcsepy.estimators.fgls import gls_step, remark_on_parks
from pcsepy.estimators.finish import finish
from pcsepy.estimators.notes import Notes
from pcsepy.estimators.prepare import prepare
from pcsepy.estimators.r_objects import r_list
from pcsepy.estimators.regress import regress, sample_r_squared
from pcsepy.estimators.stata import count_covariances
from pcsepy.numerics.arrays import Floats
from pcsepy.numerics.autoregression import RhoType, ar1
from pcsepy.numerics.panel_covariance import Form
from pcsepy.results import derived
from pcsepy.results.estimate import Estimate, Regression, SigmaRule, Thunks
from pcsepy.results.fit import Fit
from pcsepy.results.stored import Stored

_RHO_TYPES: dict[str, RhoType] = {
    "breg": "regress",
    "freg": "freg",
    "dw": "dw",
    "theil-nagar": "nagar",
    "scorr": "tscorr",
    "theil": "theil",
}
_METHODS: dict[str, tuple[Form, str]] = {
    "none": ("independent", "homoskedastic standard errors"),
    "phet": ("heteroskedastic", "panel heteroskedasticity-robust standard errors"),
    "pcse": ("pairwise", "panel-corrected standard errors"),
    "pwls": ("heteroskedastic", "panel weighted least squares"),
    "parks": ("pairwise", "Parks-Kmenta FGLS"),
}
_PAIRWISE = "complete_case=False"


@front_door
def panelAR(
    formula: str,
    data: object,
    panelVar: str | None = None,
    timeVar: str | None = None,
    *,
    autoCorr: str = "ar1",
    panelCorrMethod: str = "none",
    rhotype: str = "breg",
    bound_rho: bool = False,
    rho_na_rm: bool = False,
    panel_weight: str = "t-1",
    dof_correction: bool = False,
    complete_case: bool = False,
    seq_times: bool = False,
    singular_ok: bool = True,
    subset: object = None,
) -> Fit:
    """Two-step Prais-Winsten regression with a choice of panel corrections, as R's panelAR.

    As in R, periods count by their rank, so one that no unit has is not a gap. That draws a
    warning, and `xtpcse` restarts there instead.

    Parameters
    ----------
    formula : str
        An R formula.
    data : table or path
        A polars or pandas frame, a dict of columns, a Panel or a file, in any row order.
    panelVar, timeVar : str, optional
        The unit and time columns, unless the data bring their own.
    autoCorr : {"ar1", "none", "psar1"}
        One AR(1) coefficient, none, or one for each unit.
    panelCorrMethod : {"none", "phet", "pcse", "pwls", "parks"}
        Standard errors for independent, heteroskedastic or correlated units; or GLS for
        heteroskedastic or correlated units. "parks" needs at least as many periods as units.
    rhotype : {"breg", "freg", "dw", "theil-nagar", "scorr", "theil"}
        How each unit's rho is estimated.
    bound_rho : bool
        Bound each unit's rho to [-1, 1].
    rho_na_rm : bool
        Let a unit have no estimate of rho. It is left out of a common rho, and its own is 0.
    panel_weight : {"t-1", "t"}
        A unit's weight in the common rho: its adjacent pairs, or those plus 1.
    dof_correction : bool
        Multiply the covariance by n / (n - k).
    complete_case : bool
        Estimate the units' covariances casewise, from the periods that every unit has.
    seq_times : bool
        Number each unit's rows 1, 2, ..., and use those numbers as the periods throughout.
    singular_ok : bool
        If False, a collinear column is an error.
    subset : str, polars.Expr or vector of bool, optional
        The rows to use, such as ``"year > 1950"``. Lags are taken first.

    Returns
    -------
    Fit
        With t statistics, and the parts of R's result in `stored`.

    Examples
    --------
    >>> from pcsepy import datasets
    >>> fit = panelAR(
    ...     "invest ~ mvalue + kstock", datasets.load("grunfeld"), "company", "year",
    ...     autoCorr="ar1", panelCorrMethod="pcse", bound_rho=True,
    ... )
    >>> fit.se.round(4).tolist()
    [30.5035, 0.013, 0.0604]
    """
    choose("autoCorr", autoCorr, ("ar1", "none", "psar1"))
    form, correction = _METHODS[choose("panelCorrMethod", panelCorrMethod, _METHODS)]
    method = _RHO_TYPES[choose("rhotype", rhotype, _RHO_TYPES)]
    choose("panel_weight", panel_weight, ("t-1", "t"))
    if (panelVar is None) != (timeVar is None) or not isinstance(panelVar, str | None):
        raise PcseError('panelAR needs both panelVar and timeVar, as in (..., "country", "year").')
    if complete_case and form == "pairwise":
        form = "casewise"

    notes = Notes()
    if autoCorr == "none":
        notes.idle("without autocorrelation", rhotype=rhotype != "breg", bound_rho=bound_rho)
    notes.idle("without a common rho", panel_weight=panel_weight != "t-1" and autoCorr != "ar1")
    names = None if panelVar is None or timeVar is None else (panelVar, timeVar)
    sample = prepare(formula, open_panel(data, names, "panelAR"), notes, subset=subset)
    ols, found = regress(sample), None
    if not singular_ok and (aliased := derived.aliased(ols)):
        raise PcseError(
            f"{listing(aliased)} would be aliased. Remove it, or pass singular_ok=True."
        )
    panel = sample.panel_index
    if seq_times:
        panel = panel.renumbered()
        notes.append("seq_times numbers each unit's rows 1, 2, ..., and matches units by those.")
        ols = replace(ols, index=panel)
    if autoCorr != "none":
        panel, residuals = panel if seq_times else _ranked(panel, notes), ols.solution.residuals
        serial.require_runs(panel, 1)
        rho = ar1(residuals, panel.layout, method, kappa=ols.n_parameters)
        if not rho_na_rm and residuals.any():
            _require_every_rho(rho, panel)
        rho = serial.bounded(rho, panel, notes) if bound_rho else rho
        shares = panel.layout.pairs + (panel_weight == "t") if autoCorr == "ar1" else None
        found = serial.combine(rho[:, None], residuals, panel, shares, notes)
        ols = serial.refit(replace(sample, index=panel) if seq_times else sample, found, notes)

    is_gls = panelCorrMethod in ("pwls", "parks")
    if is_gls:
        (regression, covariance), label = _gls(ols, form, notes), "GLS"
    else:
        regression, (covariance, label, _) = (
            ols,
            panel_corrected(ols, form, notes, remedy=_PAIRWISE),
        )
    n, df = len(sample.rows), len(sample.rows) - regression.n_parameters
    estimate = Estimate(
        "panelAR",
        f"{'Linear' if found is None else 'Prais-Winsten'} panel regression"
        + (f" by {correction}" if is_gls else ""),
        sample,
        regression,
        covariance * (n / df if dof_correction else 1),
        label + (", n/(n-k)" if dof_correction else ""),
        df=df,
        nobs=n,
        df_residual=df,
        store=_store,
        notes=notes,
        subtitle="" if is_gls else f" with {correction}",
        panels=PANELS[form],
        options={
            "autoCorr": autoCorr,
            "panelCorrMethod": panelCorrMethod,
            "rhotype": rhotype,
            "bound_rho": bound_rho,
            "rho_na_rm": rho_na_rm,
            "panel_weight": panel_weight,
            "dof_correction": dof_correction,
            "complete_case": complete_case,
            "seq_times": seq_times,
        },
        r_squared=None if is_gls else sample_r_squared(sample, ols, transformed=found is not None),
        autocorrelation=found,
        sigma=SigmaRule(form, ols.solution.residuals),
    )
    return finish(estimate, notes)


def _ranked(index: Index, notes: Notes) -> Index:
    index.require_order()
    ranked = index.layout.ranked()
    if ranked.n_gaps < index.layout.n_gaps:
        notes.warn(
            f"as in R, panelAR counts {index.time_name} by rank, so it bridges the gap left by a "
            "period that no unit has. xtpcse restarts at every gap. If the periods are evenly "
            "spaced, declare the step with pdata_frame's delta."
        )
    return replace(index, layout=ranked)


def _require_every_rho(rho: Floats, index: Index) -> None:
    if (lacking := np.isnan(rho)).any():
        raise PcseError(
            f"rho cannot be estimated for {index.name_units(lacking)} (no adjacent pair, or "
            "residuals of 0). Pass rho_na_rm=True to go on, or seq_times=True to bridge gaps."
        )


def _gls(ols: Regression, form: Form, notes: Notes) -> tuple[Regression, Floats]:
    layout = ols.panel_index.layout
    if form != "heteroskedastic":
        periods = int(layout.complete.sum()) if form == "casewise" else layout.n_periods
        if periods < layout.n_units:
            which = "complete periods" if form == "casewise" else "periods"
            raise PcseError(
                f"Parks's method needs at least as many {which} as units, and there are "
                f"{periods:,} for {layout.n_units:,}. Use panelCorrMethod='pcse'."
            )
        if not layout.balanced:
            check_selection(ols, form, notes, _PAIRWISE)
    regression, result = gls_step(ols, ols.solution.residuals, form)
    if form != "heteroskedastic":
        remark_on_parks(regression, result, notes)
    return regression, result.covariance


def _store(fit: Fit) -> Thunks:
    estimate = fit._estimate
    layout, rule = estimate.regression.panel_index.layout, estimate.sigma
    assert rule is not None
    structure: Thunks = {
        "obs_mat": lambda: layout.mask.copy(),
        "rho": lambda: fit.rho,
        "Sigma": lambda: fit.Sigma,
        "N_cov": lambda: count_covariances(rule.form, layout.n_units),
    }
    return {
        **r_list(fit),
        "vcov": lambda: fit.vcov,
        "r2": lambda: fit.r_squared,
        "aliased": lambda: fit.aliased,
        "panelStructure": lambda: Stored(structure),
    }
