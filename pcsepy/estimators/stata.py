"""What the Stata commands share: their weights, and their e()."""

import math
from dataclasses import replace

import numpy as np

from pcsepy.errors import PcseError
from pcsepy.numerics.wald import scaled_rank
from pcsepy.results import derived
from pcsepy.results.estimate import Sample, Thunks
from pcsepy.results.fit import Fit
from pcsepy.results.stored import known
from pcsepy.results.summary import describe_autocorrelation


def with_stata_weights(sample: Sample, weight_type: str) -> tuple[Sample, float]:
    """The sample with its weights scaled as Stata scales them, and the number of observations."""
    weights, n = sample.weights, len(sample.rows)
    if weights is None:
        return sample, n
    if weight_type == "aweight":
        weights = weights / weights.max()
        return replace(sample, weights=weights / weights.mean()), n
    if weights.max() > 1e100:
        raise PcseError("importance weights above 1e100 cannot count observations. Rescale them.")
    total = math.fsum(weights)
    return sample, int(total) if total.is_integer() else total


def e_common(fit: Fit) -> Thunks:
    estimate = fit._estimate
    sample, index = estimate.sample, estimate.sample.panel_index
    return {
        **known(
            N=fit.nobs,
            rc=0,
            cmd=estimate.command,
            depvar=sample.spec.response_name,
            ivar=index.unit_name if len(index.names) == 2 else "",
            tvar=index.time_name,
            title=estimate.title + estimate.subtitle,
            cons="" if sample.spec.intercept else "noconstant",
            properties="b V",
        ),
        "cmdline": lambda: derived.call_text(estimate),
        "N_gaps": lambda: None if index.layout.clock is None else index.layout.n_gaps,
        "rank": lambda: _rank(fit),
        "b": lambda: fit.coef,
        "V": lambda: fit.vcov,
        "sample": lambda: fit.sample,
    }


def e_squares(fit: Fit) -> Thunks:
    """The sums of squares of the transformed rows."""
    regression, r_squared = fit._estimate.regression, fit._estimate.r_squared
    assert r_squared is not None
    rss, response = regression.solution.rss, regression.solution.response

    def model_squares() -> float:
        centre = response.mean() if fit._estimate.sample.spec.intercept else 0
        return (regression.total or float(np.sum((response - centre) ** 2))) - rss

    return {
        **known(rss=rss, r2=r_squared.value, rmse=math.sqrt(rss / regression.df_residual)),
        "mss": model_squares,
        "df_m": lambda: model_df(fit),
        "p": lambda: (test := derived.model_test(fit._estimate)) and test.pvalue,
    }


def e_panel(fit: Fit, form: str) -> Thunks:
    """What xtpcse, xtpraisk and xtgls all store."""
    estimate = fit._estimate
    layout, found = estimate.sample.panel_index.layout, estimate.autocorrelation
    weights = estimate.sample.weights_name
    units = layout.n_units
    return {
        **e_common(fit),
        **known(
            N_g=units,
            n_cf=estimate.regression.n_parameters,
            n_cv=count_covariances(form, units),
            n_cr=0 if found is None else len(found.coefficients),
            g_min=layout.sizes.min(),
            g_avg=layout.n_rows / units,
            g_max=layout.sizes.max(),
            wtype=weights and estimate.options.get("weight_type", "aweight"),
            wexp=weights and f"= {weights}",
            corr=describe_autocorrelation(estimate) if found else "no autocorrelation",
            chi2type="Wald",
            rhotype="" if found is None else estimate.options.get("rhotype", "regress"),
        ),
        "chi2": lambda: model_statistic(fit),
        "rho": lambda: stored_rho(fit),
        "rhomat": lambda: fit.rho,
        "Sigma": lambda: fit.Sigma,
    }


def e_xtpcse(form: str, fit: Fit) -> Thunks:
    """What xtpcse and xtpraisk store."""
    estimate = fit._estimate
    layout = estimate.regression.panel_index.layout
    kind = {"heteroskedastic": "Het", "independent": "Indep"}.get(form, "Panel")
    return {
        **e_panel(fit, form),
        **e_squares(fit),
        **known(
            n_sigma=layout.complete.sum() if form == "casewise" else layout.n_periods,
            df=fit.df_residual,
            panels=estimate.panels,
            missmeth="pairwise" if estimate.options["pairwise"] else "casewise",
            balance="balanced" if layout.balanced else "unbalanced",
            vcetype=f"{kind}-corrected",
        ),
    }


def count_covariances(form: str, units: int) -> int:
    return {"independent": 1, "heteroskedastic": units}.get(form, units * (units + 1) // 2)


def stored_rho(fit: Fit) -> object:
    """A number if there is one coefficient, else all of them."""
    found = fit._estimate.autocorrelation
    if found is not None and not found.by_unit and found.order == 1:
        return found.coefficients[0]
    return fit.rho


def model_statistic(fit: Fit) -> float | None:
    test = derived.model_test(fit._estimate)
    return None if test is None else test.statistic


def model_df(fit: Fit) -> int:
    test = derived.model_test(fit._estimate)
    return 0 if test is None else int(derived.degrees(test)[0])


def _rank(fit: Fit) -> int:
    scale = np.sqrt(np.abs(fit.vcov.values.diagonal()))
    scale[derived.vanishing(fit._estimate)] = np.inf
    return scaled_rank(fit.vcov.values, scale)
