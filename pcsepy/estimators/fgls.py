"""The GLS step across units, which xtgls and panelAR share."""

from dataclasses import replace

import numpy as np

from pcsepy.errors import PcseError
from pcsepy.estimators.notes import Notes
from pcsepy.numerics.arrays import Floats
from pcsepy.numerics.gls import Gls, gls
from pcsepy.numerics.panel_covariance import Form, unit_variances
from pcsepy.results.estimate import Regression

# Beck and Katz found Parks's standard errors too small until periods far outnumber units.
_ENOUGH_PERIODS_PER_UNIT = 10


def gls_step(regression: Regression, residuals: Floats, form: Form) -> tuple[Regression, Gls]:
    """GLS on the rows of `regression`, with the Σ̂ of `residuals`."""
    index, columns = regression.panel_index, regression.solution.columns
    if not residuals.any():
        raise PcseError(
            "the model is a perfect fit, so there is no error variance for GLS to weight by. "
            "Check that the response is not a function of the regressors."
        )
    if form != "independent":
        variances = unit_variances(residuals, index.layout)
        if (exact := variances <= 1e-20 * variances.mean()).any():
            raise PcseError(
                f"the residuals of {index.name_units(exact)} are 0, as when a unit has no more "
                "rows than coefficients that fit it, so GLS would give it infinite weight. Leave "
                "it out with subset, or use xtpcse."
            )
    result = gls(columns, residuals, index.layout, form)
    if not result.solution.rank:
        raise PcseError("Sigma is so singular that no coefficient is left. Use xtpcse.")
    whitened = replace(
        regression,
        solution=result.solution,
        unmixed=result.solution.residuals_of(columns),
        is_least_squares=not result.indefinite,
    )
    return whitened, result


def remark_on_parks(regression: Regression, result: Gls, notes: Notes) -> None:
    layout = regression.panel_index.layout
    sizes = f"{layout.n_periods:,} periods for {layout.n_units:,} units"
    if result.singular:
        notes.warn(
            f"Sigma is singular, with {sizes}. The results rest on a generalised inverse, and the "
            "standard errors are not valid. Use xtpcse."
        )
    elif result.indefinite:
        notes.warn(
            "the pairwise Sigma is not positive definite, so this is not a true GLS estimate and "
            "its standard errors are not valid. Use panel-corrected standard errors, as in xtpcse."
        )
    if layout.n_units > 1 and np.mean(layout.sizes) < _ENOUGH_PERIODS_PER_UNIT * layout.n_units:
        notes.append(
            f"with {sizes}, FGLS standard errors for correlated panels tend to be much too small "
            "(Beck and Katz 1995). xtpcse gives panel-corrected ones."
        )
