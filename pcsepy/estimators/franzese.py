"""Franzese's procedure for panels that are not rectangular."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from pcsepy.arguments import front_door
from pcsepy.data.panel import IndexNames, Source, open_panel
from pcsepy.errors import PcseError
from pcsepy.estimators.covariances import panel_corrected
from pcsepy.estimators.finish import finish
from pcsepy.estimators.notes import Notes
from pcsepy.estimators.prepare import prepare
from pcsepy.estimators.regress import from_squares, r_squared, regress
from pcsepy.estimators.variance_model import VarianceModel, fit_variances
from pcsepy.formula.deparse import deparse, name_text
from pcsepy.formula.design import Design, build_design
from pcsepy.formula.nodes import Chain
from pcsepy.formula.parser import parse_expression
from pcsepy.numerics.arrays import Floats, Ints
from pcsepy.numerics.autoregression import durbin_watson
from pcsepy.results import derived
from pcsepy.results.estimate import Estimate, Thunks
from pcsepy.results.fit import Fit
from pcsepy.results.named_array import NamedArray
from pcsepy.results.stored import known


@front_door
def franzese(
    formula: str,
    data: object,
    index: IndexNames = None,
    *,
    weight: bool = False,
    cdum: bool = False,
    tdum: bool = False,
    variance: str | None = None,
    subset: object = None,
) -> Fit:
    """Pairwise panel-corrected standard errors with dummies and panel weights, after Franzese.

    Parameters
    ----------
    formula : str
        An R formula.
    data : table or path
        A polars or pandas frame, a dict of columns, a Panel or a file, in any row order.
    index : (str, str), optional
        The unit and time columns, unless the data bring their own.
    weight : bool
        Regress the squared OLS residuals on unit dummies, divide each row by the root of its
        fitted value, and refit.
    cdum : bool
        Put unit dummies in place of the intercept.
    tdum : bool
        Put period dummies in place of the intercept. With `cdum`, the first period has none.
    variance : str, optional
        A one-sided formula to regress the squared residuals on instead. It implies `weight`.
    subset : str, polars.Expr or vector of bool, optional
        The rows to use, such as ``"year > 1950"``. Lags are taken first.

    Returns
    -------
    Fit
        With t statistics, and his 22 outputs in `stored`. A weighted fit also stores the variance
        regression's F test as `variance_test`, and its Durbin-Watson statistic as `variance_dw`.

    Examples
    --------
    >>> from pcsepy import datasets
    >>> fit = franzese("invest ~ mvalue + kstock", datasets.load("grunfeld"), ("company", "year"))
    >>> fit.stored["se"].round(4).tolist(), len(fit.stored)
    ([6.781, 0.0072, 0.0279], 22)
    """
    notes = Notes()
    source = open_panel(data, index, "franzese")
    assert source.index is not None
    # A lone unit's or period's dummy is the intercept.
    wanted = cdum and source.index.layout.n_units > 1, tdum and source.index.layout.n_periods > 1
    dummies = [name for name, on in zip(source.index.names, wanted, strict=True) if on]
    full = _with_dummies(formula, dummies)
    sample = prepare(full, source, notes, subset=subset)
    design = None if variance is None else _variance_design(variance, source, sample.rows)
    if design is not None and len(design.rows) < len(sample.rows):
        # The two regressions must share their rows, and dropping some can change the dummies.
        usable, notes = np.ones(source.frame.height, dtype=bool), Notes()
        usable[np.setdiff1d(sample.rows, design.rows)] = False
        conditions = {"for missing values in the variance model": usable}
        sample = prepare(full, source, notes, subset=subset, conditions=conditions)
    sample = replace(sample, formula=formula)
    centred = sample.spec.intercept or bool(dummies)
    regression, model = regress(sample), None
    if weight or variance is not None:
        model = fit_variances(
            regression.solution.residuals,
            sample.panel_index.layout,
            None if design is None else design.columns,
            design is None or design.spec.intercept,
            notes,
        )
        name = f"1 / variance, by {variance or sample.panel_index.unit_name}"
        sample = replace(sample, weights=1 / model.variances, weights_name=name)
        regression = regress(sample)
    corrected = panel_corrected(regression, "pairwise", notes)
    estimate = Estimate(
        "franzese",
        "Linear regression" if model is None else "Panel weighted regression",
        sample,
        regression,
        corrected.matrix,
        corrected.label,
        df=regression.df_residual,
        nobs=regression.n_rows,
        df_residual=regression.df_residual,
        store=partial(_store, centred, model),
        notes=notes,
        subtitle=" with panel-corrected standard errors",
        panels="correlated",
        options={"weight": weight, "cdum": cdum, "tdum": tdum, "variance": variance},
        constants=sum(0 < term <= len(dummies) for term in sample.spec.assign),
        r_squared=r_squared(regression, centred, "weighted response" if model else "response"),
        details=partial(_details, model),
    )
    return finish(estimate, notes)


def _with_dummies(formula: str, columns: list[str]) -> str:
    """R gives the first factor of a model without intercept all its levels, and the next not."""
    node = parse_expression(formula) if columns and isinstance(formula, str) else None
    if not isinstance(node, Chain) or node.operators != ("~",):
        return formula
    response, terms = map(deparse, node.operands)
    factors = " + ".join(f"factor({name_text(column)})" for column in columns)
    return f"{response} ~ {factors} + {terms} - 1"


def _variance_design(variance: str, source: Source, rows: Ints) -> Design:
    if not isinstance(variance, str) or "~" in variance.lstrip().removeprefix("~"):
        raise PcseError(f'variance must be a one-sided formula, such as "~ x", not {variance!r}.')
    assert source.index is not None
    text = f"~ {variance.lstrip().removeprefix('~')}"
    return build_design(text, source.frame, shift=source.index.shift, rows=rows, response=False)


def _store(centred: bool, model: VarianceModel | None, fit: Fit) -> Thunks:
    estimate = fit._estimate
    sample, regression, r2 = estimate.sample, estimate.regression, estimate.r_squared
    assert r2 is not None
    solution, layout, df = regression.solution, sample.panel_index.layout, fit.df_residual
    names = [*regression.kept_names, sample.spec.response_name]
    plain, response = solution.residuals_of(sample.columns), sample.columns[:, -1]
    total = np.sum((response - response.mean() * centred) ** 2)
    unweighted = from_squares(float(plain @ plain), total, regression, centred, "response")

    def columns() -> Floats:
        return solution.columns[:, [*solution.kept, -1]]

    def standardised() -> NamedArray:
        spread = columns().std(axis=0)
        return fit.coef * (spread[:-1] / (spread[-1] or np.nan))

    def correlations() -> NamedArray:
        assert fit.Sigma is not None
        scale = np.sqrt(fit.Sigma.values.diagonal())
        scale = np.where(scale > 0, scale, np.nan)
        return fit.Sigma / np.outer(scale, scale)

    outputs: Thunks = {
        "m": lambda: NamedArray(columns().T @ columns(), names),
        "b": lambda: fit.coef,
        "stb": standardised,
        "zz": lambda: fit.vcov,
        "stderr": lambda: fit._by_term(
            np.sqrt(solution.inverse_gram.diagonal() * solution.rss / df)
        ),
        "se": lambda: fit.se,
        "sigma": lambda: math.sqrt(solution.rss / df),
        "cx": lambda: NamedArray(np.cov(columns(), rowvar=False), names),
        **known(rsq=r2.value, rbsq=r2.adjusted),
        "resid": lambda: derived.in_input_order(solution.residuals, sample.rows),
        "dwstat": lambda: durbin_watson(solution.residuals, layout, paired_only=True),
        **known(nobs=fit.nobs, degfree=df),
        "tstats": lambda: fit.statistic,
        "poft": lambda: fit.pvalue,
        **known(ursq=unweighted.value, urbsq=unweighted.adjusted),
        "usigma": lambda: math.sqrt(plain @ plain / df),
        "udw": lambda: durbin_watson(plain, layout, paired_only=True),
        "ures": lambda: fit.residuals,
        "corre": correlations,
    }
    if model is not None:
        outputs |= known(variance_test=model.test, variance_dw=model.durbin_watson)
    return outputs


def _details(model: VarianceModel | None, fit: Fit) -> list[str]:
    estimate = fit._estimate
    layout = estimate.sample.panel_index.layout
    dw = durbin_watson(estimate.regression.innovations, layout, paired_only=True)
    lines = [f"Durbin-Watson, over adjacent pairs: {dw:.4f}"]
    if model is not None:
        test = model.test
        lines.append(
            f"Variance regression: F{test.df} = {test.statistic:.5g}, p = {test.pvalue:.4f}; "
            f"Durbin-Watson, a test for ARCH(1): {model.durbin_watson:.4f}"
        )
    return lines
