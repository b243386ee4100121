"""The first stage of panel weighting: a regression of the squared residuals."""

from dataclasses import dataclass

import numpy as np

from pcsepy.errors import PcseError, count
from pcsepy.estimators.notes import Notes
from pcsepy.numerics.arrays import Floats
from pcsepy.numerics.autoregression import durbin_watson
from pcsepy.numerics.distributions import f_tail
from pcsepy.numerics.layout import Layout
from pcsepy.numerics.least_squares import least_squares
from pcsepy.numerics.panel_covariance import unit_variances
from pcsepy.results.hypothesis_test import HypothesisTest


@dataclass(frozen=True, eq=False)
class VarianceModel:
    variances: Floats
    """Of each row. All are positive."""
    test: HypothesisTest
    durbin_watson: float


def fit_variances(
    residuals: Floats, layout: Layout, columns: Floats | None, intercept: bool, notes: Notes
) -> VarianceModel:
    """Regress e² on the first of `columns`, whose last is spare, or else on unit dummies."""
    squares = residuals**2
    if columns is None:
        fitted, rank = unit_variances(residuals, layout)[layout.unit], layout.n_units
    else:
        columns[:, -1] = squares
        solution = least_squares(columns)
        fitted, rank = squares - solution.residuals, solution.rank
    # A unit that is fitted exactly has a variance of 0, whatever rounding makes of it.
    positive = fitted > (1e-20 if columns is None else 1e-14) * squares.mean()
    if not positive.any():
        raise PcseError(
            "no fitted variance is positive, as after a perfect fit, so there are no weights. "
            "Pass weight=False, or another variance model."
        )
    if replaced := int(np.count_nonzero(~positive)):
        notes.append(
            f"the fitted variance is not positive in {count(replaced, 'row')}, and is replaced "
            "there by the smallest positive one."
        )
    left, df = squares - fitted, (rank - intercept, len(squares) - rank)
    explained = np.sum((fitted - squares.mean() * intercept) ** 2)
    statistic = (
        float(explained / df[0] / (left @ left / df[1]))
        if all(df) and left @ left > 1e-20 * (squares @ squares)
        else np.nan
    )
    test = HypothesisTest(
        statistic,
        df,
        f_tail(statistic, *df),
        "F test of constant variance",
        "F",
        "squared residuals",
    )
    variances = np.where(positive, fitted, fitted[positive].min())
    return VarianceModel(variances, test, durbin_watson(left, layout, paired_only=True))
