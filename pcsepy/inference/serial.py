"""Tests for serial correlation in one series: R's Box.test, and lmtest's bgtest and dwtest."""

import math
import numbers

import numpy as np
import polars as pl

from pcsepy.arguments import front_door, non_negative, whole_number
from pcsepy.data.frames import as_series
from pcsepy.errors import PcseError, count
from pcsepy.estimators.notes import Notes
from pcsepy.inference.calls import match_choice, require_residuals
from pcsepy.inference.series import (
    least_squares_series,
    linear_estimate,
    reported_residuals,
    reported_rows,
    series_order,
)
from pcsepy.numerics import durbin_watson
from pcsepy.numerics.arrays import Floats
from pcsepy.numerics.auxiliary import explained, lag_matrix, regress_on, series_autocorrelations
from pcsepy.numerics.distributions import chi2_tail, f_tail
from pcsepy.numerics.least_squares import LeastSquares
from pcsepy.results.fit import Fit
from pcsepy.results.hypothesis_test import HypothesisTest

EXACT_BELOW = 100
# R's algorithm for the exact p-value loses its digits, and may give up, from about this many rows.
_FRAGILE_IN_R = 40
_ALTERNATIVES = {"greater": "greater than", "two.sided": "not", "less": "less than"}


@front_door
def Box_test(x: object, lag: int = 1, type: str = "Box-Pierce", fitdf: int = 0) -> HypothesisTest:
    """The Box-Pierce or Ljung-Box test that a series has no autocorrelation, as R's Box.test.

    Parameters
    ----------
    x : vector or Fit
        The series, or a fit whose residuals are the series. They are sorted by unit and period
        if its data have an index.
    lag : int
        The number of autocorrelations.
    type : {"Box-Pierce", "Ljung-Box"}
    fitdf : int
        Degrees of freedom to subtract, for the residuals of a fitted ARMA model.

    Returns
    -------
    HypothesisTest

    Examples
    --------
    >>> test = Box_test([1, 3, 2, 5, 4, 6, 8, 7], lag=2, type="Ljung-Box")
    >>> round(test.statistic, 4), test.df
    (3.878, 2)
    """
    ljung = match_choice("type", type, ("Box-Pierce", "Ljung-Box")) == "Ljung-Box"
    lags, notes = whole_number("lag", lag), Notes()
    if (df := lags - whole_number("fitdf", fitdf, least=0)) < 1:
        raise PcseError(f"fitdf={fitdf} leaves no degrees of freedom at lag={lag}. Raise lag.")
    values = _residual_series(x, notes) if isinstance(x, Fit) else _number_series(x, notes)
    n = int(np.count_nonzero(~np.isnan(values)))
    if n <= lags:
        raise PcseError(f"lag={lags} needs more than {count(lags, 'value')}, and x has {n}.")
    if np.nanmin(values) == np.nanmax(values):
        raise PcseError("x is constant, so it has no autocorrelations. Pass a series that varies.")
    squares = series_autocorrelations(values / np.nanmax(np.abs(values)), lags) ** 2
    if np.isnan(squares).any():
        raise PcseError(
            f"no two values of x that are present lie {np.isnan(squares).argmax() + 1} apart. "
            "Lower lag, or leave out the missing values."
        )
    statistic = n * float(
        np.sum(squares * ((n + 2) / (n - np.arange(1, lags + 1)) if ljung else 1))
    )
    method = "Box-Ljung test" if ljung else "Box-Pierce test"
    name = f"residuals of {x.formula}" if isinstance(x, Fit) else "x"
    pvalue = chi2_tail(statistic, df)
    return HypothesisTest(statistic, df, pvalue, method, "X-squared", name, notes=tuple(notes))


