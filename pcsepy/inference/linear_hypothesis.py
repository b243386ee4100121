"""linearHypothesis, of R's car."""

import math
from collections.abc import Sequence

import numpy as np

from pcsepy.arguments import CallError, front_door, non_negative
from pcsepy.errors import PcseError, count, listing
from pcsepy.estimators.notes import Notes
from pcsepy.inference.calls import match_choice, require_residuals
from pcsepy.inference.coeftest import covariance_for
from pcsepy.inference.restrictions import read_restriction, write_restriction
from pcsepy.numerics.arrays import Floats
from pcsepy.numerics.distributions import chi2_tail, f_tail
from pcsepy.numerics.least_squares import least_squares
from pcsepy.numerics.wald import wald
from pcsepy.results.fit import Fit, estimate_of
from pcsepy.results.hypothesis_test import HypothesisTest


@front_door
def linearHypothesis(
    model: Fit,
    hypothesis: object = None,
    rhs: object = None,
    test: str | None = None,
    vcov: object = None,
    white_adjust: object = None,
    singular_ok: bool = True,
    *,
    error_df: float | None = None,
    hypothesis_matrix: object = None,
    vcov_: object = None,
) -> HypothesisTest:
    """The Wald test of linear restrictions on the coefficients, as car's linearHypothesis.

    Parameters
    ----------
    model : Fit
        From any estimator.
    hypothesis : str, list of str, or matrix
        Equations in the coefficients' names, such as ``"x1 = 2 * x2"``; one without ``=`` is set
        to `rhs`. Or a matrix with a row for each restriction and a column for each of `coef`.
    rhs : float or vector, optional
        What the restrictions equal. The default is 0.
    test : {"F", "Chisq"}, optional
        The default is Chisq for `plm` and for a fit with z statistics, and otherwise F.
    vcov : matrix or function, optional
        As for `coeftest`. The default is the model's own covariance.
    white_adjust : bool or {"hc0", "hc1", "hc2", "hc3", "hc4"}, optional
        Short for `vcovHC` of that type on an `lm` fit. True is "hc3".
    singular_ok : bool
        False refuses a model that has aliased columns, as R does by default.
    error_df : float, optional
        The denominator degrees of freedom of the F test, if not the model's own.
    hypothesis_matrix, vcov_
        R's spellings of `hypothesis` and `vcov`.

    Returns
    -------
    HypothesisTest

    Examples
    --------
    >>> from pcsepy import datasets, lm
    >>> fit = lm("invest ~ mvalue + kstock", datasets.load("grunfeld"))
    >>> test = linearHypothesis(fit, "kstock = 2 * mvalue")
    >>> round(test.pvalue, 4), test.df
    (0.9892, (1, 197))
    """
    estimate, notes = estimate_of(model, "linearHypothesis"), Notes()
    hypothesis = _either("hypothesis", hypothesis, "hypothesis_matrix", hypothesis_matrix)
    vcov = _either("vcov", vcov, "vcov_", vcov_)
    vcov = _either("vcov", vcov, "white_adjust", _white(model, white_adjust))
    if test is None:
        test = "Chisq" if estimate.command == "plm" or estimate.df is None else "F"
    test = match_choice("test", test, ("F", "Chisq"))
    if error_df is not None and (test != "F" or not 0 < non_negative("error_df", error_df) < 1e300):
        raise PcseError("error_df must be positive and finite, and goes only with test='F'.")
    if model.aliased and not singular_ok:
        raise PcseError(f"the model has aliased {listing(model.aliased)}. Pass singular_ok=True.")
    require_residuals(estimate, "linearHypothesis")

    matrix, values = _restrictions(model, hypothesis, rhs)
    written = [
        write_restriction(*one, model.coef.names) for one in zip(matrix, values, strict=True)
    ]
    root = estimate.regression.solution.root
    matrix, values = _independent(matrix, values, np.linalg.norm(root, axis=1), notes)
    covariance, label, remarks = covariance_for(model, model.vcov if vcov is None else vcov)
    notes.extend(remarks)
    scale = np.linalg.norm(matrix @ root, axis=1) * math.sqrt(
        estimate.regression.solution.rss / estimate.regression.n_rows
    )
    distance = matrix @ model.coef.values - values
    statistic, df = wald_test(distance, matrix @ covariance @ matrix.T, scale, notes)

    method = f"Linear hypothesis test: {listing(written, most=10)}"
    name = f"{model.formula}; standard errors: {label}"
    if test == "Chisq":
        pvalue = chi2_tail(statistic, df)
        return HypothesisTest(statistic, df, pvalue, method, "Chisq", name, notes=tuple(notes))
    df2 = error_df or estimate.df or estimate.df_residual
    pvalue = f_tail(statistic / df, df, df2)
    return HypothesisTest(statistic / df, (df, df2), pvalue, method, "F", name, notes=tuple(notes))


