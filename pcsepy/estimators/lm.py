"""R's lm."""

import math

import numpy as np

from pcsepy.arguments import front_door
from pcsepy.data.panel import open_table
from pcsepy.estimators.covariances import stata_variance
from pcsepy.estimators.finish import finish
from pcsepy.estimators.notes import Notes
from pcsepy.estimators.prepare import prepare
from pcsepy.estimators.r_objects import r_list
from pcsepy.estimators.regress import from_squares, normal_likelihood, regress, sample_r_squared
from pcsepy.results import derived
from pcsepy.results.estimate import Estimate, Regression, RSquared, Sample, Thunks
from pcsepy.results.fit import Fit
from pcsepy.results.stored import known


@front_door
def lm(formula: str, data: object, *, subset: object = None, weights: object = None) -> Fit:
    """Ordinary or weighted least squares, as R's lm.

    Parameters
    ----------
    formula : str
        An R formula. `lag`, `lead` and `diff` need data with an index, from `pdata_frame`.
    data : table or path
        A polars or pandas frame, a dict of columns, a Panel or a file.
    subset : str, polars.Expr or vector of bool, optional
        The rows to use, such as ``"year > 1950"``.
    weights : str or vector, optional
        Inversely proportional to each row's variance. A row with weight 0 is left out.

    Returns
    -------
    Fit
        With t statistics. Pass it to `pcse` or `coeftest` for other standard errors.

    Examples
    --------
    >>> from pcsepy import datasets
    >>> lm("invest ~ mvalue + kstock", datasets.load("grunfeld")).coef.round(4).tolist()
    [-42.7144, 0.1156, 0.2307]
    """
    notes = Notes()
    source = open_table(data)
    sample = prepare(formula, source, notes, subset=subset, weights=weights, needs_index=False)
    return finish(least_squares_estimate(sample, notes), notes)


def least_squares_estimate(sample: Sample, notes: Notes) -> Estimate:
    regression = regress(sample)
    variance = stata_variance(sample, regression, "ols", (), notes)
    weights = sample.weights
    return Estimate(
        "lm",
        "Linear regression" if weights is None else "Weighted linear regression",
        sample,
        regression,
        variance.matrix,
        variance.label,
        df=regression.df_residual,
        nobs=regression.n_rows,
        df_residual=regression.df_residual,
        store=_store,
        notes=notes,
        r_squared=_r_squared(sample, regression),
        likelihood=normal_likelihood(
            regression, 0 if weights is None else np.log(weights).sum() / 2
        ),
    )


def _r_squared(sample: Sample, regression: Regression) -> RSquared:
    """R centres a weighted response on its weighted mean."""
    if sample.weights is None or not sample.spec.intercept:
        return sample_r_squared(sample, regression, transformed=False)
    response = sample.columns[:, -1]
    total = sample.weights @ (response - np.average(response, weights=sample.weights)) ** 2
    return from_squares(
        regression.solution.rss, float(total), regression, True, "weighted response"
    )


def _store(fit: Fit) -> Thunks:
    """The parts of R's lm object and of its summary."""
    estimate = fit._estimate
    sample, solution, r_squared = estimate.sample, estimate.regression.solution, estimate.r_squared
    assert r_squared is not None

    def in_order(values: np.ndarray | None) -> np.ndarray | None:
        return None if values is None else derived.in_input_order(values, sample.rows)

    return {
        **r_list(fit),
        **known(
            sigma=math.sqrt(solution.rss / fit.df_residual),
            r_squared=r_squared.value,
            adj_r_squared=r_squared.adjusted,
        ),
        "fstatistic": lambda: (
            (test := derived.model_test(estimate)) and (test.statistic, *derived.degrees(test))
        ),
        "cov_unscaled": lambda: fit._by_term(solution.inverse_gram),
        "assign": lambda: list(sample.spec.assign),
        "weights": lambda: in_order(sample.weights),
        "offset": lambda: in_order(sample.offset),
    }
