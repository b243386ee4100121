"""The variance components of a random-effects model, by plm's four methods."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from pcsepy.errors import PcseError, count, listing
from pcsepy.estimators.notes import Notes
from pcsepy.numerics import variance_components as moments
from pcsepy.numerics.arrays import Bools, Floats
from pcsepy.numerics.least_squares import ALIAS_TOLERANCE, column_lengths
from pcsepy.numerics.panel_transforms import theta
from pcsepy.results.derived import INTERCEPT
from pcsepy.results.estimate import Factor, Sample
from pcsepy.results.named_array import NamedArray

METHODS = {
    "swar": "Swamy-Arora",
    "walhus": "Wallace-Hussain",
    "amemiya": "Amemiya",
    "nerlove": "Nerlove",
}


class Components(NamedTuple):
    variances: Floats
    """The idiosyncratic one, and then that of each factor."""
    factors: tuple[Factor, ...]
    labels: tuple[str, ...]
    """R's word for each factor: "id" or "time"."""

    @property
    def ratios(self) -> list[float]:
        return (self.variances[1:] / self.variances[0]).tolist()

    def sigma2(self) -> NamedArray:
        return NamedArray(self.variances, ["idios", *self.labels])

    def thetas(self) -> dict[str, Floats]:
        """For each row of the sample. With two factors, "total" is the share of the grand mean."""
        sizes = [np.bincount(factor.codes)[factor.codes] for factor in self.factors]
        found = dict(zip(self.labels, map(theta, self.ratios, sizes), strict=True))
        if len(sizes) == 2:
            both = 1 + self.ratios[0] * sizes[0] + self.ratios[1] * sizes[1]
            found["total"] = found["id"] + found["time"] - (1 - 1 / np.sqrt(both))
        return found


def error_components(
    sample: Sample,
    factors: dict[str, Factor],
    method: str,
    dfcor: tuple[int, int] | None,
    notes: Notes,
) -> Components:
    groupings = [factor.codes for factor in factors.values()]
    for factor in factors.values():
        if len(factor.levels) < 2:
            raise PcseError(
                f"random effects need two or more values of {factor.name}, and the rows used have "
                "one. Use model='pooling'."
            )
    corrections = _corrections(dfcor, method, sample.panel_index.layout.balanced)
    deviations, unbiased = moments.within(sample.columns, groupings)[0], corrections == (3, 3)
    wiped = (column_lengths(deviations) <= ALIAS_TOLERANCE * column_lengths(sample.columns))[:-1]
    if method in ("amemiya", "nerlove"):
        _check_within_variation(sample, wiped, method, unbiased, notes)
    fits = _preliminary_fits(sample, deviations, list(factors.values()), method)
    variances: Floats | None
    if method == "nerlove":
        variances = moments.nerlove(fits[0], groupings)
        if len(factors) == 2 and not plain_two_way(sample):
            notes.append(
                "Nerlove's components rest on the fixed effects. R's plm splits those wrongly in a "
                "two-way model that is unbalanced or weighted, so its figures differ."
            )
    else:
        forms, means = moments.moment_equations(fits, groupings, corrections)
        if method == "swar" and unbiased and (lost := int((~wiped).sum()) - fits[0].slopes):
            means[0, 0] = max(means[0, 0] - lost, 0)
            notes.append(
                "as in R, the idiosyncratic variance loses degrees of freedom for "
                f"{count(lost, 'regressor')} that the within fit finds collinear."
            )
        variances = moments.solve_moments(forms, means)
    if variances is None or variances[0] <= 1e-26 * np.mean(sample.columns[:, -1] ** 2):
        raise PcseError(
            f"random_method={method!r} finds no idiosyncratic variance: the effects and regressors "
            "leave too few rows, or fit the response exactly. Try another random_method, or "
            "model='pooling'."
        )
    for factor, variance in zip(factors.values(), variances[1:], strict=True):
        if variance < 0:
            notes.append(
                f"the variance of the {factor.name} effects is estimated as {variance:.4g}, and "
                "is set to 0."
            )
    return Components(np.maximum(variances, 0), tuple(factors.values()), tuple(factors))


def plain_two_way(sample: Sample) -> bool:
    """Whether R's two-way fixed effects are those of the dummies."""
    return sample.weights is None and sample.panel_index.layout.balanced


def checked_dfcor(given: Any) -> tuple[int, int] | None:
    if given is None:
        return None
    pair = list(given) if isinstance(given, list | tuple) else [given, given]
    if len(pair) != 2 or not all(np.isscalar(value) and value in range(4) for value in pair):
        raise PcseError(f"random_dfcor must be 0, 1, 2 or 3, or a pair of those, not {given!r}.")
    if (pair[0] == 3) != (pair[1] == 3):
        raise PcseError("random_dfcor=3 applies to both quadratic forms. Pass 3 alone.")
    return int(pair[0]), int(pair[1])


def _corrections(dfcor: tuple[int, int] | None, method: str, balanced: bool) -> tuple[int, int]:
    if balanced:
        return dfcor or ((2, 2) if method == "swar" else (1, 1))
    if dfcor not in (None, (3, 3)):
        raise PcseError("an unbalanced panel allows only random_dfcor=3. Leave the option out.")
    return 3, 3


def _preliminary_fits(
    sample: Sample, deviations: Floats, factors: Sequence[Factor], method: str
) -> list[moments.Preliminary]:
    """The fit for the within form, and then one for each factor's between form."""
    columns, weights = sample.columns, sample.weights
    if method == "walhus":
        return [moments.preliminary(columns, columns, weights)] * (len(factors) + 1)
    fits = [moments.preliminary(columns, deviations, weights, centre=True)]
    if method != "swar":
        return fits * (len(factors) + 1)
    for factor in factors:
        fits.append(moments.preliminary(columns, moments.between(columns, factor.codes), weights))
        if (k := fits[-1].regressors.shape[1]) >= len(factor.levels):
            raise PcseError(
                f"random_method='swar' regresses the means of each {factor.name}, and "
                f"{count(len(factor.levels), 'mean')} are too few for {count(k, 'coefficient')}. "
                "Use random_method='walhus', 'amemiya' or 'nerlove', or fewer regressors."
            )
    return fits


def _check_within_variation(
    sample: Sample, wiped: Bools, method: str, unbiased: bool, notes: Notes
) -> None:
    names = [name for name, lost in zip(sample.names, wiped, strict=True) if lost]
    if names := [name for name in names if name != INTERCEPT]:
        cause = (
            f"random_method={method!r} starts from the within fit, which cannot estimate "
            f"{listing(names)}"
        )
        if method == "amemiya" and unbiased:
            raise PcseError(f"{cause}, so it has no unbiased form. Use 'swar' or 'walhus'.")
        notes.warn(f"{cause}, so the effects' variance is overstated. Use 'swar' or 'walhus'.")
