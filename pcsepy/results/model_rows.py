"""The rows at the foot of a table of models, which say how each was fitted."""

import math
from collections.abc import Sequence

from pcsepy.results.estimate import Estimate
from pcsepy.results.fit import Fit
from pcsepy.results.grid import Numeral, Row

# The options that make a command another estimator, and not only its standard errors.
_VARIANTS = {
    "plm": ("model",),
    "pggls": ("model",),
    "xtgls": ("panels",),
    "panelAR": ("panelCorrMethod",),
}


def decimal(value: float, digits: int) -> str:
    """With `digits` decimal places, unless they would hide the number.

    >>> [decimal(value, 3) for value in (-1.23456, 0.00012345, 4e-9, 0.0, 3e12)]
    ['-1.235', '0.00012', '4.0e-09', '0.000', '3.000e+12']
    """
    if math.isnan(value):
        return "NaN"
    if 0 < abs(value) < 10.0**-digits:
        return f"{value:#.2g}"
    return f"{value:.{max(digits, 1)}e}" if abs(value) >= 1e10 else f"{value + 0.0:.{digits}f}"


def model_rows(fits: Sequence[Fit], digits: int) -> list[Row]:
    """A row that no model has is left out."""
    estimates = [fit._estimate for fit in fits]
    places = max(digits, 2)  # For rho and R-squared, which lie near or below 1.
    rows: list[Row] = [
        ["Estimator", *map(_estimator, estimates)],
        ["Standard errors", *(estimate.standard_errors for estimate in estimates)],
        ["Weights", *(estimate.sample.weights_name for estimate in estimates)],
    ]
    order = max((e.autocorrelation.order for e in estimates if e.autocorrelation), default=0)
    for lag in range(order):
        name = "rho" if order == 1 else f"rho{lag + 1}"
        rows.append([name, *(_rho(estimate, lag, places) for estimate in estimates)])
    rows += [
        ["N", *(f"{fit.nobs:,.12g}" for fit in fits)],
        ["Units", *map(_units, estimates)],
        ["R-squared", *(_r_squared(fit, places) for fit in fits)],
    ]
    return [row for row in rows if any(row[1:])]


def implied_effects(estimate: Estimate) -> dict[str, str]:
    """The index columns whose effects a model allows for without estimating them, and how."""
    how = {"random": "Random", "fd": "Differenced"}.get(estimate.options.get("model", ""))
    if how is None or (how == "Random" and estimate.command != "plm"):
        return {}
    unit, time = estimate.sample.panel_index.names
    names = {"time": [time], "twoways": [unit, time]}.get(estimate.options["effect"], [unit])
    return dict.fromkeys(names, how)


def _estimator(estimate: Estimate) -> str:
    names = _VARIANTS.get(estimate.command, ())
    words = [str(estimate.options.get(name, "none")) for name in names]
    words += ["corc"] if estimate.options.get("corc") else []
    return ", ".join([estimate.command, *(word for word in words if word != "none")])


def _rho(estimate: Estimate, lag: int, digits: int) -> str:
    found = estimate.autocorrelation
    if found is None or lag >= found.order:
        return ""
    return "by unit" if found.by_unit else Numeral(decimal(found.coefficients[lag], digits))


def _units(estimate: Estimate) -> str:
    index = estimate.sample.index
    return "" if index is None or len(index.names) < 2 else f"{index.layout.n_units:,}"


def _r_squared(fit: Fit, digits: int) -> str:
    if fit.r_squared is None:
        return ""
    return Numeral("NaN" if math.isnan(fit.r_squared) else f"{fit.r_squared:.{digits}f}")
