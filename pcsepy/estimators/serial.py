"""Estimate autocorrelation from a regression's residuals, and refit on the transformed rows."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from pcsepy.data.index import Index
from pcsepy.errors import PcseError, count
from pcsepy.estimators.notes import Notes
from pcsepy.estimators.regress import Transform, regress
from pcsepy.numerics import prais_winsten
from pcsepy.numerics.arrays import Floats, Ints
from pcsepy.numerics.layout import Layout
from pcsepy.results.estimate import Autocorrelation, Regression, Sample


def require_runs(index: Index, order: int) -> None:
    """Refuse an order that no run is long enough for."""
    index.require_adjacent(f"AR({order})")
    if order > 1 and (longest := int(index.layout.run_lengths.max())) <= order:
        raise PcseError(
            f"AR({order}) needs a run of at least {order + 1} adjacent periods, and the longest "
            f"has {longest}. Use a lower order: lag={longest - 1} at most."
        )


def bounded(rho: Floats, index: Index, notes: Notes) -> Floats:
    """Each unit's ρ̂ within [−1, 1]."""
    outside = np.abs(rho) > 1
    if not outside.any():
        return rho
    notes.append(f"rho lies outside [-1, 1] for {index.name_units(outside)}, and is bounded to it.")
    return np.clip(rho, -1, 1)


def combine(
    estimates: Floats, residuals: Floats, index: Index, weights: Ints | None, notes: Notes
) -> Autocorrelation:
    """The weighted mean of the units' estimates (units × lags), or without weights their own.

    A unit with no estimate is left out of the mean, and gets 0 as its own.
    """
    lacking, order = np.isnan(estimates[:, 0]), estimates.shape[1]
    if lacking.all():
        coefficients = no_estimate(residuals, len(lacking) if weights is None else order)
        return Autocorrelation(coefficients, weights is None, index.layout, residuals, residuals)
    if lacking.any():
        cause = "no adjacent pair" if order == 1 else f"no run longer than {order}"
        outcome = "0 is used" if weights is None else "the common value comes from the others"
        notes.append(
            f"rho cannot be estimated for {index.name_units(lacking)} ({cause}, or residuals of "
            f"0), so {outcome}."
        )
        estimates = np.where(lacking[:, None], 0, estimates)
    if weights is None:
        return Autocorrelation(estimates[:, 0], True, index.layout, residuals, residuals)
    weights = weights * ~lacking
    mean = weights @ estimates / weights.sum()
    return Autocorrelation(mean, False, index.layout, residuals, residuals, weights)


def no_estimate(residuals: Floats, size: int) -> Floats:
    """A perfect fit is the same under any transform, so it needs none. Anything else does."""
    if residuals.any():
        raise PcseError(
            "rho cannot be estimated: the residuals are 0 in every run that is long enough, or "
            "there are too few rows for this rhotype. Use fewer terms, or no autocorrelation."
        )
    return np.zeros(size)


def whitening(found: Autocorrelation, drop_first: bool = False) -> Transform:
    """Prais and Winsten's transform, or with `drop_first` Cochrane and Orcutt's."""
    layout, rho = found.layout, found.coefficients
    if found.order > 1:
        if (modulus := prais_winsten.largest_modulus(rho)) >= 1 - 1e-12:
            raise PcseError(
                f"the AR({found.order}) estimate is not stationary: the largest eigenvalue modulus "
                f"of its companion matrix is {modulus:.6g}, and it must be below 1. Difference "
                "the variables, as in diff(y) ~ diff(x), or use a lower order."
            )
        return Transform(
            partial(prais_winsten.transform, layout=layout, coefficients=rho), len(rho)
        )
    keep = None
    if (lost := (np.abs(rho) > 1) | drop_first).any():
        keep = layout.follows | ~(lost[layout.unit] if found.by_unit else lost[0])
    if found.by_unit:
        return Transform(partial(prais_winsten.transform_by_unit, layout=layout, rho=rho), 1, keep)
    return Transform(partial(prais_winsten.transform, layout=layout, coefficients=rho), 1, keep)


