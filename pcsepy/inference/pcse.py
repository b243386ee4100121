"""pcse and vcovPC, of R's pcse."""

from dataclasses import replace
from functools import partial

import numpy as np

from pcsepy.arguments import front_door
from pcsepy.data.index import Index
from pcsepy.data.panel import Source
from pcsepy.errors import PcseError, listing
from pcsepy.estimators.covariances import Variance, panel_corrected
from pcsepy.estimators.finish import finish
from pcsepy.estimators.lm import least_squares_estimate
from pcsepy.estimators.notes import Notes
from pcsepy.estimators.prepare import prepare
from pcsepy.estimators.selection import rows_text
from pcsepy.inference.coeftest import with_covariance
from pcsepy.inference.robust import as_covariance
from pcsepy.inference.transformed import (
    index_rows,
    ordering,
    reindexed,
    sandwich_estimate,
    with_group_columns,
)
from pcsepy.numerics.arrays import take_rows
from pcsepy.numerics.panel_covariance import Form
from pcsepy.numerics.sandwich import clip_eigenvalues
from pcsepy.results import derived
from pcsepy.results.estimate import Estimate, Regression, SigmaRule, Thunks
from pcsepy.results.fit import Fit
from pcsepy.results.named_array import NamedArray
from pcsepy.results.stored import known


@front_door
def pcse(model: Fit, groupN: object = None, groupT: object = None, pairwise: bool = False) -> Fit:
    """A linear model with Beck and Katz's panel-corrected standard errors, as R's pcse.

    Parameters
    ----------
    model : Fit
        From `lm`. For a weighted model the weighted rows are used, whereas R ignores the weights.
    groupN, groupT : str or vector
        The unit and the period: names of columns, or vectors as long as the data or as the rows
        used. They default to the model's index. If a row lacks one, the model is fitted again
        without that row, with a warning.
    pairwise : bool
        Estimate each covariance from all periods that the two units share. The default is
        casewise: only the periods that every unit has.

    Returns
    -------
    Fit
        With t statistics, and the parts of R's result in `stored`.

    Examples
    --------
    >>> from pcsepy import datasets, lm
    >>> ols = lm("invest ~ mvalue + kstock", datasets.load("grunfeld"))
    >>> pcse(ols, groupN="company", groupT="year").se.round(4).tolist()
    [6.781, 0.0072, 0.0279]
    """
    estimate, names = with_group_columns(sandwich_estimate(model, "pcse"), groupN, groupT, "pcse")
    index = index_rows(estimate, names, "pcse")
    if estimate.command == "lm":
        if len(index.rows) < estimate.regression.n_rows:
            estimate = _without_unplaced(estimate, index, model._estimate.sample.source)
        estimate = _with_index(estimate, index)
    elif index is not estimate.regression.index:
        raise PcseError(
            f"this {estimate.command} fit has its own index, so leave groupN and groupT out. For "
            "other groups use coeftest(fit, vcov=vcovPC(fit, groupN, groupT))."
        )
    notes = Notes()
    variance, form = _corrected(estimate, estimate.regression, pairwise, notes)
    changed = replace(
        estimate,
        df=estimate.df_residual,
        store=partial(_store, bool(pairwise)),
        subtitle=" with panel-corrected standard errors",
        panels="correlated",
        sigma=SigmaRule(form, estimate.regression.innovations),
    )
    return with_covariance(changed, variance.matrix, variance.label, notes)


