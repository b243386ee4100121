"""The reasons why draws could not be faithful to a fit."""

import ast
from collections.abc import Iterator

import numpy as np

from pcsepy.errors import PcseError
from pcsepy.formula.nodes import names_in
from pcsepy.formula.parser import parse_expression
from pcsepy.formula.terms import Terms, expand
from pcsepy.numerics.prais_winsten import largest_modulus
from pcsepy.results.estimate import Estimate, Sample
from pcsepy.simulation.processes import is_stationary

# Those whose model is y = Xb + effects + errors with the fit's Sigma and rho.
_COMMANDS = "franzese lm panelAR plm prais prais_winsten praisk xtgls xtpcse xtpraisk"
_SHIFTS_SEARCHED = (1, 2, 3, 4, -1)
_FEWEST_PAIRS = 5
_MOST_CELLS = 10**8


def refusal(reason: str) -> PcseError:
    return PcseError(f"this fit cannot be simulated faithfully: {reason}")


def terms_of(sample: Sample) -> Terms:
    return expand(sample.spec.formula, sample.spec.memory.dot, True)


def require_faithful(estimate: Estimate) -> None:
    """Raise the first reason. Each group of checks relies on those before it."""
    for reasons in (_about_model, _about_response, _about_errors):
        for reason in reasons(estimate):
            raise refusal(reason)


def _about_model(estimate: Estimate) -> Iterator[str]:
    sample, command = estimate.sample, estimate.command
    instead = "Use an xtpcse fit as the source, with absorb= for any effects."
    if command not in _COMMANDS.split():
        yield f"the errors of {command} are not those of Sigma and rho. {instead}"
    if command == "plm" and (model := estimate.options["model"]) not in ("within", "pooling"):
        yield f"the residuals of plm's {model!r} model are not the errors of single rows. {instead}"
    if command == "plm" and model == "within" and sample.weights is not None:
        yield (
            "plm demeans without the weights, so its weighted residuals are not the errors of "
            f"single rows. {instead}"
        )
    if sample.index is None:
        yield (
            "it has no index, so its rows have no unit and period. Fit it to "
            "pdata_frame(data, index) with no unit or period missing, or pass it through pcse."
        )
    own = sample.source.index
    if sample.spec.uses_shift and own is not None and own.names != sample.panel_index.names:
        yield (
            f"its lags go by {own.names!r} and its Sigma by {sample.panel_index.names!r}, and a "
            "Panel has one index. Add the lagged regressors to the data as columns."
        )
    if len(set(names := estimate.regression.kept_names)) < len(names):
        yield "two of its coefficients have the same name. Rename a variable or a level."


def _about_response(estimate: Estimate) -> Iterator[str]:
    sample, terms = estimate.sample, terms_of(estimate.sample)
    dynamic = (
        "Each draw of the response would change that regressor, and the draws keep the regressors "
        'fixed. Model the dynamics in the errors instead, as with correlation="ar1".'
    )
    if sample.spec.lagged_response:
        yield f"a lagged response is among its regressors. {dynamic}"
    read = set(names_in(terms.variables[0]))
    for role, columns in _other_uses(estimate, terms):
        if shared := read.intersection(columns):
            yield (
                f"{role} reads {min(shared)}, as the response does, so it would change with every "
                "draw. If it may be held fixed, give it a copy of that column."
            )
    response = sample.columns[:, -1] + (0 if sample.offset is None else sample.offset)
    for steps in _SHIFTS_SEARCHED:
        earlier = sample.panel_index.layout.shift(steps)
        rows = np.flatnonzero(earlier >= 0)
        shifted = response[earlier[rows]]
        if len(rows) < _FEWEST_PAIRS or not np.ptp(shifted):
            continue
        for name, column in zip(sample.names, sample.columns.T, strict=False):
            # The allowance is for a copy that was stored in single precision.
            if np.abs(column[rows] - shifted).max() <= 1e-4 * np.ptp(shifted):
                kind = "lagged response" if steps > 0 else "lead of the response"
                yield f"its regressor {name} is a {kind}. {dynamic}"
    if not estimate.regression.solution.rss:
        yield "it is a perfect fit, with no errors to draw. Check the formula."
    if len(np.unique(response)) == 2:
        yield (
            f"{sample.spec.response_name} has only two values, so its variance depends on the "
            "regressors, which normal errors cannot imitate. Use a Scenario of the same size."
        )


def _other_uses(estimate: Estimate, terms: Terms) -> Iterator[tuple[str, list[str]]]:
    """The columns that decide anything but the response."""
    sample = estimate.sample
    for position in (*terms.predictors, *terms.offsets):
        yield f"the term {terms.labels[position]}", names_in(terms.variables[position])
    yield "the index", list(sample.panel_index.names)
    yield "absorb", [factor.name for factor in sample.absorbed]
    for argument in sample.arguments:
        option, _, written = argument.partition("=")
        if written.startswith(("'", '"')):
            text = ast.literal_eval(written)
            yield option, names_in(parse_expression(text)) if option == "subset" else [text]
    if variance := estimate.options.get("variance"):
        yield "the variance model", names_in(parse_expression(variance))


def _about_errors(estimate: Estimate) -> Iterator[str]:
    index, found = estimate.sample.panel_index, estimate.autocorrelation
    layout = index.layout
    if estimate.options.get("seq_times") and (layout.renumbered().period != layout.period).any():
        yield (
            f"seq_times matches units by the number of the row, and not by {index.time_name}. "
            "Fit it without seq_times."
        )
    if found is None:
        return
    if layout.clock is None or (found.layout.follows != layout.follows).any():
        yield (
            f"its rho treats rows on either side of a gap in {index.time_name} as adjacent, and in "
            "the draws a gap is time that passes. Use xtpcse or prais, which restart at a gap. If "
            "the periods are evenly spaced, number them or give pdata_frame their step as delta."
        )
    rho, remedy = found.coefficients, "Difference the variables, or use another rhotype."
    if found.by_unit:
        if (outside := np.abs(rho) >= 1).any():
            yield (
                f"rho is not inside (-1, 1) for {index.name_units(outside)}, so the errors are not "
                f"stationary. {remedy} One rho for all units may also do."
            )
    elif not is_stationary(rho):
        yield (
            "its errors are not stationary: the largest eigenvalue modulus of rho is "
            f"{largest_modulus(rho):.6g}, and it must be below 1. {remedy}"
        )
    if estimate.regression.panel_index.layout.n_units < layout.n_units:
        yield (
            f"leaving out first rows leaves no variance for {index.name_units(layout.pairs == 0)}. "
            "Use the Prais-Winsten transform, which keeps them."
        )
    assert layout.clock is not None
    if (span := int(layout.clock[-1] - layout.clock[0]) + 1) * layout.n_units > _MOST_CELLS:
        yield (
            f"{index.time_name} spans {span:,} steps, which are too many to draw errors through. "
            "Shorten the longest gaps, or use fewer rows."
        )