@front_door
def bgtest(
    formula: Fit | str,
    order: int = 1,
    order_by: object = None,
    type: str = "Chisq",
    data: object = None,
    fill: float | None = 0,
) -> HypothesisTest:
    """The Breusch-Godfrey test for serial correlation, as lmtest's bgtest.

    The rows are one series, and weights are ignored, as in R. For a panel see `diagnose`.

    Parameters
    ----------
    formula : Fit or str
        A fit from `lm`, or a formula with `data`.
    order : int
        The highest lag tested.
    order_by : str or vector, optional
        What to sort the rows by: a column, ``"~ z"`` or a vector. By default they are sorted by
        unit and period if the data have an index, and are otherwise in input order.
    type : {"Chisq", "F"}
    data : table, optional
    fill : float or None
        The lagged residuals before the first row. None, for R's NA, leaves those rows out.

    Returns
    -------
    HypothesisTest

    Examples
    --------
    >>> from pcsepy import datasets, lm
    >>> fit = lm("invest ~ mvalue + kstock", datasets.load("grunfeld"), subset="company == 1")
    >>> round(bgtest(fit, order=2).statistic, 4)
    4.643
    """
    notes = Notes()
    estimate = linear_estimate(formula, data, "bgtest", notes)
    if estimate.sample.weights is not None:
        notes.append(
            "as in R, the weights are ignored. To test the weighted residuals, multiply every "
            "column by the root of the weight; for a panel use diagnose(fit)."
        )
    solution = least_squares_series(estimate, order_by, "bgtest", notes)
    return breusch_godfrey(solution, order, type, fill, estimate.sample.formula, notes)


def breusch_godfrey(
    solution: LeastSquares, order: object, kind: object, fill: object, name: str, notes: Notes
) -> HypothesisTest:
    """Regress the residuals on the regressors and on their own lags."""
    lags, kind = whole_number("order", order), match_choice("type", kind, ("Chisq", "F"))
    fill = math.nan if fill is None else fill
    if not isinstance(fill, numbers.Real) or math.isinf(fill):
        raise PcseError(f"fill must be a number, or None to leave the rows out, not {fill!r}.")
    used = slice(lags if math.isnan(fill) else 0, None)
    residuals = solution.residuals[used]
    if (df := len(residuals) - solution.rank - lags) < 1:
        raise PcseError(
            f"order={lags} is too high for {count(len(solution.residuals), 'row')} and "
            f"{count(solution.rank, 'coefficient')}. Pass a lower order."
        )
    lagged = lag_matrix(solution.residuals, lags, float(fill))
    auxiliary = regress_on(residuals, solution.regressors[used], lagged[used])
    method = f"Breusch-Godfrey test for serial correlation of order up to {lags}"
    if kind == "Chisq":
        statistic = len(residuals) * explained(auxiliary) / float(residuals @ residuals)
        pvalue = chi2_tail(statistic, lags)
        return HypothesisTest(statistic, lags, pvalue, method, "LM test", name, notes=tuple(notes))
    if solution.rank < solution.columns.shape[1] - 1:
        notes.append("aliased columns use no degrees of freedom. R counts them, so its F differs.")
    statistic = explained(auxiliary) / lags / (auxiliary.rss / df)
    pvalue = f_tail(statistic, lags, df)
    return HypothesisTest(statistic, (lags, df), pvalue, method, "LM test", name, "", tuple(notes))


@front_door
def dwtest(
    formula: Fit | str,
    order_by: object = None,
    alternative: str = "greater",
    iterations: int = 15,
    exact: bool | None = None,
    tol: float = 1e-10,
    data: object = None,
) -> HypothesisTest:
    """The Durbin-Watson test for serial correlation, as lmtest's dwtest.

    The rows are one series, as in R. For a panel see `diagnose`.

    Parameters
    ----------
    formula : Fit or str
        A fit from `lm`, or a formula with `data`.
    order_by : str or vector, optional
        As for `bgtest`.
    alternative : {"greater", "two.sided", "less"}
        The autocorrelation under the alternative, beside 0.
    iterations, tol
        They tune R's algorithm for the exact p-value. Ours needs no tuning, and a note says so
        if they are changed.
    exact : bool, optional
        The exact p-value under normal errors, or else a normal approximation. The default is
        exact below 100 rows.
    data : table, optional

    Returns
    -------
    HypothesisTest

    Examples
    --------
    >>> from pcsepy import datasets, lm
    >>> fit = lm("invest ~ mvalue + kstock", datasets.load("grunfeld"), subset="company == 1")
    >>> test = dwtest(fit)
    >>> round(test.statistic, 4), round(test.pvalue, 6)
    (0.9375, 0.001558)
    """
    notes = Notes()
    estimate = linear_estimate(formula, data, "dwtest", notes)
    if estimate.sample.weights is not None:
        notes.append("the test is on the weighted rows. R refuses a weighted regression.")
    solution = least_squares_series(estimate, order_by, "dwtest", notes, weighted=True)
    note_durbin_watson(estimate.sample.spec.lagged_response, iterations, tol, notes)
    return durbin_watson_test(solution, alternative, exact, estimate.sample.formula, notes)


