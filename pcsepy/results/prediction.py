"""Fitted values for the rows used or for new data, with their standard errors."""

import numpy as np
import polars as pl

from pcsepy.data.index import Index, column_of
from pcsepy.data.levels import encode, level_text
from pcsepy.data.panel import Source, open_table, unpack, with_index
from pcsepy.errors import PcseError, count, listing, warn
from pcsepy.numerics.arrays import Floats
from pcsepy.numerics.panel_transforms import differences, group_means
from pcsepy.results import derived
from pcsepy.results.estimate import Estimate, Factor


def predict(estimate: Estimate, newdata: object, se_fit: bool) -> Floats | pl.DataFrame:
    sample, regression = estimate.sample, estimate.regression
    if se_fit and regression.absorbed_rank:
        raise PcseError(
            "se_fit needs the covariance of the effects, which were projected out. "
            "Put them in the formula as factor(...) instead."
        )
    own = estimate.reported
    if own is not None and own.differenced:
        matrix, known = _differences(estimate, newdata)
    elif own is not None and own.means_by is not None and newdata is None:
        means = group_means(_with_offset(sample.columns[:, :-1], sample.offset), own.means_by)
        matrix, known = means[:, :-1], means[:, -1]
    elif newdata is None:
        matrix = derived.in_input_order(sample.columns[:, :-1], sample.rows)
        known = np.zeros(len(matrix)) if sample.offset is None else sample.offset.copy()
        for factor, effects in zip(sample.absorbed, regression.effects, strict=True):
            known += effects[factor.codes]
        known = derived.in_input_order(known, sample.rows)
    else:
        matrix, known = _new_columns(estimate, _open(estimate, newdata))
    regressors = matrix[:, derived.coefficient_columns(estimate)]
    fit = regressors @ regression.solution.coef + known
    if not se_fit:
        return fit
    variances = np.einsum("ij,ij->i", regressors @ estimate.covariance, regressors)
    if negative := int(np.count_nonzero(variances < 0)):
        warn(f"the variance is negative in {count(negative, 'row')}, whose se_fit is NaN.")
    return pl.DataFrame({"fit": fit, "se_fit": np.sqrt(np.where(variances < 0, np.nan, variances))})


def _differences(estimate: Estimate, newdata: object) -> tuple[Floats, Floats]:
    """The differenced model matrix and offset. In new data, each unit's first row has NaN."""
    sample = estimate.sample
    index, levels = sample.panel_index, _with_offset(sample.columns[:, :-1], sample.offset)
    if newdata is not None:
        source = _placed(newdata, index)
        assert source.index is not None
        source.index.require_order()
        levels = _with_offset(*_new_columns(estimate, source))[source.index.rows]
        usable = ~np.isnan(levels.sum(axis=1))
        if not usable.any():
            return np.full((source.frame.height, len(sample.names)), np.nan), np.zeros(1)
        index, levels = source.index.take(usable), levels[usable]
    later = np.flatnonzero(np.diff(index.layout.unit) == 0) + 1
    changes = np.full((index.height, levels.shape[1]), np.nan)
    changes[index.rows[later]] = differences(levels, later)
    if sample.spec.intercept:
        changes[:, 0] += 1
    if newdata is None:
        changes = changes[np.sort(index.rows[later])]
    return changes[:, :-1], changes[:, -1]


def _with_offset(matrix: Floats, offset: Floats | None) -> Floats:
    return np.column_stack([matrix, np.zeros(len(matrix)) if offset is None else offset])


def _new_columns(estimate: Estimate, source: Source) -> tuple[Floats, Floats]:
    """The model matrix, and the sum of the offset and the absorbed effects."""
    sample, regression = estimate.sample, estimate.regression
    frame, index, _ = source
    matrix, offset = sample.spec.matrix(frame, None if index is None else index.shift)
    matrix = matrix[:, matrix.shape[1] - len(sample.names) :]  # Absorbing drops the intercept.
    known = np.zeros(frame.height) if offset is None else offset
    for factor, effects in zip(sample.absorbed, regression.effects, strict=True):
        known = known + _look_up(factor, effects, frame)
    if names := derived.aliased(regression):
        warn(
            f"the fit left out {listing(names)} as collinear, so its predictions hold only for "
            "rows in which the same collinearity holds."
        )
    return matrix, known


def _open(estimate: Estimate, newdata: object) -> Source:
    index = estimate.sample.source.index
    if index is None or not estimate.sample.spec.uses_shift:
        return open_table(newdata)
    return _placed(newdata, index)


def _placed(newdata: object, like: Index) -> Source:
    """New data under the fit's index, in which one period back must mean what it did."""
    source = unpack(newdata)[0]
    needs = "the model looks back in time, so newdata needs"
    if absent := [name for name in like.names if name not in source.frame.columns]:
        raise PcseError(f"{needs} {listing(absent)}, and the rows of the earlier periods.")
    source = with_index(source, like.names, "predict", series=True, delta=like.delta)
    assert source.index is not None
    if source.index.layout.n_periods == 1:
        raise PcseError(f"{needs} the rows of the earlier periods too.")
    if (step := source.index.calendar.step) != like.calendar.step:
        raise PcseError(
            f"{needs} adjacent periods, but its step is {step} and the fit's was "
            f"{like.calendar.step}. Pass rows that are spaced as the fit's were."
        )
    return source


def _look_up(factor: Factor, effects: Floats, frame: pl.DataFrame) -> Floats:
    codes, levels = encode(column_of(frame, factor.name, "the model"))
    fitted_levels = factor.levels
    if levels.dtype.is_numeric() and fitted_levels.dtype.is_numeric():
        keys, wanted = fitted_levels.to_list(), levels.to_list()
    else:
        keys, wanted = level_text(fitted_levels), level_text(levels)
    effect_of = dict(zip(keys, effects, strict=True))
    if unseen := [level for level in wanted if level not in effect_of]:
        raise PcseError(
            f"{factor.name} has {listing(map(repr, unseen))} in the new data, which the fit did "
            "not see and has no effect for. Leave those rows out."
        )
    return np.array([*(effect_of[level] for level in wanted), np.nan])[codes]