def warn_of_unit_roots(
    found: Autocorrelation, index: Index, notes: Notes, drop_first: bool = False
) -> None:
    if found.order > 1 or (size := np.abs(found.coefficients)).max() < 1:
        return
    rho = found.coefficients
    if size.max() > 1:
        where = f"for {index.name_units(size > 1)}" if found.by_unit else f"at {rho[0]:.6g}"
        lost = "" if drop_first else ", so the first row of each run is left out"
        notes.warn(
            f"rho lies outside [-1, 1] {where}{lost}. The errors are not stationary: consider "
            "differencing, or a lagged response."
        )
    elif not found.by_unit:
        notes.warn(
            f"rho is {rho[0]:g}, so the first row of each run has no weight. The errors are not "
            "stationary: consider differencing, or a lagged response."
        )


def refit(sample: Sample, found: Autocorrelation, notes: Notes) -> Regression:
    """The single Prais–Winsten pass."""
    warn_of_unit_roots(found, sample.panel_index, notes)
    regression = regress(sample, whitening(found))
    if sample.absorbed and found.order == 1 and (found.coefficients == 1).any():
        return _levelled(regression, sample, found, notes)
    return regression


def _levelled(
    regression: Regression, sample: Sample, found: Autocorrelation, notes: Notes
) -> Regression:
    """At ρ = 1 the transform wipes out a constant. Choose the one that centres the residuals."""
    layout, effects = found.layout, [effect.copy() for effect in regression.effects]
    residuals = regression.solution.residuals_of(sample.columns)
    for factor, effect in zip(sample.absorbed, effects, strict=True):
        residuals -= effect[factor.codes]
    wiped = np.broadcast_to(found.coefficients == 1, layout.n_units)[layout.unit]
    for factor, effect in zip(sample.absorbed, effects, strict=True):
        rows = np.bincount(factor.codes)
        free = np.bincount(factor.codes, wiped) == rows
        if (factor.codes != factor.codes[layout.starts][layout.unit]).any():
            shift = np.full(len(rows), residuals.mean() * wiped.all())
        else:
            shift = np.bincount(factor.codes, residuals) / rows * free
        effect += shift
        residuals -= shift[factor.codes]
    where = (
        f" for {sample.panel_index.name_units(found.coefficients == 1)}" if found.by_unit else ""
    )
    notes.warn(
        f"rho is 1{where}, so the transform wipes out the level of the absorbed effects. The "
        "slopes do not depend on it. Fitted values take the level that centres the residuals."
    )
    return replace(regression, effects=tuple(effects))


def iterate_prais(
    sample: Sample,
    ols: Regression,
    estimate: Callable[[Floats, Notes], Autocorrelation],
    notes: Notes,
    limit: tuple[str, int] | None,
    tolerance: float,
    drop_first: bool = False,
) -> tuple[Regression, Autocorrelation, bool | None]:
    """Estimate ρ from y − Xb, transform and refit, until ρ moves by no more than the tolerance.

    `limit` is the option that bounds the iterations, with its value; None means a single pass.
    """
    residuals, converged = ols.solution.residuals, False
    history: list[Floats] = []
    for _ in range(1 if limit is None else limit[1]):
        remarks = Notes()  # Only those of the last pass describe the result.
        found = estimate(residuals, remarks)
        history = history or [np.zeros_like(found.coefficients)]
        history.append(found.coefficients)
        regression = regress(sample, whitening(found, drop_first))
        change = float(np.abs(history[-1] - history[-2]).max())
        if converged := change <= tolerance:
            break
        residuals = regression.solution.residuals_of(sample.columns)
    notes.extend(remarks)
    warn_of_unit_roots(found, sample.panel_index, notes, drop_first)
    if limit is not None and not converged:
        notes.warn(
            f"rho did not converge in {count(limit[1], 'iteration')}: the last moved it by "
            f"{change:.3g}, and the tolerance is {tolerance:g}. Raise {limit[0]}."
        )
    found = replace(found, ols_residuals=ols.solution.residuals, history=tuple(history))
    return regression, found, None if limit is None else converged


def pooled(coefficients: Floats, residuals: Floats, layout: Layout) -> Autocorrelation:
    """The record of one estimate from the moments of all units together."""
    if np.isnan(coefficients).any():
        coefficients = no_estimate(residuals, len(coefficients))
    return Autocorrelation(coefficients, False, layout, residuals, residuals)
