"""Fit every estimator to a range of draws. This is the work that goes to an executor."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from pcsepy.data.panel import Panel
from pcsepy.errors import PcseError
from pcsepy.numerics.arrays import Floats
from pcsepy.results.fit import Fit
from pcsepy.simulation.draws import Draws, block_generator, block_size
from pcsepy.simulation.listening import listening
from pcsepy.simulation.tally import Tally

Estimator = Callable[[Panel], Fit]

# These say that the function or the machine is at fault, and not the draw, so they stop a study.
_FAULTS = (
    AssertionError,
    AttributeError,
    ImportError,
    LookupError,
    MemoryError,
    NameError,
    NotImplementedError,
    OSError,
    RecursionError,
    SyntaxError,
    TypeError,
)


class Batch(NamedTuple):
    """Fits that have the same terms, one to a row."""

    terms: tuple[str, ...]
    coef: Floats
    se: Floats
    df: Floats
    """Infinite for z."""


@dataclass
class Outcome:
    """What one estimator gave in some replications."""

    batches: list[Batch] = field(default_factory=list)
    aliased: set[str] = field(default_factory=set)
    failures: Tally = field(default_factory=Tally)
    """Of whole fits, which are in no batch."""
    warnings: Tally = field(default_factory=Tally)

    def extend(self, later: "Outcome") -> None:
        self.batches += later.batches
        self.aliased |= later.aliased
        self.failures.extend(later.failures)
        self.warnings.extend(later.warnings)


class Study:
    def __init__(self, draws: Draws, estimators: Mapping[str, Estimator], entropy: int) -> None:
        self.draws, self.estimators, self.entropy = draws, dict(estimators), entropy

    def run(self, start: int, stop: int) -> dict[str, Outcome]:
        """The replications from `start`, which is the first of a block, up to `stop`."""
        size = block_size(self.draws)
        outcomes = {name: Outcome() for name in self.estimators}
        for first in range(start, stop, size):
            # A whole block is always drawn, so that a longer study begins with a shorter one.
            panels = self.draws.panels(block_generator(self.entropy, first // size), size)
            for name, estimator in self.estimators.items():
                _fit_all(name, estimator, panels[: stop - first], outcomes[name])
        return outcomes


def _fit_all(name: str, estimator: Estimator, panels: list[Panel], outcome: Outcome) -> None:
    found: dict[tuple[str, ...], list[tuple[Floats, Floats, float]]] = {}
    with listening() as heard:
        for panel in panels:
            fit = _attempt(name, estimator, panel, outcome.failures)
            if fit is not None:
                regression, df = fit._estimate.regression, fit._estimate.df
                terms = regression.kept_names
                row = (regression.solution.coef, fit.se.values, math.inf if df is None else df)
                found.setdefault(terms, []).append(row)
                if len(terms) < len(regression.names):
                    outcome.aliased.update(fit.aliased)
            if heard:
                outcome.warnings.add(heard)
                heard.clear()
    for terms, rows in found.items():
        if len(set(terms)) < len(terms):
            raise PcseError(
                f"estimator {name!r} gives two coefficients the same name, so the table cannot "
                "tell them apart. Rename a variable or a level."
            )
        outcome.batches.append(Batch(terms, *map(np.array, zip(*rows, strict=True))))


def _attempt(name: str, estimator: Estimator, panel: Panel, failures: Tally) -> Fit | None:
    try:
        fit = estimator(panel)
    except _FAULTS as error:
        if hasattr(error, "add_note"):  # From Python 3.11.
            error.add_note(f"monte_carlo stopped, since estimator {name!r} raised this on a draw.")
        raise
    except Exception as error:
        failures.add([f"{type(error).__name__}: {error}"])
        return None
    if not isinstance(fit, Fit):
        raise PcseError(
            f"estimator {name!r} returned {type(fit).__name__}, not a Fit. To study a covariance "
            "of your own, return coeftest(model, vcov=matrix)."
        )
    if fit.converged is not None and not fit.converged:
        failures.add(["the fit did not converge."])
        return None
    return fit
