"""Each estimator as a recipe over `pcsepy.testing.dense`, under its own options and defaults.

A recipe takes a dense Sample, already weighted, and returns a dense Estimate.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from pcsepy import PcseError
from pcsepy.testing import dense

PANELAR_RHOTYPES = {
    "breg": "regress",
    "freg": "freg",
    "scorr": "tscorr",
    "dw": "dw",
    "theil": "theil",
    "theil-nagar": "nagar",
}


def dummies(labels):
    return (labels[:, None] == np.unique(labels)).astype(float)


def with_columns(sample, *blocks):
    return replace(sample, X=np.column_stack([sample.X, *blocks]))


def renumbered(sample):
    """Each unit's rows numbered 0, 1, …, which bridges every gap."""
    earlier = (sample.unit[:, None] == sample.unit) & (sample.time[:, None] > sample.time)
    return replace(sample, time=earlier.sum(axis=1))


def times_by_unit(sample):
    return [np.sort(sample.time[sample.unit == unit]) for unit in np.unique(sample.unit)]


def selection(pairwise):
    return "pairwise" if pairwise else "casewise"


def after_rho(sample, correlation, average, estimator, nmk, **options):
    """The estimator on the rows that one pass of "ar1" or "psar1" leaves."""
    if correlation not in ("ar1", "psar1"):
        return estimator(sample, nmk=nmk)
    rho = dense.estimate_rho(sample, average=average if correlation == "ar1" else "none", **options)
    fit = estimator(dense.transform(sample, rho))
    # n still counts the first rows that the transform leaves out.
    n, k = sample.X.shape
    return replace(fit, rho=rho, vcov=fit.vcov * (n / (n - k) if nmk else 1))


def pcse(sample, pairwise=False):
    return dense.pcse(sample, selection(pairwise))


def xtpcse(
    sample,
    correlation="independent",
    rhotype="regress",
    np1=False,
    hetonly=False,
    independent=False,
    pairwise=False,
    nmk=False,
):
    form = "hetonly" if hetonly else "independent" if independent else selection(pairwise)
    return after_rho(
        sample,
        correlation,
        "pairs+1" if np1 else "pairs",
        partial(dense.pcse, form=form),
        nmk,
        rhotype=rhotype,
        bound=True,
    )


def xtpraisk(sample, lag=1, np1=False, nmk=False, pairwise=True, vce="pcse"):
    estimator = partial(dense.pcse, form=selection(pairwise))
    if vce != "pcse":
        estimator = partial(dense.ols, vce=vce)
    average = "pairs+1" if np1 else "pairs"
    return after_rho(sample, "ar1", average, estimator, nmk, lag=lag, bound=True)


def prais(sample, twostep=False, iterate=100, **options):
    return dense.prais(sample, iterate=1 if twostep else iterate, **options)


def praisk(sample, iterate=250, **options):
    return dense.prais(sample, iterate=iterate, **options)


def prais_winsten(sample, max_iter=50, tol=1e-6, twostep=False, panelwise=False, rhoweight="none"):
    sample, iterate = renumbered(sample), 1 if twostep else max_iter
    if not panelwise:
        return dense.prais(sample, iterate=iterate, tolerance=tol)
    average = {"none": "none", "T": "rows", "T1": "pairs"}[rhoweight]
    rho, fit = 0, dense.ols(sample)
    for _ in range(iterate):
        old, e = rho, sample.y - sample.X @ fit.coef
        rho = dense.estimate_rho(sample, bound=True, average=average, residuals=e)
        fit = dense.ols(dense.transform(sample, rho))
        if np.abs(rho - old).max() <= tol:
            break
    return replace(fit, rho=rho)


def xtgls(
    sample,
    panels="iid",
    corr="independent",
    rhotype="regress",
    igls=False,
    force=False,
    nmk=False,
    iterate=16000,
    tolerance=1e-7,
    intercept=True,
):
    if panels == "correlated" and len(sample.y) < len(set(sample.unit)) * len(set(sample.time)):
        raise PcseError("correlated panels must be balanced.")
    if force:
        sample = renumbered(sample)
    if corr != "independent" and any((np.diff(t) > 1).any() for t in times_by_unit(sample)):
        raise PcseError("autocorrelation is not estimated across a gap.")
    form = {"iid": "independent", "heteroskedastic": "hetonly", "correlated": "pairwise"}[panels]
    estimator = partial(dense.fgls, form=form, iterate=iterate * igls, tolerance=tolerance)
    slopes = sample.X.shape[1] - intercept
    return after_rho(sample, corr, "rows", estimator, nmk, rhotype=rhotype, kappa=slopes)


def parks(rows, form, nmk=False):
    """Unlike xtgls, panelAR takes no generalized inverse when Σ̂ rests on too few periods."""
    N, present = len(set(rows.unit)), np.unique(rows.time, return_counts=True)[1]
    if (np.sum(present == N) if form == "casewise" else len(present)) < N:
        raise PcseError("parks needs as many periods as units.")
    return dense.fgls(rows, form, nmk=nmk)


def panelAR(
    sample,
    autoCorr="ar1",
    panelCorrMethod="none",
    rhotype="breg",
    bound_rho=False,
    rho_na_rm=False,
    panel_weight="t-1",
    dof_correction=False,
    complete_case=False,
    seq_times=False,
):
    ranked = replace(sample, time=np.unique(sample.time, return_inverse=True)[1])
    sample = renumbered(sample) if seq_times else ranked
    paired = all((np.diff(t) == 1).any() for t in times_by_unit(sample))
    if autoCorr != "none" and not paired and not rho_na_rm:
        raise PcseError("a unit has no rho of its own.")
    form = {"none": "independent", "phet": "hetonly", "pwls": "hetonly"}.get(
        panelCorrMethod, selection(not complete_case)
    )
    estimator = {"pwls": dense.fgls, "parks": parks}.get(panelCorrMethod, dense.pcse)
    return after_rho(
        sample,
        autoCorr,
        "pairs+1" if panel_weight == "t" else "pairs",
        partial(estimator, form=form),
        dof_correction,
        rhotype=PANELAR_RHOTYPES[rhotype],
        bound=bound_rho,
    )


def franzese(sample, weight=False):
    if weight:
        D, e = dummies(sample.unit), dense.ols(sample).residuals
        variances = D @ (e**2 @ D / D.sum(axis=0))
        if variances.min() < 1e-18 * variances.max():
            raise PcseError("a unit's residuals are 0, so its weight is singular.")
        root = np.sqrt(variances)
        sample = replace(sample, y=sample.y / root, X=sample.X / root[:, None])
    return dense.pcse(sample, "pairwise")


TEXTBOOK = {
    "lm": dense.ols,
    "pcse": pcse,
    "xtpcse": xtpcse,
    "xtpraisk": xtpraisk,
    "prais": prais,
    "praisk": praisk,
    "prais_winsten": prais_winsten,
    "xtgls": xtgls,
    "panelAR": panelAR,
    "franzese": franzese,
}
