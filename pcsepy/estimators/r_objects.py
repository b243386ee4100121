"""What the results of R's linear models have in common."""

from pcsepy.results import derived
from pcsepy.results.estimate import Thunks
from pcsepy.results.fit import Fit
from pcsepy.results.stored import known


def r_list(fit: Fit) -> Thunks:
    """The parts that R's fitted linear models have in common."""
    estimate = fit._estimate
    return {
        **known(rank=estimate.regression.solution.rank, df_residual=fit.df_residual),
        "coefficients": lambda: fit.coef,
        "residuals": lambda: fit.residuals,
        "fitted_values": lambda: fit.fitted,
        "call": lambda: derived.call_text(estimate),
        "terms": lambda: list(estimate.sample.spec.term_labels),
        "model": lambda: estimate.sample.frame.filter(fit.sample).select(
            estimate.sample.spec.variables
        ),
    }
