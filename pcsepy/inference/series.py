"""A fit as lmtest sees it: least squares on the formula's own columns, as one series of rows."""

import numpy as np

from pcsepy.arguments import CallError
from pcsepy.data.levels import encode
from pcsepy.errors import PcseError, count, listing
from pcsepy.estimators.lm import lm
from pcsepy.estimators.notes import Notes
from pcsepy.estimators.regress import solve
from pcsepy.estimators.selection import named_columns
from pcsepy.inference.calls import describe, plm_model, require_residuals
from pcsepy.inference.transformed import as_column
from pcsepy.numerics.arrays import Floats, Ints, take_rows
from pcsepy.numerics.least_squares import LeastSquares
from pcsepy.results import derived
from pcsepy.results.estimate import Estimate, Regression, Sample
from pcsepy.results.fit import estimate_of


def linear_estimate(
    formula: object, data: object, who: str, notes: Notes, weights: object = None
) -> Estimate:
    """The Estimate of a fit, or of `lm` on a formula, with notes on what the test leaves aside."""
    if isinstance(formula, str):
        if data is None:
            raise CallError(f"{who} needs data with a formula. Pass data=, or a fitted model.")
        formula = lm(formula, data, weights=weights)
    elif data is not None or weights is not None:
        raise CallError(
            f"{who} takes {'weights' if data is None else 'data'} only with a formula, since a "
            "fit has its own. Leave it out, or pass the formula and the data."
        )
    estimate = estimate_of(formula, who)
    sample = estimate.sample
    if sample.absorbed and estimate.command not in ("plm", "pggls"):
        terms = " + ".join(f"factor({factor.name})" for factor in sample.absorbed)
        raise PcseError(
            f"{who} needs a fit without absorb. Write {terms} in the formula, or use diagnose(fit)."
        )
    require_residuals(estimate, who)
    if plm_model(estimate) != "pooling":
        notes.append(
            f"as in R, this tests pooled least squares of the formula, without the effects or the "
            f"transform of {describe(estimate)}. For a panel, diagnose(fit) keeps the effects."
        )
    if sample.offset is not None:
        notes.append("the residuals are net of the offset. R ignores it, so its figures differ.")
    return estimate


def refit(columns: Floats, names: tuple[str, ...], who: str) -> LeastSquares:
    solution = solve(columns, names)
    if not solution.rss:
        raise PcseError(f"least squares fits these rows perfectly, so {who} is not defined.")
    return solution


def series_order(
    estimate: Estimate,
    regression: Regression,
    order_by: object,
    notes: Notes,
    by_index: bool = False,
) -> Ints:
    """The regression's rows as one series.

    They are sorted by unit and period if the data have an index, as R's pdata.frame sorts them,
    and are otherwise in input order. `order_by` then sorts them again, keeping the order of ties.
    """
    sample, rows = estimate.sample, regression.rows
    if rows is None:
        raise PcseError(
            "a between fit has one row for each group, so it has no serial correlation to test. "
            'Refit with model="pooling", "within", "random" or "fd".'
        )
    by_index = by_index or sample.source.index is not None
    order = np.arange(len(rows)) if by_index else np.argsort(rows)
    if order_by is not None:
        order = order[np.argsort(_ranks(order_by, sample, rows)[order], kind="stable")]
    if regression.index is not None:
        layout = regression.index.layout
        across = np.count_nonzero(np.diff(layout.unit[order]))
        adjacent = np.count_nonzero((np.diff(order) == 1) & layout.follows[order[1:]])
        if unpaired := len(order) - 1 - int(adjacent):
            remedy = "diagnose(fit) pairs" if layout.n_units > 1 else "prais pairs"
            notes.append(
                f"as in R, the rows are taken as one series. That pairs {count(unpaired, 'row')} "
                f"with a row that is not the period before ({across:,} of another unit). "
                f"{remedy} only adjacent periods of one unit."
            )
    return order


def least_squares_series(
    estimate: Estimate, order_by: object, who: str, notes: Notes, weighted: bool = False
) -> LeastSquares:
    """Least squares on the sample's rows, in the order of the series."""
    sample = estimate.sample
    plain = Regression(estimate.regression.solution, sample.names, sample.rows, sample.index)
    order = series_order(estimate, plain, order_by, notes)
    columns = sample.weighted(sample.columns) if weighted else sample.columns
    return refit(take_rows(columns, order), sample.names, who)


def reported_residuals(estimate: Estimate) -> Floats:
    """What `Fit.residuals` holds, in the engine's order."""
    own = estimate.reported
    return derived.sample_residuals(estimate) if own is None else own.residuals


def reported_rows(estimate: Estimate) -> Regression:
    """The regression, with the rows and the index that `reported_residuals` belong to."""
    sample, regression = estimate.sample, estimate.regression
    if estimate.reported is not None:
        return regression
    return Regression(regression.solution, regression.names, sample.rows, sample.index)


def _ranks(order_by: object, sample: Sample, rows: Ints) -> Ints:
    if isinstance(order_by, str):
        names = named_columns(order_by, "order_by", sample.frame)
        if len(names) > 1:
            raise PcseError(f"order_by takes one column, not {listing(names)}.")
        order_by = names[0]
    ranks = encode(as_column(order_by, "order_by", sample).gather(rows))[0]
    if lacking := np.count_nonzero(ranks < 0):
        raise PcseError(
            f"order_by is missing in {count(int(lacking), 'row')} of the model, which then cannot "
            "be put in order. Fit the model without them."
        )
    return ranks
