"""The last checks on an Estimate, which every front door shares."""

import numpy as np

from pcsepy.errors import listing
from pcsepy.estimators.notes import Notes
from pcsepy.results import derived
from pcsepy.results.estimate import Estimate
from pcsepy.results.fit import Fit


def finish(estimate: Estimate, notes: Notes) -> Fit:
    """Warn of whatever makes a fit doubtful. `notes` is the list that `estimate` holds."""
    regression = estimate.regression
    if regression.solution.rank < len(regression.names):
        names = derived.aliased(regression)
        notes.warn(
            f"{listing(names, most=10)} {'is' if len(names) == 1 else 'are'} left out as aliased: "
            "collinear with earlier columns or the effects, or wiped out by the transform."
        )
    if not regression.solution.rss:
        notes.warn(
            "the model is a perfect fit, so the standard errors are 0 and no test is defined. "
            "Check that the response is not a function of the regressors."
        )
    if estimate.autocorrelation is not None and estimate.sample.spec.lagged_response:
        notes.append(
            "a lagged response is among the regressors, which are then not strictly exogenous. "
            "With autocorrelated errors the estimator's guarantees do not hold."
        )
    return with_checked_variances(estimate, notes)


def with_checked_variances(estimate: Estimate, notes: Notes) -> Fit:
    if estimate.regression.solution.rss:
        for doubt in variance_doubts(estimate):
            notes.about_covariance(doubt, warning=True)
    return Fit(estimate)


def variance_doubts(estimate: Estimate) -> list[str]:
    variances, vanishing = estimate.covariance.diagonal(), derived.vanishing(estimate)
    negative = (variances < 0) & ~vanishing
    if not (vanishing | negative).any():
        return []
    names, doubts = np.array(estimate.regression.kept_names), []
    if negative.any():
        doubts.append(
            f"the variance of {listing(names[negative])} is negative, so the standard error is "
            "NaN. A pairwise or multiway covariance need not be positive semi-definite. Use "
            "casewise selection or one-way clusters, or pass fix=True to vcovPC or vcovCL."
        )
    if vanishing.any():
        doubts.append(
            f"the variance of {listing(names[vanishing])} is 0, so no test is defined. The "
            "residuals cancel in every period or cluster, as they do when there is only one, or "
            "when each has its own dummy. Use another kind of standard error."
        )
    return doubts
