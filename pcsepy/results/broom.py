"""A Fit as polars frames, after R's broom."""

import math

import numpy as np
import polars as pl

from pcsepy.data.names import free_name
from pcsepy.errors import warn
from pcsepy.results import derived
from pcsepy.results.fit import Fit


def tidy(fit: Fit, level: float) -> pl.DataFrame:
    low, high = fit.confint(level).to_numpy().T
    return pl.DataFrame(
        {
            "term": fit.coef.names,
            "estimate": fit.coef.to_numpy(),
            "std_error": fit.se.to_numpy(),
            "statistic": fit.statistic.to_numpy(),
            "p_value": fit.pvalue.to_numpy(),
            "conf_low": low,
            "conf_high": high,
        }
    )


def glance(fit: Fit) -> pl.DataFrame:
    """Every fit has the same columns and types, so that the rows of several can be stacked.

    So `nobs` is whole: it counts rows if importance weights do not sum to a whole number.
    """
    estimate = fit._estimate
    regression, index, found = estimate.regression, estimate.sample.index, estimate.autocorrelation
    test = derived.model_test(estimate)
    one_rho = found is not None and not found.by_unit and found.order == 1
    numbers = {
        "r_squared": fit.r_squared,
        "adj_r_squared": estimate.r_squared and estimate.r_squared.adjusted,
        "sigma": math.sqrt(
            regression.innovations @ regression.innovations / regression.df_residual
        ),
        "statistic": test and test.statistic,
        "p_value": test and test.pvalue,
        "rho": float(fit.rho) if one_rho and fit.rho is not None else None,
        "loglik": fit.loglik,
        "aic": fit.aic,
        "bic": fit.bic,
    }
    counts = {
        "df": test and derived.degrees(test)[0],
        "df_residual": fit.df_residual,
        "nobs": fit.nobs if isinstance(fit.nobs, int) else len(estimate.sample.rows),
        "n_units": index and index.layout.n_units,
        "n_periods": index and index.layout.n_periods,
    }
    schema = dict.fromkeys(numbers, pl.Float64) | dict.fromkeys(counts, pl.Int64)
    return pl.DataFrame([(*numbers.values(), *counts.values())], schema=schema, orient="row")


def augment(fit: Fit) -> pl.DataFrame:
    estimate = fit._estimate
    sample, regression, own = estimate.sample, estimate.regression, estimate.reported
    rows = sample.rows if own is None or regression.rows is None else regression.rows
    table = sample.frame[np.sort(rows)] if own is None or own.table is None else own.table
    added = {"fitted": pl.Series(fit.fitted.copy()), "resid": pl.Series(fit.residuals.copy())}
    if estimate.autocorrelation is not None:
        innovations = np.full(sample.frame.height, np.nan)
        innovations[regression.rows] = regression.innovations
        added["innovation"] = pl.Series(innovations[fit.sample], nan_to_null=True)
    for name, values in added.items():
        if (free := free_name(name, table.columns)) != name:
            warn(f"the data have a column named {name!r}, so augment() adds {free!r}.")
        table = table.with_columns(values.alias(free))
    return table
