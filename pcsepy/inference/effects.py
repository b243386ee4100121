"""fixef and ranef, of R's plm."""

import numpy as np
import polars as pl

from pcsepy.arguments import choose, front_door
from pcsepy.data.levels import level_text
from pcsepy.errors import PcseError
from pcsepy.estimators.error_components import Components, plain_two_way
from pcsepy.estimators.notes import Notes
from pcsepy.estimators.panel_models import EFFECTS
from pcsepy.inference.coeftest import covariance_for
from pcsepy.inference.panel_rows import periods_out_of_order
from pcsepy.numerics.arrays import Floats, Ints
from pcsepy.numerics.panel_transforms import group_means
from pcsepy.results import derived
from pcsepy.results.effects import Effects
from pcsepy.results.estimate import Estimate
from pcsepy.results.fit import Fit, estimate_of


@front_door
def fixef(
    model: Fit, effect: str | None = None, type: str = "level", vcov: object = None
) -> Effects:
    """The fixed effects of a within model, as plm's fixef.

    Parameters
    ----------
    model : Fit
        From `plm` or `pggls` with ``model="within"``.
    effect : {"individual", "time", "twoways"}, optional
        Which of a two-way model's effects: the units' in the first period (the default), the
        periods' for the first unit, or their sum in each row, sorted by unit and period.
    type : {"level", "dfirst", "dmean"}
        As they are, less the first, or less their mean over the rows.
    vcov : matrix or function, optional
        The covariance of the slopes, for the standard errors. The default is the model's own.

    Returns
    -------
    NamedArray
        With ``summary()``, and for a one-way model the standard errors as ``se``.

    Examples
    --------
    >>> from pcsepy import datasets, plm
    >>> effects = fixef(plm("invest ~ mvalue + kstock", datasets.load("grunfeld")))
    >>> round(effects["1"], 3), round(effects.se["1"], 3)
    (-70.297, 49.708)
    """
    estimate, effect = _with_effect(model, "fixef", "within", effect, tuple(EFFECTS))
    choose("type", type, ("level", "dfirst", "dmean"))
    notes, se = Notes(), None
    if len(estimate.sample.absorbed) == 2:
        values, names, sizes = _two_way(estimate, effect, notes)
        if vcov is not None:
            notes.warn("as in R, two-way effects have no standard errors, so vcov is not used.")
    else:
        (factor,), (values,) = estimate.sample.absorbed, estimate.regression.effects
        names, sizes = level_text(factor.levels), np.bincount(factor.codes)
        covariance = estimate.covariance if vcov is None else covariance_for(model, vcov)[0]
        se = _standard_errors(estimate, covariance, type == "dfirst", notes)
    if type == "dfirst":
        values, names = values[1:] - values[0], names[1:]
    elif type == "dmean":
        values = values - np.average(values, weights=sizes)
    return Effects(values, names, notes, se, estimate.df_residual)


@front_door
def ranef(model: Fit, effect: str | None = None) -> Effects:
    """The predicted effects of a random-effects model, as plm's ranef.

    Parameters
    ----------
    model : Fit
        From `plm` with ``model="random"``.
    effect : {"individual", "time"}, optional
        Which of a two-way model's effects. The default is the units'.

    Returns
    -------
    NamedArray
        Each group's mean residual, shrunk towards 0.

    Examples
    --------
    >>> from pcsepy import datasets, plm
    >>> random = plm("invest ~ mvalue + kstock", datasets.load("grunfeld"), model="random")
    >>> round(ranef(random)["1"], 3)
    -9.524
    """
    estimate, effect = _with_effect(model, "ranef", "random", effect, ("individual", "time"))
    components: Components = estimate.extra
    which = components.labels.index(EFFECTS[effect][0])
    factor, ratio = components.factors[which], components.ratios[which]
    sums = np.bincount(factor.codes, derived.sample_residuals(estimate))
    notes, layout = Notes(), estimate.sample.panel_index.layout
    if len(components.factors) == 2 and not layout.balanced:
        notes.append(
            "as in R, each mean is shrunk without regard to the other effects, which in an "
            "unbalanced panel is not quite the best linear predictor."
        )
    if effect == "time" and periods_out_of_order(layout):
        notes.append("R's plm mismatches the periods of this panel, so its figures differ.")
    values = sums * ratio / (1 + ratio * np.bincount(factor.codes))
    return Effects(values, level_text(factor.levels), notes)


def _with_effect(
    model: Fit, who: str, kind: str, effect: str | None, choices: tuple[str, ...]
) -> tuple[Estimate, str]:
    estimate = estimate_of(model, who)
    found = estimate.options.get("model")
    if estimate.command not in ("plm", "pggls") or found != kind:
        this = estimate.command + ("" if found is None else f" with model={found!r}")
        raise PcseError(f"{who} needs a fit from plm with model={kind!r}, and this is from {this}.")
    own = estimate.options["effect"]
    if effect is None:
        return estimate, "individual" if own == "twoways" else own
    if choose("effect", effect, choices) != own != "twoways":
        raise PcseError(
            f"the model has only {own} effects, so {who} cannot give effect={effect!r}. "
            "Leave the option out, or fit the model with those effects."
        )
    return estimate, effect


def _two_way(estimate: Estimate, effect: str, notes: Notes) -> tuple[Floats, list[str], Ints]:
    """The effects in levels, their names, and the number of rows of each."""
    (unit, time), (of_unit, of_time) = estimate.sample.absorbed, estimate.regression.effects
    sample = estimate.sample
    if sample.weights is not None or (effect != "twoways" and not plain_two_way(sample)):
        notes.append(
            "these are the coefficients of dummies in y - Xb. In a two-way model that is "
            "unbalanced or weighted, R's plm gives other figures, which do not add up to the fit."
        )
    if effect == "twoways":
        labels = [pl.Series(level_text(f.levels)).gather(f.codes) for f in (unit, time)]
        sums = of_unit[unit.codes] + of_time[time.codes]
        return sums, (labels[0] + "-" + labels[1]).to_list(), np.ones_like(unit.codes)
    if estimate.regression.absorbed_rank < len(of_unit) + len(of_time) - 1:
        raise PcseError(
            f"the panel falls into parts that share no {unit.name} or {time.name}, so only the "
            "sums of the effects are identified. Pass effect='twoways', or fit each part alone."
        )
    factor, values = unit, of_unit + of_time[0]
    if effect == "time":
        factor, values = time, of_time + of_unit[0]
    return values, level_text(factor.levels), np.bincount(factor.codes)


def _standard_errors(
    estimate: Estimate, covariance: Floats, less_first: bool, notes: Notes
) -> Floats:
    """σ²/T_i + x̄_i' V x̄_i (Greene 2012, equation 11-25). R uses it for "dmean" too."""
    sample, innovations = estimate.sample, estimate.regression.innovations
    groups = sample.absorbed[0].codes
    means = group_means(sample.columns, groups)[:, derived.coefficient_columns(estimate)]
    own = innovations @ innovations / estimate.df_residual / np.bincount(groups)
    if less_first:
        means, own = means[1:] - means[0], own[1:] + own[0]
    if sample.weights is not None:
        notes.warn(
            "as in R, the standard errors of the effects take every weight as 1, and so change "
            "with the weights' scale. For weighted ones use lm with factor(...)."
        )
    variances = own + np.einsum("ij,ij->i", means @ covariance, means)
    return np.sqrt(np.where(variances < 0, np.nan, variances))
