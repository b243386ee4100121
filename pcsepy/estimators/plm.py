"""R's plm."""

from dataclasses import replace

import polars as pl

from pcsepy.arguments import choose, front_door
from pcsepy.data.index import column_of
from pcsepy.data.names import free_name
from pcsepy.data.panel import IndexNames, Source, unpack, with_index
from pcsepy.errors import PcseError
from pcsepy.estimators import panel_models, plm_report
from pcsepy.estimators.error_components import METHODS, checked_dfcor, error_components
from pcsepy.estimators.finish import finish
from pcsepy.estimators.notes import Notes
from pcsepy.estimators.panel_models import EFFECTS
from pcsepy.estimators.prepare import prepare
from pcsepy.results.estimate import Estimate, Reported, Sample
from pcsepy.results.fit import Fit

MODELS = ("within", "random", "between", "pooling", "fd")


@front_door
def plm(
    formula: str,
    data: object,
    index: IndexNames = None,
    *,
    model: str = "within",
    effect: str = "individual",
    random_method: str | None = "swar",
    random_dfcor: int | tuple[int, int] | None = None,
    subset: object = None,
    weights: object = None,
) -> Fit:
    """Fixed effects, random effects and other linear panel models, as R's plm.

    Parameters
    ----------
    formula : str
        An R formula, in which the index columns are factors. Instruments are not supported.
    data : table or path
        A polars or pandas frame, a dict of columns, a Panel or a file, in any row order.
    index : (str, str), optional
        The unit and time columns. The default is the data's own, or else the first two columns.
        With the unit alone, its rows are numbered 1, 2, ... in the order given.
    model : {"within", "random", "between", "pooling", "fd"}
        Least squares on deviations from means, on partial deviations, on the means, on the rows
        as they are, or on differences. "fd" keeps the intercept, and differences across gaps.
    effect : {"individual", "time", "twoways"}
        Effects of units, of periods, or of both.
    random_method : {"swar", "walhus", "amemiya", "nerlove"}
        How the variance components are estimated.
    random_dfcor : {0, 1, 2, 3} or a pair, optional
        The divisors of their quadratic forms. 3 is unbiased, and is the only one for an unbalanced
        panel. The default for a balanced one is 2 under "swar", and otherwise 1.
    subset : str, polars.Expr or vector of bool, optional
        The rows to use, such as ``"year > 1950"``. Lags are taken first.
    weights : str or vector, optional
        They apply after the transform. "between" and "fd" need them constant within each group.

    Returns
    -------
    Fit
        With t statistics, or z for random effects. `residuals` and `fitted` are on the transformed
        scale. For random effects `stored` has "sigma2" and "theta".

    Examples
    --------
    >>> from pcsepy import datasets
    >>> grunfeld = datasets.load("grunfeld")
    >>> plm("invest ~ mvalue + kstock", grunfeld, ("company", "year")).coef.round(4).tolist()
    [0.1101, 0.3101]
    >>> round(plm("invest ~ mvalue + kstock", grunfeld, model="random").stored["theta"], 4)
    0.8612
    """
    choose("model", model, MODELS)
    choose("effect", effect, EFFECTS)
    method = choose("random_method", "swar" if random_method is None else random_method, METHODS)
    dfcor = checked_dfcor(random_dfcor)
    if dfcor is not None and (model != "random" or method == "nerlove"):
        raise PcseError(
            "random_dfcor applies only to model='random', and not to random_method='nerlove'. "
            "Leave it out."
        )
    notes = Notes()
    if model != "random" and method != "swar":
        notes.warn(f"random_method has no effect on model={model!r}. It needs model='random'.")
    sample = panel_sample(formula, data, index, "plm", notes, subset, weights)
    return finish(fit_sample(sample, model, effect, method, notes, dfcor), notes)


def panel_sample(
    formula: str,
    data: object,
    index: IndexNames,
    who: str,
    notes: Notes,
    subset: object = None,
    weights: object = None,
) -> Sample:
    """The sample of a formula in which the index columns are factors."""
    source = open_plm_panel(data, index, who)
    assert source.index is not None
    factors = source.index.names
    sample = prepare(formula, source, notes, subset=subset, weights=weights, factors=factors)
    if sample.offset is not None:
        notes.append(f"the offset is taken from the response. R's {who} ignores it, and differs.")
    return sample


