"""The transformed regression of each of plm's models."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from pcsepy.errors import PcseError, count
from pcsepy.estimators.error_components import Components
from pcsepy.estimators.notes import Notes
from pcsepy.estimators.regress import solve
from pcsepy.numerics import panel_transforms as transforms
from pcsepy.numerics.arrays import Floats, Ints
from pcsepy.numerics.effects import dummies, project_out
from pcsepy.numerics.least_squares import column_lengths
from pcsepy.results.estimate import Factor, Regression, Sample

EFFECTS = {"individual": ("id",), "time": ("time",), "twoways": ("id", "time")}


class Transformed(NamedTuple):
    regression: Regression
    columns: Floats
    """The regression's columns before the weights, which plm applies last."""
    apply: Callable[[Floats], Floats]
    """The transform, for other columns on the sample's rows."""

    def offset(self, sample: Sample) -> Floats | float:
        return 0 if sample.offset is None else self.apply(sample.offset[:, None])[:, 0]


def effect_factors(sample: Sample, effect: str) -> dict[str, Factor]:
    """The index columns that carry an effect, under R's words for them."""
    index = sample.panel_index
    both = {
        "id": Factor(index.unit_name, index.layout.unit, index.units),
        "time": Factor(index.time_name, index.layout.period, index.periods),
    }
    return {label: both[label] for label in EFFECTS[effect]}


def pooling(sample: Sample) -> Transformed:
    return _on_sample_rows(sample, lambda columns: columns)


def random(sample: Sample, components: Components) -> Transformed:
    groupings = [factor.codes for factor in components.factors]
    return _on_sample_rows(
        sample, partial(transforms.quasi_demean, groupings=groupings, ratios=components.ratios)
    )


def within(sample: Sample, factors: tuple[Factor, ...], notes: Notes) -> Transformed:
    first = int(sample.spec.intercept)
    columns, names = sample.columns[:, first:], sample.names[first:]
    indicators = [dummies(factor.codes) for factor in factors]
    projection = project_out(columns, indicators)
    reference = column_lengths(sample.weighted(columns))
    solution = solve(sample.weighted(projection.columns), names, reference, projection.rank)
    effects = tuple(solution.residuals_of(on) for on in projection.coefficients)
    if sample.weights is not None:
        notes.append(
            "as in R's plm, the means are taken without the weights, which apply afterwards. For "
            "weighted least squares with dummies use lm with factor(...)."
        )
    if (parts := sum(len(factor.levels) for factor in factors) - projection.rank) > 1:
        notes.append(
            f"the panel falls into {parts:,} parts that share no unit or period, so effects cannot "
            "be compared between parts. R's plm assumes one, and counts fewer degrees of freedom."
        )
    regression = Regression(solution, names, sample.rows, sample.index, effects, projection.rank)
    return Transformed(regression, projection.columns, lambda z: project_out(z, indicators).columns)


def between(sample: Sample, factor: Factor) -> Transformed:
    apply = partial(transforms.group_means, groups=factor.codes)
    means = transforms.without_wiped(apply(sample.columns), sample.columns)
    roots = _group_weights(sample, factor.name, factor.codes, "between", "lm on the means")
    solution = solve(means * roots[:, None], sample.names)
    return Transformed(Regression(solution, sample.names, None, None), means, apply)


def first_differences(sample: Sample, notes: Notes) -> Transformed:
    """Each row less the unit's row before it. An intercept stays, as a trend in the levels."""
    index, layout = sample.panel_index, sample.panel_index.layout
    index.require_order()
    keep = np.ones(layout.n_rows, dtype=bool)
    keep[layout.starts] = False
    if not keep.any():
        raise PcseError(
            f"no {index.unit_name} has two usable rows, so there is nothing to difference. "
            "Check the index, or use model='pooling'."
        )
    better = "plm('diff(y) ~ diff(x)', data, index, model='pooling')"
    if layout.clock is not None and layout.n_gaps:
        notes.warn(
            f"as in R's plm, rows are differenced across {count(layout.n_gaps, 'gap')} in "
            f"{index.time_name}. To use adjacent periods only, write {better}."
        )
    apply = partial(transforms.differences, later=np.flatnonzero(keep))
    columns = transforms.without_wiped(apply(sample.columns), sample.columns)
    if sample.spec.intercept:
        columns[:, 0] = 1
    roots = _group_weights(sample, index.unit_name, layout.unit, "fd", better)
    solution = solve(columns * roots[layout.unit[keep], None], sample.names)
    later = index.take(keep)
    return Transformed(Regression(solution, sample.names, later.rows, later), columns, apply)


def _on_sample_rows(sample: Sample, apply: Callable[[Floats], Floats]) -> Transformed:
    columns = apply(sample.columns)
    solution = solve(sample.weighted(columns), sample.names)
    regression = Regression(solution, sample.names, sample.rows, sample.index)
    return Transformed(regression, columns, apply)


def _group_weights(sample: Sample, name: str, groups: Ints, model: str, remedy: str) -> Floats:
    """The root of each group's weight. A row made of several has one only if they agree."""
    weights = np.ones(int(groups.max()) + 1)
    if sample.weights is not None:
        weights[groups] = sample.weights
        if not np.allclose(weights[groups], sample.weights, rtol=1e-12, atol=0):
            raise PcseError(
                f"model={model!r} combines rows, so their weights must be constant within each "
                f"{name}. Make them so, or use {remedy} with weights."
            )
    return np.sqrt(weights)
