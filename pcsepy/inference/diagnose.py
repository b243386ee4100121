"""Which correction a panel model's errors need."""

import math
import textwrap
from dataclasses import dataclass
from typing import Any

import polars as pl

from pcsepy.arguments import front_door
from pcsepy.errors import count
from pcsepy.estimators.notes import Notes
from pcsepy.inference.calls import panel_estimate
from pcsepy.inference.panel_errors import PanelErrors, panel_errors
from pcsepy.inference.suggestion import Faults, suggest, wrapped
from pcsepy.numerics.fault_tests import (
    Outcome,
    cross_correlation,
    serial_correlation,
    unequal_variance,
)
from pcsepy.numerics.innovations import (
    innovations,
    median_deviations,
    recursive,
    without_period_effects,
)
from pcsepy.numerics.layout import Layout
from pcsepy.results.fit import Fit

LEVEL = 0.05
ORDERS = (1, 2, 3)
FEW_PERIODS = 10
_HINT = 0.25
_WIDTH = 100
_SCHEMA = {
    "test": pl.String,
    "distribution": pl.String,
    **dict.fromkeys(["statistic", "df", "df2", "p_value"], pl.Float64),
    "verdict": pl.String,
}


@dataclass(frozen=True, repr=False, eq=False)
class Diagnosis:
    """What `diagnose` found. It prints as a table, followed by the suggested call.

    Attributes
    ----------
    table : polars.DataFrame
        `test`, `distribution`, `statistic`, `df`, `df2`, `p_value` and `verdict`. The last row's
        statistic is N / T.
    suggestion : str
        A call, with ``data`` for the data.
    notes : tuple of str
    """

    table: pl.DataFrame
    suggestion: str
    notes: tuple[str, ...]
    heading: str

    def __repr__(self) -> str:
        lines = [*textwrap.wrap(self.heading, _WIDTH), ""]
        lines.append(f"{'':29}{'statistic':>17}{'df':>14}{'p-value':>10}  verdict at {LEVEL:.0%}")
        for test, symbol, statistic, df, df2, pvalue, verdict in self.table.rows():
            value = "" if statistic is None else f"{symbol or 'N/T'} = {_short(statistic, 4)}"
            degrees = ", ".join(_short(part, 3) for part in (df, df2) if part is not None)
            p = "" if pvalue is None else "<0.0001" if pvalue < 1e-4 else f"{pvalue:.4f}"
            lines.append(f"{test:29}{value:>17}{degrees:>14}{p:>10}  {verdict}")
        lines += ["", "Suggested:", *(f"  {line}" for line in wrapped(self.suggestion, _WIDTH - 2))]
        for note in self.notes:
            lines += textwrap.wrap(f"Note: {note}", _WIDTH, subsequent_indent=" " * 6)
        return "\n".join(lines)


@front_door
def diagnose(model: Fit) -> Diagnosis:
    """Test a panel model's errors for the three usual faults, and suggest a call.

    The tests are for unequal variance across units, for contemporaneous correlation, and for
    serial correlation at orders 1 to 3, each order given the lower ones. Each allows for the other
    faults, for gaps, and for unit and period effects.

    Parameters
    ----------
    model : Fit
        Any fit with a panel index. Its formula, rows, weights and effects are fitted again by
        least squares, so the result does not depend on the correction that it already has.

    Returns
    -------
    Diagnosis
        It prints as a table, and has `table` (a polars frame), `suggestion` (a call) and `notes`.

    Examples
    --------
    >>> from pcsepy import datasets, xtpcse
    >>> found = diagnose(xtpcse("invest ~ mvalue", datasets.load("grunfeld"), ("company", "year")))
    >>> found.table["verdict"][0], found.suggestion.partition("(")[0]
    ('present', 'xtpcse')
    """
    estimate, notes = panel_estimate(model, "diagnose"), Notes()
    errors = panel_errors(estimate)
    layout = errors.index.layout
    loading = errors.loading if errors.unit_effects else None
    serial = [
        serial_correlation(errors.residuals, layout, order, loading, errors.controls)
        for order in ORDERS
    ]
    order = _chosen_order(serial, notes)
    # A little serial correlation would distort the other tests, so less evidence will do here.
    filtered = max(order, 0 if serial[0] is None else 1)
    if filtered < len(serial) and (further := serial[filtered]) and further.pvalue < _HINT:
        filtered += 1
    grid, level, _ = innovations(errors.residuals, errors.loading, layout, filtered)
    variance = unequal_variance(*median_deviations(grid, level))
    grid, present = recursive(grid, level)
    if errors.period_effects:
        grid, present = without_period_effects(grid, present)
    correlation = cross_correlation(grid, present)

    rows = [
        _row("unequal variance", variance),
        _row("contemporaneous correlation", correlation),
        *(_row(f"serial correlation, order {i}", serial[i - 1]) for i in ORDERS),
        _shape_row(layout),
    ]
    # What cannot be tested is allowed for, since the correction is valid either way.
    unequal, correlated = (
        layout.n_units > 1 and (found is None or found.pvalue < LEVEL)
        for found in (variance, correlation)
    )
    _note_limits(errors, notes)
    suggestion = suggest(estimate, errors, Faults(unequal, correlated, order), notes)
    table = pl.DataFrame(rows, schema=_SCHEMA, orient="row")
    return Diagnosis(table, suggestion, tuple(notes), _heading(model.formula, errors))


