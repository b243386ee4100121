"""The errors of a fit's model, before any correction: what `diagnose` tests."""

from dataclasses import dataclass, replace

import numpy as np

from pcsepy.data.index import Index
from pcsepy.errors import PcseError
from pcsepy.estimators.panel_models import effect_factors
from pcsepy.inference.calls import plm_model
from pcsepy.numerics.arrays import Floats, Ints
from pcsepy.numerics.auxiliary import regress_on
from pcsepy.numerics.effects import dummies, project_out
from pcsepy.numerics.least_squares import column_lengths, least_squares
from pcsepy.results.estimate import Estimate


@dataclass(frozen=True, eq=False)
class PanelErrors:
    residuals: Floats
    """Of least squares with the model's weights and effects, scaled to a mean square of 1."""
    index: Index
    loading: Floats
    """How a unit's level enters each row: the root of its weight."""
    unit_effects: bool
    period_effects: bool
    controls: Floats
    """The numeric regressors if one of them is a lagged response, and otherwise none."""
    others: int
    """The number of coefficients and effects besides those of units and periods."""


def panel_errors(estimate: Estimate) -> PanelErrors:
    sample, model = estimate.sample, plm_model(estimate)
    if model == "between":
        raise PcseError(
            "diagnose needs residuals by unit and period, and a between fit has only means. "
            'Refit with model="pooling", "within", "random" or "fd".'
        )
    if estimate.command == "franzese":  # Its weights are a correction, not part of the model.
        sample = replace(sample, weights=None)
    index, columns, names = sample.panel_index, sample.weighted(sample.columns), sample.names
    loading, factors = sample.weighted(np.ones(len(columns))), sample.absorbed
    if model == "random":
        factors = tuple(effect_factors(sample, estimate.options["effect"]).values())
    elif estimate.reported is not None and estimate.reported.differenced:
        index.require_adjacent("diagnose, on a model in differences,")
        later = np.flatnonzero(index.layout.follows)
        index, loading = index.take(index.layout.follows), loading[later]
        columns = columns[later] - columns[later - 1]
        if sample.spec.intercept:
            columns[:, 0] = loading
    layout = index.layout

    # The model has an effect for every unit if it can fit an arbitrary function of the unit.
    probes = np.sin(np.column_stack([layout.unit, layout.period]) ** 1.5 * 12.9898 + 1)
    columns = np.asfortranarray(np.column_stack([columns, probes * loading[:, None]]))
    lengths, absorbed = column_lengths(columns), 0
    if factors:
        projection = project_out(columns, [dummies(factor.codes, loading) for factor in factors])
        columns, absorbed = projection.columns, projection.rank
    solution = least_squares(columns[:, :-2], lengths[:-2])
    if solution.rss <= (1e-14 * lengths[-3]) ** 2 or solution.rank + absorbed >= len(columns):
        raise PcseError("the model and its effects fit perfectly, so there is nothing to diagnose.")
    by_unit, by_period = (
        size > 1 and regress_on(columns[:, j], solution.regressors).rss < (1e-7 * lengths[j]) ** 2
        for j, size in ((-2, layout.n_units), (-1, layout.n_periods))
    )

    spec = sample.spec
    terms = dict(zip(spec.names, spec.assign, strict=True))
    numeric = [
        j
        for j in solution.kept
        if spec.lagged_response
        and terms.get(names[j])
        and spec.term_labels[terms[names[j]] - 1] not in spec.factor_terms
    ]
    groups = layout.period if by_period else np.zeros(layout.n_rows, dtype=np.int64)
    effects = by_unit * layout.n_units + by_period * layout.n_periods
    return PanelErrors(
        solution.residuals / np.sqrt(solution.rss / layout.n_rows),
        index,
        loading / loading.mean(),
        bool(by_unit),
        bool(by_period),
        _centred(columns[:, numeric], groups, loading),
        solution.rank + absorbed - effects,
    )


def _centred(columns: Floats, groups: Ints, loading: Floats) -> Floats:
    return project_out(columns, [dummies(groups, loading)]).columns if columns.size else columns
