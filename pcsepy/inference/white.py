"""sandwich's method of vcovHC."""

import numpy as np

from pcsepy.arguments import choose, front_door
from pcsepy.errors import PcseError
from pcsepy.estimators.notes import Notes
from pcsepy.inference.robust import as_covariance, lm_weights, require_leverage, scaled_residuals
from pcsepy.inference.transformed import sandwich_estimate
from pcsepy.numerics import sandwich as parts
from pcsepy.numerics.arrays import Floats
from pcsepy.results.estimate import Estimate
from pcsepy.results.fit import Fit
from pcsepy.results.named_array import NamedArray

TYPES = ("HC3", "const", "HC", "HC0", "HC1", "HC2", "HC4", "HC4m", "HC5")


@front_door
def vcovHC(
    model: Fit, type: str = "HC3", omega: object = None, sandwich: bool = True
) -> NamedArray:
    """sandwich's method of vcovHC. The public function of that name describes it."""
    estimate, notes = sandwich_estimate(model, "vcovHC"), Notes()
    choose("type", type, TYPES)
    regression, solution = estimate.regression, estimate.regression.solution
    if omega is not None:
        variances, method = _own_variances(estimate, omega), "robust (own omega)"
    elif type == "const":
        variances = np.full(regression.n_rows, solution.rss / regression.df_residual)
        method = "conventional"
        if estimate.command == "lm" and estimate.sample.weights is not None:
            notes.append(
                "this is the weighted fit's own covariance. R's sandwich gives another figure, "
                "which rests on the squares of the weights."
            )
    else:
        variances, method = scaled_residuals(regression, type) ** 2, f"robust ({type})"
    if sandwich:
        matrix = parts.sandwich(solution, lambda basis: parts.diagonal_meat(basis, variances))
        return as_covariance(estimate, matrix, method, notes)
    meat = parts.diagonal_meat(solution.regressors, variances) / regression.n_rows
    return as_covariance(estimate, meat, f"only the meat of {method}", notes, check=False)


def _own_variances(estimate: Estimate, omega: object) -> Floats:
    """Those of the transformed rows. A user's vectors are in input order.

    For a weighted lm R applies omega to the unweighted regressors, and its residuals are w·e.
    """
    regression, weights = estimate.regression, lm_weights(estimate)
    assert regression.rows is not None
    order = np.argsort(regression.rows)
    if callable(omega):
        require_leverage(regression, "omega as a function")
        solution = regression.solution
        residuals = solution.residuals * np.sqrt(weights)
        omega = omega(residuals[order], solution.leverage()[order], regression.df_residual)
    variances = np.empty(len(order))
    try:
        variances[order] = np.asarray(omega, dtype=np.float64)
    except (TypeError, ValueError):
        variances[:] = np.nan
    if not (np.isfinite(variances) & (variances >= 0)).all():
        raise PcseError(
            f"omega must give a variance, not negative, for each of the {len(order):,} rows used: "
            "pass a vector, or a function of (residuals, diaghat, df)."
        )
    return variances / weights