def note_durbin_watson(lagged_response: bool, iterations: int, tol: float, notes: Notes) -> None:
    if (whole_number("iterations", iterations), non_negative("tol", tol)) != (15, 1e-10):
        notes.append("iterations and tol have no effect: an exact p-value is always to 10 digits.")
    if lagged_response:
        notes.append("a lagged response biases this test toward 2. Use bgtest or diagnose(fit).")


def durbin_watson_test(
    solution: LeastSquares, alternative: object, exact: object, name: str, notes: Notes
) -> HypothesisTest:
    side = "two.sided" if alternative == "two_sided" else alternative
    side = match_choice("alternative", side, _ALTERNATIVES)
    n = len(solution.residuals)
    if exact is not None and not isinstance(exact, bool | np.bool_):
        raise PcseError(f"exact must be True, False or None, not {exact!r}.")
    if n - solution.rank < 2:
        raise PcseError(
            "with one residual degree of freedom the Durbin-Watson statistic does not depend on "
            "the response. Remove terms, or supply more rows."
        )
    statistic = float(np.sum(np.diff(solution.residuals) ** 2) / solution.rss)
    exact = n < EXACT_BELOW if exact is None else exact
    basis = solution.orthonormal()
    if exact and n - solution.rank > 2 and _all_centred(basis, solution):
        basis = np.column_stack([basis, np.full(n, n**-0.5)])
    tails = durbin_watson.exact_tails if exact else durbin_watson.normal_tails
    lower, upper = tails(statistic, basis)
    if exact and n >= _FRAGILE_IN_R:
        notes.append(
            "the p-value is exact. With this many rows R's algorithm can lose digits, or fail "
            "and give the normal approximation, which is exact=False."
        )
    if solution.rank < solution.columns.shape[1] - 1:
        notes.append("the p-value leaves out aliased columns. R keeps them, so its figure differs.")
    pvalue = {"greater": lower, "less": upper, "two.sided": 2 * min(lower, upper)}[side]
    words = f"true autocorrelation is {_ALTERNATIVES[side]} 0"
    return HypothesisTest(
        statistic, None, pvalue, "Durbin-Watson test", "DW", name, words, tuple(notes)
    )


def _all_centred(basis: Floats, solution: LeastSquares) -> bool:
    """As after demeaning, which takes the constant out of the residuals as an intercept does."""
    sums = np.append(basis.sum(axis=0), solution.residuals.sum() / math.sqrt(solution.rss))
    return bool(sums @ sums < 1e-12 * len(basis))


def _residual_series(fit: Fit, notes: Notes) -> Floats:
    estimate = fit._estimate
    require_residuals(estimate, "Box_test")
    if estimate.autocorrelation is not None:
        notes.append(
            "these are the residuals y - Xb, before the AR transform. What it leaves is "
            'fit.augment()["innovation"].'
        )
    order = series_order(estimate, reported_rows(estimate), None, notes)
    return reported_residuals(estimate)[order]


def _number_series(x: object, notes: Notes) -> Floats:
    series = as_series(x, "x")
    if not series.dtype.is_numeric():
        raise PcseError(f"x must be a vector of numbers or a fit, but it holds {series.dtype}.")
    values = series.cast(pl.Float64).to_numpy()
    if np.isinf(values).any():
        raise PcseError("x holds an infinite value. Correct it, or make it missing.")
    if missing := int(np.isnan(values).sum()):
        notes.append(f"x has {count(missing, 'missing value')}, whose products are left out.")
    return values