def _chosen_order(serial: list[Outcome | None], notes: Notes) -> int:
    """The highest that is found. One that skips a lower order needs ten times the evidence."""
    order = 0
    for lag, found in zip(ORDERS, serial, strict=True):
        if found is not None and found.pvalue < (LEVEL if lag == order + 1 else LEVEL / 10):
            order = lag
    for lag, found in zip(ORDERS[order:], serial[order:], strict=True):
        if found is not None and found.pvalue < LEVEL:
            notes.append(
                f"order {lag} is taken for chance: without order {lag - 1}, it would need a "
                f"p-value below {LEVEL / 10:g}."
            )
    return order


def _row(test: str, found: Outcome | None) -> tuple[Any, ...]:
    if found is None:
        return (test, None, None, None, None, None, "too few data to test")
    return (test, *found, "present" if found.pvalue < LEVEL else "not found")


def _shape_row(layout: Layout) -> tuple[Any, ...]:
    units, periods = layout.n_units, layout.n_periods
    verdict = "T >= N: PCSE" if periods >= units else "N > T: PCSE, never FGLS"
    if periods >= max(3 * units, FEW_PERIODS):
        verdict = "T >= 3N: PCSE or FGLS"
    elif layout.n_rows < FEW_PERIODS * units and periods < FEW_PERIODS:
        verdict = "few periods for PCSE"
    return ("N against T", None, units / periods, None, None, None, verdict)


def _note_limits(errors: PanelErrors, notes: Notes) -> None:
    index, layout = errors.index, errors.index.layout
    if not layout.follows.any():
        notes.append(
            f"no two rows of a unit are one step apart in {index.time_name}, so serial "
            "correlation cannot be tested. Set the step with pdata_frame(data, index, delta=...)."
        )
    if layout.n_periods < FEW_PERIODS:
        notes.append(
            f"with {count(layout.n_periods, 'period')} the tests have little power, and "
            "panel-corrected standard errors are imprecise. If there are many independent units, "
            f"cluster by them: vcovCL(fit, cluster={index.unit_name!r})."
        )
    if errors.others > max(math.sqrt(layout.n_rows) / 2, 5):
        notes.append(
            f"besides any unit and period effects the model has {errors.others:,} coefficients. "
            "If they are trends or slopes by unit or by period, the tests reject too often."
        )


def _heading(formula: str, errors: PanelErrors) -> str:
    layout = errors.index.layout
    facts = [count(layout.n_units, "unit"), count(layout.n_periods, "period")]
    facts.append(count(layout.n_rows, "row"))
    if layout.clock is not None and layout.n_gaps:
        facts.append(count(layout.n_gaps, "gap"))
    facts += ["unit effects"] * errors.unit_effects + ["period effects"] * errors.period_effects
    return f"Least-squares residuals of {formula} ({', '.join(facts)})"


def _short(value: float, digits: int) -> str:
    return f"{value:.0f}" if 10 ** (digits - 1) <= abs(value) < 1e7 else f"{value:.{digits}g}"
