"""Quantities that follow from an Estimate, and that only some users ask for."""

import numpy as np

from pcsepy.errors import PcseError
from pcsepy.numerics import autoregression
from pcsepy.numerics.arrays import Bools, Floats, Ints
from pcsepy.numerics.distributions import chi2_tail, f_tail
from pcsepy.numerics.layout import Layout
from pcsepy.numerics.panel_covariance import sigma
from pcsepy.numerics.wald import wald
from pcsepy.results.estimate import Autocorrelation, Estimate, Regression, SigmaRule
from pcsepy.results.hypothesis_test import HypothesisTest
from pcsepy.results.named_array import NamedArray

INTERCEPT = "(Intercept)"
MOST_UNITS_IN_SIGMA = 20_000


def aliased(regression: Regression) -> list[str]:
    kept = set(regression.solution.kept.tolist())
    return [name for column, name in enumerate(regression.names) if column not in kept]


def vanishing(estimate: Estimate) -> Bools:
    """Which variances are zero but for rounding, beside those that ordinary least squares gives.

    A sum of squares that should be zero comes out near 1e-30 of that scale. Only a difference can
    come out negative, and its rounding error is much larger.
    """
    solution, variances = estimate.regression.solution, estimate.covariance.diagonal()
    scale = np.einsum("ij,ij->i", solution.root, solution.root)
    scale *= solution.rss / len(solution.residuals)
    return (variances <= 1e-22 * scale) & (variances >= -1e-11 * scale)


def standard_errors(estimate: Estimate) -> Floats:
    variances = estimate.covariance.diagonal()
    return np.where(vanishing(estimate), 0, np.sqrt(np.where(variances < 0, np.nan, variances)))


def model_test(estimate: Estimate) -> HypothesisTest | None:
    """The Wald test that every coefficient but the intercept is zero. F where the fit uses t."""
    regression = estimate.regression
    is_slope = np.array([name != INTERCEPT for name in regression.kept_names])
    tested = np.flatnonzero(is_slope & (regression.solution.kept >= estimate.constants))
    if not len(tested):
        return None
    se = standard_errors(estimate)[tested]
    statistic, df = np.nan, len(tested)
    if (se > 0).all():
        covariance = estimate.covariance[np.ix_(tested, tested)]
        statistic, df = wald(regression.solution.coef[tested], covariance, se)
    if estimate.df is None:
        return HypothesisTest(statistic, df, chi2_tail(statistic, df), "Wald test", "chi2")
    pvalue = f_tail(statistic / df, df, estimate.df)
    return HypothesisTest(statistic / df, (df, estimate.df), pvalue, "Wald test", "F")


def degrees(test: HypothesisTest) -> tuple[float, ...]:
    """One number for a chi-squared statistic, and two for an F."""
    return test.df if isinstance(test.df, tuple) else () if test.df is None else (test.df,)


def rho_standard_errors(found: Autocorrelation) -> Floats:
    if found.by_unit:
        return autoregression.unit_standard_errors(
            found.residuals, found.layout, found.coefficients
        )
    return autoregression.common_standard_errors(
        found.residuals, found.layout, found.coefficients, found.weights
    )


def innovation_layout(estimate: Estimate) -> Layout:
    """Of the transformed rows, paired as the estimator paired them."""
    regression, found = estimate.regression, estimate.autocorrelation
    if found is None:
        return regression.panel_index.layout
    if regression.n_rows == found.layout.n_rows:
        return found.layout
    return found.layout.take(np.isin(estimate.sample.rows, regression.panel_index.rows))[0]


def autocorrelations(estimate: Estimate, lags: int) -> NamedArray:
    """Of the OLS residuals and of the innovations, at lags 1 to `lags` (Linden, equation 16)."""
    found, innovations = estimate.autocorrelation, estimate.regression.innovations
    assert found is not None
    table = [
        autoregression.autocorrelations(found.ols_residuals, found.layout, lags),
        autoregression.autocorrelations(innovations, innovation_layout(estimate), lags),
    ]
    names = [f"lag{lag + 1}" for lag in range(lags)]
    return NamedArray(np.column_stack(table), names, ["untransformed", "transformed"])


def unit_covariance(estimate: Estimate) -> NamedArray | None:
    index = estimate.regression.index
    if index is None:
        return None
    if (size := index.layout.n_units) > MOST_UNITS_IN_SIGMA:
        raise PcseError(
            f"Sigma for {size:,} units would take {8 * size**2 / 1e9:,.1f} GB, and the limit is "
            f"{MOST_UNITS_IN_SIGMA:,} units. The standard errors do not need it. Build the part "
            "you want from the residuals."
        )
    rule = estimate.sigma or SigmaRule("pairwise", estimate.regression.innovations)
    return NamedArray(sigma(rule.residuals, index.layout, rule.form), index.unit_labels())


def in_input_order(values: Floats, rows: Ints | None) -> Floats:
    return values.copy() if rows is None else values[np.argsort(rows, kind="stable")]


def coefficient_columns(estimate: Estimate) -> Ints:
    """The column of the sample's model matrix that each coefficient multiplies."""
    sample, regression = estimate.sample, estimate.regression
    if regression.names == sample.names:
        return regression.solution.kept
    if regression.names == sample.names[1:]:  # The within transform drops the intercept.
        return regression.solution.kept + 1
    return np.array([sample.names.index(name) for name in regression.kept_names], dtype=np.int64)


def sample_residuals(estimate: Estimate) -> Floats:
    """y − Xb less any absorbed effects, in the sample's order."""
    sample, regression = estimate.sample, estimate.regression
    combination = np.zeros(sample.columns.shape[1])
    combination[coefficient_columns(estimate)], combination[-1] = -regression.solution.coef, 1
    residuals = sample.columns @ combination
    for factor, effects in zip(sample.absorbed, regression.effects, strict=True):
        residuals -= effects[factor.codes]
    return residuals


def residuals_and_fitted(estimate: Estimate) -> tuple[Floats, Floats]:
    """In input order."""
    sample = estimate.sample
    if (own := estimate.reported) is not None:
        rows = estimate.regression.rows
        return in_input_order(own.residuals, rows), in_input_order(own.fitted, rows)
    residuals = sample_residuals(estimate)
    fitted = sample.columns[:, -1] - residuals + (0 if sample.offset is None else sample.offset)
    return in_input_order(residuals, sample.rows), in_input_order(fitted, sample.rows)


def columns_in_input_order(estimate: Estimate, transformed: bool) -> Floats:
    """The regressors that have a coefficient, and then the response."""
    sample, regression = estimate.sample, estimate.regression
    if transformed:
        solution = regression.solution
        return in_input_order(solution.columns[:, [*solution.kept, -1]], regression.rows)
    columns = sample.columns[:, [*coefficient_columns(estimate), -1]]
    if sample.offset is not None:
        columns[:, -1] += sample.offset
    return in_input_order(columns, sample.rows)


def call_text(estimate: Estimate) -> str:
    """The call that fits the model again, with `data` for the data."""
    sample = estimate.sample
    parts = [repr(sample.formula), "data"]
    if sample.index is not None and estimate.command == "panelAR":
        parts += map(repr, sample.index.names)
    elif sample.index is not None and estimate.command != "lm":
        parts.append(f"index={sample.index.names!r}")
    parts += [f"{name}={value!r}" for name, value in estimate.options.items()]
    return f"{estimate.command}({', '.join([*parts, *sample.arguments])})"
