"""vcovHC and vcovCL, of R's sandwich."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from pcsepy.arguments import choose, front_door
from pcsepy.errors import PcseError, count, listing
from pcsepy.estimators.covariances import check_clusters
from pcsepy.estimators.notes import Notes
from pcsepy.inference import panel_vcov, white
from pcsepy.inference.clusters import cluster_codes
from pcsepy.inference.robust import as_covariance, lm_weights, require_leverage, scaled_residuals
from pcsepy.inference.transformed import sandwich_estimate
from pcsepy.numerics import sandwich as parts
from pcsepy.numerics.arrays import Floats, Ints
from pcsepy.results.estimate import Estimate
from pcsepy.results.fit import Fit, estimate_of
from pcsepy.results.named_array import NamedArray


def vcovHC(model: Fit, *args: Any, **options: Any) -> NamedArray:
    """A heteroskedasticity-consistent covariance: plm's for a `plm` fit, and else sandwich's.

    As in R, the two differ in their options and defaults::

        vcovHC(plm_fit, method="arellano", type="HC0", cluster="group")
        vcovHC(other_fit, type="HC3", omega=None, sandwich=True)

    Parameters
    ----------
    model : Fit
        Its transformed rows are used.
    method : {"arellano", "white1", "white2"}
        Clustered errors, one variance for each row, or one for each cluster.
    type : str
        For plm "HC0", "sss" (Stata's correction) or "HC1" to "HC4". For sandwich "const", "HC",
        "HC0" to "HC5" or "HC4m". With absorbed effects k counts the dummies, and "HC2" and above
        are refused.
    cluster : {"group", "time"}
        Units or periods.
    omega : vector or function, optional
        Each row's variance, or a function of ``(residuals, diaghat, df)``. It replaces `type`.
    sandwich : bool
        False returns only the meat.

    Returns
    -------
    NamedArray

    Examples
    --------
    >>> from pcsepy import datasets, lm, plm
    >>> grunfeld = datasets.load("grunfeld")
    >>> (vcovHC(plm("invest ~ mvalue + kstock", grunfeld)).diagonal() ** 0.5).round(4).tolist()
    [0.0143, 0.0498]
    >>> vcovHC(lm("invest ~ mvalue + kstock", grunfeld)).method
    'robust (HC3)'
    """
    command = estimate_of(model, "vcovHC").command
    if command == "plm":
        return panel_vcov.vcovHC(model, *args, **options)
    if wrong := [name for name in ("method", "cluster") if name in options]:
        raise PcseError(
            f"vcovHC takes {listing(wrong)} only for a plm fit, and this one is from {command}. "
            "To cluster it use vcovCL(fit, cluster='name')."
        )
    return white.vcovHC(model, *args, **options)


@front_door
def vcovCL(
    model: Fit,
    cluster: object = None,
    type: str | None = None,
    sandwich: bool = True,
    fix: bool = False,
    cadjust: bool = True,
    multi0: bool = False,
) -> NamedArray:
    """A covariance clustered in one or several ways, as sandwich's vcovCL.

    Parameters
    ----------
    model : Fit
        From any estimator. Its transformed rows are used, and k counts any absorbed effects.
    cluster : str, list, vector or table, optional
        A column's name, a list of names, ``"~ unit + year"``, or vectors as long as the data or
        as the rows used. By default each row is its own cluster.
    type : {"HC1", "HC0", "HC2", "HC3"}
        The default, "HC1", multiplies by (n-1)/(n-k). "HC2" is Bell and McCaffrey's correction.
    sandwich : bool
        False returns only the meat.
    fix : bool
        Set negative eigenvalues to zero. Several clusterings can give some.
    cadjust : bool
        Multiply each clustering's term by G/(G-1).
    multi0 : bool
        With several clusterings, let each row be its own cluster in the term in which they all
        intersect, and leave out its factors for `cadjust` and "HC1".

    Returns
    -------
    NamedArray

    Examples
    --------
    >>> from pcsepy import datasets, lm
    >>> ols = lm("invest ~ mvalue + kstock", datasets.load("grunfeld"))
    >>> (vcovCL(ols, cluster="~ company").diagonal() ** 0.5).round(4).tolist()
    [20.4252, 0.0159, 0.085]
    """
    estimate, notes = sandwich_estimate(model, "vcovCL"), Notes()
    kind = choose("type", "HC1" if type is None else type, ("HC0", "HC1", "HC2", "HC3", "HC"))
    solution, n = estimate.regression.solution, estimate.regression.n_rows
    if cluster is None:
        clusters, method = [np.arange(n)], f"robust ({kind})"
    else:
        named = cluster_codes(estimate, cluster)
        clusters, fewest = list(named.values()), count(check_clusters(named, notes), "cluster")
        method = f"clustered by {listing(named)} ({fewest}), {kind}"
        if kind in ("HC2", "HC3") and np.ptp(lm_weights(estimate)):
            notes.warn(
                f"under weights, R's {kind}, which this follows, is not that of the weighted "
                "rows. For that one, multiply each column by the root of its weight, the "
                "intercept too, and fit without weights."
            )
    if multi0 and len(clusters) == 1:
        notes.warn(
            "multi0 is meant for several clusterings. With one, as in R, it turns off cadjust and "
            "HC1's correction. Leave it out."
        )
    terms = _terms(estimate, clusters, kind, cadjust, multi0)

    def meat(basis: Floats) -> Floats:
        total = np.zeros((solution.rank, solution.rank))
        for factor, residuals, groups in terms:
            scores = parts.group_scores(basis, residuals, groups)
            total += factor * scores.T @ scores
        return total

    matrix = parts.sandwich(solution, meat) if sandwich else meat(solution.regressors) / n
    if fix and (fixed := parts.clip_eigenvalues(matrix)) is not matrix:
        matrix = fixed
        notes.append("the covariance had negative eigenvalues, which fix=True set to 0.")
    method = method if sandwich else f"only the meat of {method}"
    return as_covariance(estimate, matrix, method, notes, check=sandwich)


def _terms(
    estimate: Estimate, clusters: Sequence[Ints], kind: str, cadjust: bool, multi0: bool
) -> list[tuple[float, Floats, Ints]]:
    """The factor, the residuals and the groups of each term of inclusion and exclusion."""
    regression = estimate.regression
    plain, n = regression.solution.residuals, regression.n_rows
    signed = list(parts.signed_intersections(clusters))
    if multi0 and len(clusters) > 1:
        signed[-1] = signed[-1][0], np.arange(n)
    terms = []
    for place, (sign, groups) in enumerate(signed, start=1):
        size, residuals, factor = int(groups.max()) + 1, plain, 1.0
        if not (multi0 and place == len(signed)):
            factor *= size / (size - 1) if cadjust else 1
            factor *= (n - 1) / regression.df_residual if kind == "HC1" else 1
        if kind in ("HC2", "HC3"):
            residuals = _corrected(estimate, groups, kind)
            factor *= (size - 1) / size
        terms.append((sign * factor, residuals, groups))
    return terms


def _corrected(estimate: Estimate, groups: Ints, kind: str) -> Floats:
    regression, solution = estimate.regression, estimate.regression.solution
    if groups.max() + 1 == regression.n_rows:
        return scaled_residuals(regression, kind)
    require_leverage(regression, f"type={kind!r}")
    power = 0.5 if kind == "HC2" else 1
    # For a weighted lm, R applies the hat matrix X (X'WX)⁻¹ X'W to w·e, where e would be exact.
    weights = lm_weights(estimate)
    residuals = parts.cluster_corrected(
        solution.orthonormal(), solution.residuals * weights, groups, power
    )
    if residuals is None:
        raise PcseError(
            f"type={kind!r} is not defined when a coefficient rests on one cluster alone, as that "
            "of a cluster's own dummy does. Pass type='HC1'."
        )
    return residuals / weights
