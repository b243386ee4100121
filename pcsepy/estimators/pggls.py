"""pggls, of R's plm."""

import math
from dataclasses import replace

import numpy as np

from pcsepy.arguments import choose, front_door
from pcsepy.data.levels import level_text
from pcsepy.data.panel import IndexNames
from pcsepy.errors import PcseError, count
from pcsepy.estimators.finish import finish
from pcsepy.estimators.notes import Notes
from pcsepy.estimators.panel_models import effect_factors
from pcsepy.estimators.plm import fit_sample, panel_sample
from pcsepy.estimators.r_objects import r_list
from pcsepy.numerics.arrays import Floats
from pcsepy.numerics.general_gls import whiten_periods, whiten_units
from pcsepy.numerics.least_squares import LeastSquares, least_squares
from pcsepy.numerics.panel_covariance import sigma
from pcsepy.numerics.panel_sandwich import transposed
from pcsepy.numerics.panel_transforms import group_means
from pcsepy.results.estimate import Estimate, Regression, RSquared, Thunks
from pcsepy.results.fit import Fit
from pcsepy.results.named_array import NamedArray
from pcsepy.results.stored import known

_TITLES = {"within": "Fixed-effects", "pooling": "General", "fd": "First-difference"}
_MOST_MEMBERS = 5_000


@front_door
def pggls(
    formula: str,
    data: object,
    index: IndexNames = None,
    *,
    model: str = "within",
    effect: str = "individual",
    subset: object = None,
) -> Fit:
    """Feasible GLS with an unrestricted covariance that all units share, as plm's pggls.

    It needs many more units than periods, or under ``effect="time"`` the reverse.

    Parameters
    ----------
    formula, data, index, subset
        As for `plm`.
    model : {"within", "pooling", "fd"}
        The model whose rows are used, and whose residuals give the covariance.
    effect : {"individual", "time"}
        Errors are correlated within each unit, or within each period.

    Returns
    -------
    Fit
        With z statistics. ``stored["sigma"]`` is the estimated covariance of the errors.

    Examples
    --------
    >>> from pcsepy import datasets
    >>> grunfeld = datasets.load("grunfeld")
    >>> fit = pggls("invest ~ mvalue + kstock", grunfeld, model="pooling", effect="time")
    >>> fit.coef.round(4).tolist()
    [-39.8438, 0.1128, 0.2231]
    """
    notes = Notes()
    if isinstance(model, str) and model == "random":
        notes.warn("model='random' is R's former name for model='pooling', which is fitted.")
        model = "pooling"
    choose("model", model, _TITLES)
    choose("effect", effect, ("individual", "time"))
    sample = panel_sample(formula, data, index, "pggls", notes, subset)
    first = fit_sample(sample, model, effect, "swar", notes)
    ols, own = first.regression, first.reported
    assert own is not None
    solution = _gls(ols, model, effect, notes)
    residuals = solution.residuals_of(ols.solution.columns)
    regression = replace(ols, solution=solution, unmixed=residuals)
    (factor,) = effect_factors(sample, effect).values()
    if model == "within":
        means = group_means(sample.columns[:, int(sample.spec.intercept) :], factor.codes)
        regression = replace(regression, effects=(solution.residuals_of(means),))
    response = sample.columns[:, -1]
    total = float(np.var(response)) * len(response) or math.nan
    estimate = Estimate(
        "pggls",
        f"{_TITLES[model]} FGLS regression",
        first.sample,
        regression,
        solution.inverse_gram,
        "GLS",
        df=None,
        nobs=ols.n_rows,
        df_residual=ols.n_rows - solution.rank,
        store=_store,
        notes=notes,
        panels=f"correlated within each {factor.name}",
        options={"model": model, "effect": effect},
        r_squared=RSquared(
            1 - float(residuals @ residuals) / total, math.nan, "untransformed response"
        ),
        reported=own._replace(residuals=residuals, fitted=own.fitted + own.residuals - residuals),
        extra=ols.solution.residuals,
    )
    return finish(estimate, notes)


def _gls(ols: Regression, model: str, effect: str, notes: Notes) -> LeastSquares:
    index, residuals = ols.panel_index, ols.solution.residuals
    layout, by_unit = index.layout, effect == "individual"
    group, member = index.names if by_unit else index.names[::-1]
    groups, size = (layout.n_units, layout.n_periods)[:: 1 if by_unit else -1]
    remedy = "Use plm with vcovBK or vcovHC."
    if size > _MOST_MEMBERS:
        raise PcseError(
            f"effect={effect!r} needs the covariance of {size:,} values of {member}, and the limit "
            f"is {_MOST_MEMBERS:,}. {remedy}"
        )
    if not ols.solution.rss:
        raise PcseError("the model is a perfect fit, so GLS has no covariance to use. Use plm.")
    found = (whiten_units if by_unit else whiten_periods)(ols.solution.columns, residuals, layout)
    found.columns[:, :-1][:, np.setdiff1d(range(len(ols.names)), ols.solution.kept)] = 0
    solution = least_squares(found.columns)
    sizes = (
        f"{count(groups, 'value')} of {group} are too few to estimate the covariance of "
        f"{count(size, 'value')} of {member}"
    )
    if not np.array_equal(solution.kept, ols.solution.kept):
        raise PcseError(f"{sizes}, and GLS cannot identify every coefficient. {remedy}")
    if groups < size - (model == "within"):
        notes.warn(
            f"{sizes}. As in R, a generalised inverse is used, and the standard errors are not "
            f"valid. {remedy}"
        )
    if found.indefinite:
        notes.warn(
            "the pairwise covariance of the errors is not positive definite. As in R, what is "
            "negative gets no weight, and the standard errors are not to be trusted. "
            f"{remedy}"
        )
    return solution


def _store(fit: Fit) -> Thunks:
    return {
        **r_list(fit),
        **known(rsqr=fit.r_squared),
        "vcov": lambda: fit.vcov,
        "args": lambda: dict(fit._estimate.options),
        "sigma": lambda: _sigma(fit._estimate),
    }


def _sigma(estimate: Estimate) -> NamedArray:
    index = estimate.regression.panel_index
    residuals: Floats = estimate.extra
    if estimate.options["effect"] == "time":
        return NamedArray(sigma(residuals, index.layout, "pairwise"), index.unit_labels())
    swapped, order = transposed(index.layout)
    return NamedArray(sigma(residuals[order], swapped, "pairwise"), level_text(index.periods))