@front_door
def vcovPC(
    model: Fit,
    groupN: object = None,
    groupT: object = None,
    pairwise: bool = False,
    fix: bool = False,
) -> NamedArray:
    """Beck and Katz's covariance of a model's coefficients, from its transformed rows.

    Parameters
    ----------
    model : Fit
        From any estimator.
    groupN, groupT : str or vector, optional
        The unit and the period: names of columns, or vectors as long as the data or as the rows
        used. They default to the model's index.
    pairwise : bool
        Estimate each covariance from all periods that the two units share. The default is
        casewise: only the periods that every unit has.
    fix : bool
        Set negative eigenvalues to zero. A pairwise covariance can have some.

    Returns
    -------
    NamedArray

    Examples
    --------
    >>> from pcsepy import datasets, lm
    >>> ols = lm("invest ~ mvalue + kstock", datasets.load("grunfeld"))
    >>> round(vcovPC(ols, "company", "year")["kstock", "kstock"] ** 0.5, 7)
    0.0278862
    """
    estimate = sandwich_estimate(model, "vcovPC")
    regression = estimate.regression
    own = regression.index
    lacks_groups = own is None or (len(own.names) == 1 and estimate.command == "lm")
    if lacks_groups or groupN is not None or groupT is not None:
        estimate, names = with_group_columns(estimate, groupN, groupT, "vcovPC")
        index = index_rows(estimate, names, "vcovPC")
        if len(index.rows) < regression.n_rows:
            assert regression.rows is not None
            raise PcseError(
                f"{listing(names, last='or')} is missing in "
                f"{rows_text(np.setdiff1d(regression.rows, index.rows))} of the model. Fit it "
                "without them, or use pcse, which does."
            )
        regression = reindexed(regression, index)
    notes = Notes()
    matrix, label, _ = _corrected(estimate, regression, pairwise, notes)[0]
    if fix and (fixed := clip_eigenvalues(matrix)) is not matrix:
        matrix = fixed
        notes.append("the covariance had negative eigenvalues, which fix=True set to 0.")
    return as_covariance(estimate, matrix, label, notes)


def _corrected(
    estimate: Estimate, regression: Regression, pairwise: bool, notes: Notes
) -> tuple[Variance, Form]:
    if estimate.command == "lm" and estimate.sample.weights is not None:
        notes.append(
            "the correction uses the weighted rows. R's pcse ignores a model's weights, so its "
            "figures differ."
        )
    form: Form = "pairwise" if pairwise else "casewise"
    return panel_corrected(regression, form, notes), form


def _without_unplaced(estimate: Estimate, index: Index, source: Source) -> Estimate:
    """Fit an lm again to its own `source`, without the rows that lack a unit or a period."""
    sample, notes = estimate.sample, Notes()
    usable = np.zeros(sample.frame.height, dtype=bool)
    usable[index.rows] = True
    weights = None
    if sample.weights is not None:
        weights = np.ones(len(usable))
        weights[sample.rows] = sample.weights
    smaller = prepare(
        sample.formula,
        source,
        Notes(),
        subset=usable,
        weights=weights,
        needs_index=False,
    )
    notes.extend(estimate.notes)
    notes.warn(
        f"{listing(index.names, last='or')} is missing in "
        f"{rows_text(np.setdiff1d(sample.rows, index.rows))}, so the model is fitted again without."
    )
    smaller = replace(
        smaller, source=sample.source, weights_name=sample.weights_name, arguments=sample.arguments
    )
    refitted = finish(least_squares_estimate(smaller, notes), notes)._estimate
    return replace(refitted, notes=list(dict.fromkeys(notes)))


def _with_index(estimate: Estimate, index: Index) -> Estimate:
    """An lm fit with its rows in the order of `index`."""
    sample, regression = estimate.sample, reindexed(estimate.regression, index)
    if (order := ordering(sample.rows, index)) is not None:
        weights, offset = (None if v is None else v[order] for v in (sample.weights, sample.offset))
        columns = (
            regression.solution.columns if weights is None else take_rows(sample.columns, order)
        )
        sample = replace(sample, columns=columns, weights=weights, offset=offset)
    return replace(
        estimate, sample=replace(sample, rows=index.rows, index=index), regression=regression
    )


def _store(pairwise: bool, fit: Fit) -> Thunks:
    index = fit._estimate.regression.panel_index
    layout, groups = index.layout, ", ".join(map(repr, index.names))
    return {
        "vcov": lambda: fit.vcov,
        "pcse": lambda: fit.se,
        "b": lambda: fit.coef,
        "tstats": lambda: fit.statistic,
        "pval": lambda: fit.pvalue,
        **known(
            df=fit.df_residual,
            pairwise=pairwise,
            nobs=fit.nobs,
            nmiss=layout.n_units * layout.n_periods - layout.n_rows,
        ),
        "call": lambda: f"pcse({derived.call_text(fit._estimate)}, {groups}, pairwise={pairwise})",
    }
