"""What a plm fit reports beside its coefficients: R², residuals, variance components, `stored`."""

import math
from typing import Any

import numpy as np
import polars as pl

from pcsepy.errors import listing
from pcsepy.estimators.error_components import METHODS, Components
from pcsepy.estimators.r_objects import r_list
from pcsepy.numerics.arrays import Floats
from pcsepy.results import derived
from pcsepy.results.estimate import Estimate, Factor, Regression, RSquared, Sample, Thunks
from pcsepy.results.fit import Fit
from pcsepy.results.stored import known
from pcsepy.results.summary import number, wrap

_TITLES = {
    "pooling": "Pooled regression",
    "within": "Fixed-effects (within) regression",
    "random": "Random-effects GLS regression",
    "between": "Between regression",
    "fd": "First-difference regression",
}
SCALES = {
    "pooling": "response",
    "within": "demeaned response (within)",
    "random": "quasi-demeaned response",
    "between": "group means",
    "fd": "differenced response",
}


def title(model: str, factors: tuple[Factor, ...], random_method: str) -> str:
    by = " and ".join(factor.name for factor in factors)
    text = _TITLES[model] + ("" if model in ("pooling", "fd") else f" by {by}")
    return f"{text} ({METHODS[random_method]})" if model == "random" else text


def r_squared(response: Floats, fitted: Floats, regression: Regression, scale: str) -> RSquared:
    """plm's: the squared correlation of the response with the fitted values, without weights."""
    left, right = response - response.mean(), fitted - fitted.mean()
    total, explained = float(left @ left), float(right @ right)
    value = math.nan
    if total > 1e-28 * (response @ response):
        varies = explained > 1e-28 * (fitted @ fitted)
        value = float(left @ right) ** 2 / total / explained if varies else 0.0
    adjusted = 1 - (1 - value) * (regression.n_rows - 1) / regression.df_residual
    return RSquared(value, adjusted, scale)


def two_way_note(weighted: bool) -> str:
    faults = ["its covariance lacks the factor of the idiosyncratic variance"]
    if weighted:
        faults.append("its last step ignores the weights")
    return f"R's plm differs for unbalanced two-way random effects: {listing(faults)}."


def table_of_means(sample: Sample, factor: Factor, means: Floats, response: Floats) -> pl.DataFrame:
    """What `augment` lists for a between model."""
    columns = {sample.spec.response_name: response, **dict(zip(sample.names, means.T, strict=True))}
    columns.pop(derived.INTERCEPT, None)
    columns.pop(factor.name, None)
    return pl.DataFrame({factor.name: factor.levels, **columns})


def describe_components(fit: Fit) -> list[str]:
    components: Components = fit._estimate.extra
    variances = components.variances
    names = ["idiosyncratic", *(factor.name for factor in components.factors)]
    lines = [f"{'Variance components':24}{'Variance':>14}{'Std. dev.':>14}{'Share':>9}"]
    for name, variance in zip(names, variances, strict=True):
        figures = f"{number(variance):>14}{number(math.sqrt(variance)):>14}"
        lines.append(f"  {name[:22]:22}{figures}{variance / variances.sum():9.3f}")
    spans = []
    for name, values in zip([*names[1:], "total"], components.thetas().values(), strict=False):
        low, high = values.min(), values.max()
        span = f"{low:.4f}" if low == high else f"{low:.4f} to {high:.4f}"
        spans.append(span if len(names) == 2 else f"{span} ({name})")
    return lines + wrap("theta: ", ", ".join(spans))


def store(fit: Fit) -> Thunks:
    """The parts of R's plm object and of its summary."""
    estimate = fit._estimate
    sample, found = estimate.sample, estimate.r_squared
    assert found is not None
    thunks = {
        **r_list(fit),
        **known(formula=fit.formula, r_squared=found.value, adj_r_squared=found.adjusted),
        "vcov": lambda: fit.vcov,
        "aliased": lambda: fit.aliased,
        "args": lambda: dict(estimate.options),
        "deviance": lambda: float(fit.residuals @ fit.residuals),
        "fstatistic": lambda: derived.model_test(estimate),
        "weights": lambda: (
            None if sample.weights is None else derived.in_input_order(sample.weights, sample.rows)
        ),
    }
    if isinstance(components := estimate.extra, Components):
        thunks["sigma2"] = components.sigma2
        thunks["theta"] = lambda: _theta(estimate)
        thunks["ercomp"] = lambda: {"sigma2": components.sigma2(), "theta": _theta(estimate)}
    return thunks


def _theta(estimate: Estimate) -> Any:
    """As in R: a number if the panel is balanced, else one for each row, here in input order."""
    sample = estimate.sample
    found = {
        label: float(values[0])
        if sample.panel_index.layout.balanced
        else np.asarray(derived.in_input_order(values, sample.rows))
        for label, values in estimate.extra.thetas().items()
    }
    return found if len(found) > 1 else found.popitem()[1]
