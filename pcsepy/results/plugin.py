"""A Fit in the terms of maketables' plug-in format."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from pcsepy.errors import optional_import

if TYPE_CHECKING:
    from pcsepy.results.fit import Fit

_IN_GLANCE = {
    "r2": "r_squared",
    "adj_r2": "adj_r_squared",
    "ll": "loglik",
    "aic": "aic",
    "bic": "bic",
    "df_model": "df",
    "df_resid": "df_residual",
    "n_groups": "n_units",
    "n_periods": "n_periods",
}


def coefficient_table(fit: Fit) -> Any:
    pandas = optional_import("pandas", "tables", "a table for maketables")
    found = {"b": fit.coef, "se": fit.se, "t": fit.statistic, "p": fit.pvalue}
    columns = {name: values.to_numpy() for name, values in found.items()}
    for percent in (95, 90):
        columns[f"ci{percent}l"], columns[f"ci{percent}u"] = fit.confint(percent / 100).values.T
    return pandas.DataFrame(columns, index=pandas.Index(fit.coef.names, name="Coefficient"))


def statistic(fit: Fit, key: str) -> object:
    """None for one that the fit does not have."""
    if key in _IN_GLANCE:
        return fit.glance()[_IN_GLANCE[key]].item()
    if key == "N":
        return int(fit.nobs) if fit.nobs == int(fit.nobs) else fit.nobs
    if key == "se_type":
        return fit._estimate.standard_errors
    found = fit._estimate.autocorrelation
    if key != "rho" or found is None:
        return None
    if found.by_unit:
        return "by unit"
    if found.order == 1:
        return float(found.coefficients[0])
    return ", ".join(f"{rho:.3f}" for rho in found.coefficients)


def default_statistics(fit: Fit) -> list[str]:
    return ["N", "r2", "se_type", *([] if fit.rho is None else ["rho"])]