def wald_test(
    distance: Floats, covariance: Floats, scale: Floats, notes: Notes
) -> tuple[float, int]:
    """`wald`, with a warning where the covariance cannot bear the test.

    `scale` holds the standard errors of ordinary least squares, beside which a variance is 0.
    """
    statistic, df = math.nan, len(distance)
    if (covariance.diagonal() > 1e-22 * scale**2).all():
        statistic, df = wald(distance, covariance, np.sqrt(covariance.diagonal()))
    if math.isnan(statistic):
        notes.warn(
            "the covariance gives some of these restrictions a variance of 0 or less, so the test "
            "is not defined. Use another kind of standard error."
        )
    elif df < len(distance):
        notes.warn(
            f"the covariance of these {len(distance)} restrictions has rank {df}, as when there "
            f"are few clusters or periods, so only {df} of them are tested. Test fewer."
        )
    return statistic, df


def _either(name: str, value: object, other_name: str, other: object) -> object:
    if value is not None and other is not None:
        raise CallError(f"{name} and {other_name} set the same thing. Pass only one.")
    return other if value is None else value


def _white(model: Fit, adjust: object) -> object:
    if adjust is None or adjust is False:
        return None
    from pcsepy.inference.vcov import vcovHC

    kinds = ("hc0", "hc1", "hc2", "hc3", "hc4")
    kind = match_choice("white_adjust", "hc3" if adjust is True else adjust, kinds)
    if model._estimate.command != "lm":
        raise PcseError("white_adjust needs an lm fit. For any other pass vcov=, such as vcovHC.")
    return vcovHC(model, type=kind.upper())


def _restrictions(model: Fit, hypothesis: object, rhs: object) -> tuple[Floats, Floats]:
    """R and q of Rb = q."""
    names = model.coef.names
    if hypothesis is None:
        raise CallError('linearHypothesis needs a hypothesis, such as "x1 = 2 * x2".')
    items = np.atleast_1d(np.asarray(hypothesis, dtype=object)).tolist()
    stated: Sequence[float | None] = ()
    if items and all(isinstance(item, str) for item in items):
        rows, stated = zip(*(read_restriction(i, names, model.aliased) for i in items), strict=True)
        matrix = np.array(rows)
    else:
        matrix = np.atleast_2d(_numbers(hypothesis, "hypothesis", "text, or a matrix"))
        if matrix.ndim > 2 or matrix.shape[1] != len(names) or not len(matrix):
            raise PcseError(
                f"the hypothesis matrix has shape {matrix.shape}, but the model has "
                f"{count(len(names), 'coefficient')}. Give it a column for each, leaving out "
                "aliased ones, and a row for each restriction."
            )
    if rhs is None:
        return matrix, np.array([value or 0.0 for value in stated or [0.0] * len(matrix)])
    if any(value is not None for value in stated):
        raise PcseError("the hypothesis states its own right side. Leave out that, or rhs.")
    values = _numbers(rhs, "rhs", "a vector").ravel()
    if len(values) not in (1, len(matrix)):
        raise PcseError(
            f"rhs has {count(len(values), 'value')} for {count(len(matrix), 'restriction')}. "
            "Give one for each."
        )
    return matrix, np.resize(values, len(matrix))


def _numbers(given: object, option: str, kind: str) -> Floats:
    try:
        values = np.array(given, dtype=np.float64)
    except (TypeError, ValueError):
        values = np.array(np.nan)
    if not np.isfinite(values).all():
        raise PcseError(f"{option} must be {kind} of finite numbers.")
    return values


def _independent(
    matrix: Floats, values: Floats, units: Floats, notes: Notes
) -> tuple[Floats, Floats]:
    """Without the restrictions that earlier ones imply. `units` puts coefficients on one scale."""
    if not matrix.any(axis=1).all():
        raise PcseError("a row of the hypothesis matrix is all zeros. Remove it.")
    columns = (matrix * units).T
    solution = least_squares(np.column_stack([columns, np.zeros(len(columns))]))
    kept = solution.kept
    if len(kept) < len(matrix):
        shares = columns.T @ solution.orthonormal() @ solution.root.T
        if (np.abs(shares @ values[kept] - values) > 1e-7 * np.abs(values).max()).any():
            raise PcseError("the restrictions contradict each other. Remove or correct one.")
        notes.append(f"{count(len(matrix) - len(kept), 'restriction')} left out as redundant.")
    return matrix[kept], values[kept]
