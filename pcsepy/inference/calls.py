"""R's ways of calling a test: with a fit or with a formula, and with abbreviated choices."""

import functools
import inspect
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from pcsepy.arguments import CallError, choose
from pcsepy.data.index import Index
from pcsepy.errors import PcseError, listing
from pcsepy.estimators.notes import Notes
from pcsepy.estimators.plm import fit_sample, plm
from pcsepy.numerics.arrays import Floats
from pcsepy.results.estimate import Estimate, Sample
from pcsepy.results.fit import Fit, estimate_of
from pcsepy.results.hypothesis_test import HypothesisTest

Test = Callable[..., HypothesisTest]
Builder = Callable[[str, dict[str, Any]], Sequence[object]]

PLM_OPTIONS = (
    "data",
    "index",
    "model",
    "effect",
    "random_method",
    "random_dfcor",
    "subset",
    "weights",
)


def match_choice(option: str, value: object, choices: Collection[str]) -> Any:
    """One of the choices, or the start of only one, as R's match.arg allows."""
    if isinstance(value, str) and value not in choices:
        started = [choice for choice in choices if choice.startswith(value)]
        value = started[0] if len(started) == 1 else value
    return choose(option, value, choices)


def formula_method(build: Builder, *positional: str) -> Callable[[Test], Test]:
    """Let a test take a formula as `x`, and then the `positional` options in that order.

    `build` takes the options that it needs out of the dict, and returns the test's fits.
    """

    def decorate(test: Test) -> Test:
        who, own = test.__name__, inspect.signature(test).parameters

        @functools.wraps(test)
        def dispatch(*args: object, **options: object) -> HypothesisTest:
            formula = args[0] if args else options.get("x")
            if not isinstance(formula, str):
                if extra := [name for name in options if name in PLM_OPTIONS and name not in own]:
                    raise CallError(
                        f"{who} takes {listing(extra)} only with a formula, since a fit has its "
                        "own. Leave it out, or pass the formula and the data."
                    )
                return test(*args, **options)
            given = dict(zip(("x", *positional), args, strict=False))
            if len(args) > len(given) or given.keys() & options.keys():
                raise CallError(
                    f"with a formula, {who} takes only {listing(('x', *positional))} by position. "
                    "Name the other options, and give each once."
                )
            given |= options
            del given["x"]
            if given.get("data") is None:
                raise CallError(f"{who} needs data with a formula. Pass data=, or a fitted model.")
            fits = build(formula, given)
            return test(*fits, **given)

        return dispatch

    return decorate


def take_plm_options(options: dict[str, Any], but: Collection[str] = ()) -> dict[str, Any]:
    return {name: options.pop(name) for name in PLM_OPTIONS if name in options and name not in but}


def fit_plm(formula: str, *options: Mapping[str, Any]) -> Fit:
    """Later options replace earlier ones."""
    return plm(formula, **{name: value for some in options for name, value in some.items()})


def one_plm(model: str, but: Collection[str] = ()) -> Builder:
    """Builds one plm fit, of this model unless the call names another."""
    return lambda formula, given: [fit_plm(formula, {"model": model}, take_plm_options(given, but))]


def plm_model(estimate: Estimate) -> str | None:
    """plm's name for the model. Least squares with nothing else done to it is "pooling"."""
    if estimate.command == "plm":
        return str(estimate.options["model"])
    plain = estimate.autocorrelation is None and not estimate.sample.absorbed
    return "pooling" if plain and estimate.command in ("lm", "xtpcse") else None


def describe(estimate: Estimate) -> str:
    """Write 'plm(model="fd")' or "xtgls", for a message."""
    if estimate.command == "plm":
        return f'plm(model="{estimate.options["model"]}")'
    return estimate.command + (" with absorb" if estimate.sample.absorbed else "")


def panel_estimate(model: object, who: str, models: Collection[str] = ()) -> Estimate:
    """The Estimate of a fit that has units and periods, and is one of `models` if any are named."""
    estimate = estimate_of(model, who)
    if models and plm_model(estimate) not in models:
        wanted = listing((f'"{name}"' for name in models), last="or")
        raise PcseError(
            f"{who} needs a plm fit with model={wanted}, and this one is from "
            f"{describe(estimate)}. Refit it, or pass the formula and the data."
        )
    index = estimate.sample.index
    if index is None or len(index.names) == 1:
        raise PcseError(
            f"{who} needs each row's unit and period, and this fit has no panel index. Fit it to "
            "pdata_frame(data, (unit, time)), in which every row has both, or use plm or xtpcse."
        )
    require_residuals(estimate, who)
    return estimate


def require_residuals(estimate: Estimate, who: str) -> None:
    if not estimate.regression.solution.rss:
        raise PcseError(
            f"the model is a perfect fit, so {who} is not defined. Check that the response is not "
            "a function of the regressors."
        )


def auxiliary_fit(estimate: Estimate, columns: Floats, names: tuple[str, ...], index: Index) -> Fit:
    """A pooling fit of other columns on the rows of `index`, for a covariance function to use."""
    sample = replace(
        estimate.sample,
        columns=np.asfortranarray(columns),
        names=names,
        rows=index.rows,
        index=index,
        offset=None,
        weights=None,
    )
    return Fit(fit_sample(sample, "pooling", "individual", "swar", Notes()))


def require_same_rows(first: Estimate, second: Estimate, who: str) -> None:
    """Refuse to compare fits of different responses, rows or weights."""
    a, b = first.sample, second.sample
    if len(a.rows) != len(b.rows):
        raise PcseError(
            f"{who} needs two fits of the same rows, and these use {len(a.rows):,} and "
            f"{len(b.rows):,}. Give both the same subset, without the rows that either leaves out."
        )
    for what in ("response", "weights"):
        left, right = (np.sort(_compared(sample, what)) for sample in (a, b))
        if not np.allclose(left, right, rtol=0, atol=1e-9 * np.abs(left).max()):
            raise PcseError(f"{who} needs two fits with the same {what}. Refit one of them.")


def _compared(sample: Sample, what: str) -> Floats:
    if what == "weights":
        return np.ones(len(sample.rows)) if sample.weights is None else sample.weights
    return sample.columns[:, -1] + (0 if sample.offset is None else sample.offset)
