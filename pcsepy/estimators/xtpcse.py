"""Stata's xtpcse."""

from functools import partial

from pcsepy.arguments import choose, front_door
from pcsepy.data.panel import IndexNames, open_panel
from pcsepy.errors import PcseError
from pcsepy.estimators import serial, stata
from pcsepy.estimators.covariances import PANELS, panel_corrected
from pcsepy.estimators.finish import finish
from pcsepy.estimators.notes import Notes
from pcsepy.estimators.prepare import prepare
from pcsepy.estimators.regress import regress, sample_r_squared
from pcsepy.estimators.selection import Columns, named_columns
from pcsepy.numerics.autoregression import ar1
from pcsepy.numerics.panel_covariance import Form
from pcsepy.results.estimate import Estimate, SigmaRule
from pcsepy.results.fit import Fit


@front_door
def xtpcse(
    formula: str,
    data: object,
    index: IndexNames = None,
    *,
    correlation: str = "independent",
    rhotype: str = "regress",
    np1: bool = False,
    hetonly: bool = False,
    independent: bool = False,
    pairwise: bool = False,
    nmk: bool = False,
    weight_type: str = "aweight",
    absorb: Columns = None,
    subset: object = None,
    weights: object = None,
) -> Fit:
    """OLS or Prais-Winsten regression with panel-corrected standard errors, as Stata's xtpcse.

    Parameters
    ----------
    formula : str
        An R formula. Write ``- 1`` for Stata's noconstant.
    data : table or path
        A polars or pandas frame, a dict of columns, a Panel or a file, in any row order.
    index : (str, str), optional
        The unit and time columns, unless the data bring their own.
    correlation : {"independent", "ar1", "psar1"}
        No autocorrelation, one AR(1) coefficient, or one for each unit.
    rhotype : {"regress", "freg", "tscorr", "dw"}
        How each unit's rho is estimated.
    np1 : bool
        Add 1 to each unit's weight in the common rho, which is its number of adjacent pairs.
    hetonly : bool
        Let units differ in variance, but not be correlated.
    independent : bool
        Let all units have one variance, and not be correlated.
    pairwise : bool
        Estimate each covariance from all periods that the two units share. The default is
        casewise: only the periods that every unit has.
    nmk : bool
        Multiply the covariance by n / (n - k).
    weight_type : {"aweight", "iweight"}
        Analytic weights are scaled to mean 1. Importance weights are not, and their sum is
        reported as the number of observations.
    absorb : str or list of str, optional
        Factors to project out and not report. The slopes and their standard errors are those of
        the model with dummies.
    subset : str, polars.Expr or vector of bool, optional
        The rows to use, such as ``"year > 1950"``. Lags are taken first.
    weights : str or vector, optional
        Each row is multiplied by the root of its weight. A row with weight 0 is left out.

    Returns
    -------
    Fit
        With z statistics, and Stata's e() in `stored`.

    Examples
    --------
    >>> from pcsepy import datasets
    >>> grunfeld = datasets.load("grunfeld")
    >>> fit = xtpcse("invest ~ mvalue + kstock", grunfeld, ("company", "year"), correlation="ar1")
    >>> round(fit.rho[0], 5), fit.se.round(4).tolist()
    (0.90598, [30.5035, 0.013, 0.0604])
    """
    choose("correlation", correlation, ("independent", "ar1", "psar1"))
    method = choose("rhotype", rhotype, ("regress", "freg", "tscorr", "dw"))
    choose("weight_type", weight_type, ("aweight", "iweight"))
    if hetonly and independent:
        raise PcseError("hetonly and independent are different error structures. Pass only one.")
    form: Form = "pairwise" if pairwise else "casewise"
    if hetonly or independent:
        form = "heteroskedastic" if hetonly else "independent"

    notes = Notes()
    notes.idle(
        "without autocorrelation", rhotype=correlation == "independent" and rhotype != "regress"
    )
    notes.idle("without a common rho", np1=np1 and correlation != "ar1")
    notes.idle("without weights", weight_type=weights is None and weight_type != "aweight")
    source = open_panel(data, index, "xtpcse")
    absorbed = named_columns(absorb, "absorb", source.frame)
    sample = prepare(formula, source, notes, subset=subset, weights=weights, absorb=absorbed)
    sample, nobs = stata.with_stata_weights(sample, weight_type)
    regression, found = regress(sample), None
    if correlation != "independent":
        panel, residuals = sample.panel_index, regression.solution.residuals
        serial.require_runs(panel, 1)
        rho = serial.bounded(ar1(residuals, panel.layout, method), panel, notes)
        shares = panel.layout.pairs + bool(np1) if correlation == "ar1" else None
        found = serial.combine(rho[:, None], residuals, panel, shares, notes)
        regression = serial.refit(sample, found, notes)
    variance = panel_corrected(regression, form, notes, nmk)

    estimate = Estimate(
        "xtpcse",
        "Linear regression" if found is None else "Prais-Winsten regression",
        sample,
        regression,
        variance.matrix,
        variance.label,
        df=None,
        nobs=nobs,
        df_residual=regression.df_residual,
        store=partial(stata.e_xtpcse, form),
        notes=notes,
        subtitle=f", {PANELS[form]} panels corrected standard errors"
        + (" (PCSEs)" if PANELS[form] == "correlated" else ""),
        panels=PANELS[form],
        options={
            "correlation": correlation,
            "rhotype": rhotype,
            "np1": np1,
            "hetonly": hetonly,
            "independent": independent,
            "pairwise": pairwise,
            "nmk": nmk,
            **({} if weights is None else {"weight_type": weight_type}),
        },
        r_squared=sample_r_squared(sample, regression, transformed=found is not None),
        autocorrelation=found,
        sigma=SigmaRule(form, regression.solution.residuals),
    )
    return finish(estimate, notes)