def open_plm_panel(data: object, index: IndexNames, who: str) -> Source:
    """As in R, the index defaults to the first two columns, and a unit alone numbers its rows."""
    names = [index] if isinstance(index, str) else index
    unit = names[0] if isinstance(names, list | tuple) and len(names) == 1 else None
    source, brought = unpack(data)
    frame, paired = source.frame, brought if brought is not None and len(brought) == 2 else None
    if index is None and paired is None:
        labels = source.labels.columns if source.labels else ()
        first = [name for name in frame.columns if name not in labels][:2]
        if (
            len(first) == 2
            and (column := frame.get_column(first[0])).dtype.is_float()
            and (column % 1 > 0).any()
        ):
            raise PcseError(
                f"{who} takes the first two columns as the unit and the period, but {first[0]} "
                'holds fractions. Pass the index, as in index=("country", "year").'
            )
        return with_index(source, first, who)
    if unit is None or (paired is not None and paired[0] == unit):
        return with_index(source, index if index is not None and unit is None else paired, who)
    time = free_name("time", frame.columns)
    rank = pl.int_range(1, pl.len() + 1).over(column_of(frame, unit, "index").name)
    return with_index(
        Source(frame.with_columns(rank.alias(time)), None, source.labels), (unit, time), who
    )


def fit_sample(
    sample: Sample,
    model: str,
    effect: str,
    random_method: str,
    notes: Notes,
    dfcor: tuple[int, int] | None = None,
) -> Estimate:
    """Any of plm's models, on the sample of any plm fit."""
    check_effect(model, effect)
    sample = replace(sample, absorbed=())
    labelled = panel_models.effect_factors(sample, effect)
    factors, components = tuple(labelled.values()), None
    if model == "within":
        sample = replace(sample, absorbed=factors)
        found = panel_models.within(sample, factors, notes)
    elif model == "random":
        components = error_components(sample, labelled, random_method, dfcor, notes)
        found = panel_models.random(sample, components)
    elif model == "between":
        found = panel_models.between(sample, factors[0])
    elif model == "fd":
        found = panel_models.first_differences(sample, notes)
    else:
        found = panel_models.pooling(sample)

    regression, columns, offset = found.regression, found.columns, found.offset(sample)
    solution, df, scale = regression.solution, regression.df_residual, plm_report.SCALES[model]
    residuals, variance = solution.residuals, solution.rss / df
    response = columns[:, -1]
    fitted = response - (residuals if sample.weights is None else solution.residuals_of(columns))
    if components and len(factors) == 2 and not sample.panel_index.layout.balanced:
        # R has no transformed rows for this model, and reports on the response's own scale.
        residuals, response = solution.residuals_of(sample.columns), sample.columns[:, -1]
        fitted, scale = response - residuals, "response"
        offset = 0 if sample.offset is None else sample.offset
        if sample.weights is None:
            variance = components.variances[0]
        notes.append(plm_report.two_way_note(sample.weights is not None))
    reported = Reported(residuals, fitted + offset, differenced=model == "fd")
    if model == "between":
        table = plm_report.table_of_means(sample, factors[0], columns[:, :-1], response + offset)
        reported = reported._replace(table=table, means_by=factors[0].codes)
    options = {"model": model, "effect": effect, "random_method": random_method}
    return Estimate(
        "plm",
        plm_report.title(model, factors, random_method),
        sample,
        regression,
        solution.inverse_gram * variance,
        "conventional",
        df=None if components else df,
        nobs=regression.n_rows,
        df_residual=df,
        store=plm_report.store,
        notes=notes,
        options=options if dfcor is None else {**options, "random_dfcor": dfcor},
        r_squared=plm_report.r_squared(response, fitted, regression, scale),
        reported=reported,
        details=plm_report.describe_components if components else None,
        extra=components,
    )


def check_effect(model: str, effect: str) -> None:
    if model == "fd" and effect != "individual":
        raise PcseError(
            f"model='fd' differences each unit over time, so effect={effect!r} is not defined. "
            "For period effects put the time column in the formula."
        )
    if model == "between" and effect == "twoways":
        raise PcseError(
            "model='between' takes the means of units or of periods, not of both. "
            "Pass effect='individual' or 'time'."
        )
