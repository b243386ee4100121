"""Tests for unequal variance: lmtest's bptest, and White's test."""

import numpy as np

from pcsepy.arguments import front_door
from pcsepy.data.panel import open_table
from pcsepy.errors import PcseError, count
from pcsepy.estimators.notes import Notes
from pcsepy.formula.design import build_design
from pcsepy.formula.limits import check_size
from pcsepy.inference.series import linear_estimate, refit
from pcsepy.numerics.arrays import Floats, Ints
from pcsepy.numerics.auxiliary import explained, regress_on
from pcsepy.numerics.distributions import chi2_tail
from pcsepy.results.estimate import Sample
from pcsepy.results.fit import Fit
from pcsepy.results.hypothesis_test import HypothesisTest


@front_door
def bptest(
    formula: Fit | str,
    varformula: str | None = None,
    studentize: bool = True,
    data: object = None,
    weights: object = None,
) -> HypothesisTest:
    """The Breusch-Pagan test for heteroskedasticity, as lmtest's bptest.

    Parameters
    ----------
    formula : Fit or str
        A fit from `lm`, or a formula with `data`.
    varformula : str, optional
        What the variance may depend on, such as ``"~ z + factor(unit)"``. The default is the
        model's regressors.
    studentize : bool
        Koenker's version, which does not assume normal errors.
    data : table, optional
        With a fit, where `varformula` finds its columns if not in the fit's own data. It is as
        long as those data or as the rows used.
    weights : str or vector, optional
        With a formula, the model's weights. R's statistic for a weighted model is not a valid
        test. It is returned with a warning that gives the valid one.

    Returns
    -------
    HypothesisTest

    Examples
    --------
    >>> from pcsepy import datasets, lm
    >>> fit = lm("invest ~ mvalue + kstock", datasets.load("grunfeld"))
    >>> test = bptest(fit, varformula="~ factor(company)")
    >>> round(test.statistic, 3), test.df
    (81.597, 9)
    """
    notes = Notes()
    apart = varformula is not None and not isinstance(formula, str)
    estimate = linear_estimate(formula, None if apart else data, "bptest", notes, weights)
    sample = estimate.sample
    columns, weight, variables = sample.columns, sample.weights, sample.columns[:, :-1]
    if varformula is not None:
        variables, kept = _variance_design(varformula, sample, data if apart else None)
        if lost := len(columns) - len(kept):
            notes.append(f"fitted again without {count(lost, 'row')} that varformula leaves out.")
            columns, weight = columns[kept], None if weight is None else weight[kept]
        if estimate.command == "plm" and (np.diff(sample.rows) < 0).any():
            notes.append("R mismatches varformula's rows with a plm fit's unless they are sorted.")
    root = np.ones(len(columns)) if weight is None else np.sqrt(weight)
    residuals = refit(columns * root[:, None], sample.names, "bptest").residuals
    statistic, df = _breusch_pagan(residuals**2, variables, studentize)
    if regress_on(np.ones(len(columns)), variables).rss > 1e-14 * len(columns):
        notes.append(
            "the variance regression has no intercept, and as in R one degree of freedom is "
            "subtracted all the same. For a valid test pass a varformula with an intercept."
        )
    if weight is not None and (weight != 1).any():
        notes.warn(
            "R's statistic for a weighted model, which this is, changes with the scale of the "
            "weights and is not a valid test. On the weighted residuals, "
            f"BP = {statistic:.5g} with p-value {chi2_tail(statistic, df):.4g}."
        )
        variance = np.mean(residuals**2)
        excess = residuals**2 / weight - variance
        statistic = explained(regress_on(excess * root, variables * root[:, None]))
        statistic /= float(np.mean(excess**2) if studentize else 2 * variance**2)
    method = f"{'studentized ' if studentize else ''}Breusch-Pagan test"
    pvalue = chi2_tail(statistic, df)
    return HypothesisTest(statistic, df, pvalue, method, "BP", sample.formula, notes=tuple(notes))


@front_door
def white_test(formula: Fit | str, data: object = None) -> HypothesisTest:
    """White's test for heteroskedasticity.

    It is the studentized `bptest` on the regressors, their squares and their products. Columns
    that repeat others, as the square of a dummy does, are not counted.

    Parameters
    ----------
    formula : Fit or str
        A fit from `lm`, or a formula with `data`. With weights, the weighted residuals are tested.
    data : table, optional

    Returns
    -------
    HypothesisTest

    Examples
    --------
    >>> from pcsepy import datasets, lm
    >>> test = white_test(lm("invest ~ mvalue + kstock", datasets.load("grunfeld")))
    >>> round(test.statistic, 3), test.df
    (91.79, 5)
    """
    notes = Notes()
    sample = linear_estimate(formula, data, "white_test", notes).sample
    solution = refit(sample.weighted(sample.columns), sample.names, "white_test")
    regressors = sample.columns[:, solution.kept]
    regressors = regressors[:, np.ptp(regressors, axis=0) > 0]
    # Centring leaves the span as it is, and keeps the square of a year from looking aliased.
    terms = np.column_stack([np.ones(len(regressors)), regressors - regressors.mean(axis=0)])
    first, second = np.triu_indices(terms.shape[1])
    remedy = "Use bptest with a varformula that names fewer terms."
    check_size("White's regression", len(terms), len(first), remedy)
    statistic, df = _breusch_pagan(solution.residuals**2, terms[:, first] * terms[:, second], True)
    if sample.weights is not None:
        notes.append("the weighted residuals are tested against the unweighted regressors.")
    method, pvalue = "White's test for heteroskedasticity", chi2_tail(statistic, df)
    return HypothesisTest(statistic, df, pvalue, method, "BP", sample.formula, notes=tuple(notes))


def _breusch_pagan(squares: Floats, variables: Floats, studentize: bool) -> tuple[float, int]:
    excess = squares / squares.mean() - 1
    auxiliary = regress_on(excess, variables)
    if auxiliary.rank < 2:
        raise PcseError(
            "the variance regression needs an intercept and a regressor that varies. Name what "
            'the variance may depend on, as in bptest(fit, varformula="~ x").'
        )
    if auxiliary.rank >= len(squares):
        raise PcseError(
            f"the variance regression has as many terms as rows, {len(squares):,}, so it fits "
            "perfectly. Use bptest with a varformula that names fewer terms."
        )
    if studentize and np.abs(excess).max() < 1e-12:
        raise PcseError(
            "all residuals have the same size, so the studentized statistic is not defined. "
            "Use bptest with studentize=False."
        )
    scale = float(np.mean(excess**2)) if studentize else 2
    return explained(auxiliary) / scale, auxiliary.rank - 1


def _variance_design(varformula: object, sample: Sample, data: object) -> tuple[Floats, Ints]:
    """The model matrix of `varformula`, and which of the sample's rows have one."""
    if not isinstance(varformula, str) or "~" not in varformula:
        raise PcseError(f'varformula must be a formula such as "~ z + x", not {varformula!r}.')
    frame, index, _ = sample.source if data is None else open_table(data)
    rows = sample.rows
    if frame.height != sample.frame.height:
        if frame.height != len(rows):
            raise PcseError(
                f"data has {count(frame.height, 'row')}, but the fit's data have "
                f"{sample.frame.height:,}, of which {len(rows):,} are used. Pass either number."
            )
        rows = np.searchsorted(np.sort(rows), rows)
    design = build_design(
        varformula,
        frame,
        shift=None if index is None else index.shift,
        rows=rows,
        response=not varformula.lstrip().startswith("~"),
    )
    return design.columns[:, :-1], np.flatnonzero(np.isin(rows, design.rows))
