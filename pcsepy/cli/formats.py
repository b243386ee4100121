"""A command's result in each of the five formats."""

from __future__ import annotations

import json
import math
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import polars as pl

from pcsepy.data.levels import level_text
from pcsepy.results import markup
from pcsepy.results.fit import Fit
from pcsepy.results.grid import LAYOUTS, Grid, Numeral
from pcsepy.results.report_grid import report_grid
from pcsepy.results.summary import build_report, describe_autocorrelation

if TYPE_CHECKING:
    from pcsepy.inference.diagnose import Diagnosis

Output = tuple[str, list[str]]
"""The text for standard output, and the notes for which it has no place."""


def of_fit(fit: Fit, format: str, level: float, detail: bool) -> Output:
    if format == "text":
        return _printable(fit.summary(level, detail)), []
    if format == "json":
        return _json(_record(fit, level, detail)), []
    report = build_report(fit, level, detail)
    if format == "csv":
        return _csv(fit.tidy(level)), [*report.notes, *(report.details if detail else [])]
    return LAYOUTS[format](report_grid(report)), []


def of_diagnosis(diagnosis: Diagnosis, fit: Fit, format: str) -> Output:
    """The fit's summary is not printed, so its notes join those of the diagnosis."""
    table, suggestion = diagnosis.table, f"Suggested: {diagnosis.suggestion}"
    notes = list(dict.fromkeys([*fit.notes, *diagnosis.notes]))
    if format == "text":
        return _printable(str(replace(diagnosis, notes=tuple(notes)))), []
    if format == "json":
        record = {"command": "diagnose", "formula": fit.formula, "nobs": fit.nobs}
        found = {"tests": table.to_dicts(), "suggestion": diagnosis.suggestion, "notes": notes}
        return _json(record | found), []
    if format == "csv":
        return _csv(table), [*notes, suggestion]
    rows = [[_rounded(value) for value in row] for row in table.rows()]
    below = [suggestion, *(f"Note: {note}" for note in notes)]
    return LAYOUTS[format](Grid([table.columns], [rows], [diagnosis.heading], below)), []


def _record(fit: Fit, level: float, detail: bool) -> dict[str, Any]:
    estimate, glance = fit._estimate, fit.glance().row(0, named=True)
    wald = {name: glance.pop(name) for name in ("statistic", "df", "p_value")}
    record = {
        "command": estimate.command,
        "title": estimate.title + estimate.subtitle,
        "formula": fit.formula,
        "options": dict(estimate.options),
        "standard_errors": estimate.standard_errors,
        "autocorrelation": describe_autocorrelation(estimate),
        "distribution": "z" if estimate.df is None else "t",
        "distribution_df": estimate.df,
        "level": level,
        "coefficients": fit.tidy(level).to_dicts(),
        "aliased": fit.aliased,
        "absorbed": [factor.name for factor in estimate.sample.absorbed],
        **glance,
        "nobs": fit.nobs,
        "n_dropped": estimate.sample.frame.height - len(estimate.sample.rows),
        "rho": None if fit.rho is None else fit.rho.to_dict(),
        "wald": {"distribution": "chi2" if estimate.df is None else "F", **wald},
        "converged": fit.converged,
        "notes": fit.notes,
    }
    if detail:
        index = estimate.sample.index
        record["gaps"] = None
        if fit.panel is not None and index is not None and index.layout.clock is not None:
            gaps = fit.panel.gaps
            labels = {name: level_text(gaps[name]) for name in ("unit", "after", "before")}
            record["gaps"] = pl.DataFrame({**labels, "missing": gaps["missing"]}).to_dicts()
    return record


def _json(record: dict[str, Any]) -> str:
    return json.dumps(_strict(record), indent=2, allow_nan=False)


def _strict(value: Any) -> Any:
    """JSON has no NaN and no infinity."""
    if isinstance(value, dict):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    if isinstance(value, np.generic):
        value = value.item()
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _csv(table: pl.DataFrame) -> str:
    def cell(value: object) -> str:
        if isinstance(value, str):
            return markup.csv(value)
        return "" if value is None or value != value else repr(value)

    return "\n".join(",".join(map(cell, row)) for row in [table.columns, *table.rows()])


def _rounded(value: object) -> str:
    if isinstance(value, float):
        return Numeral(f"{value:.5g}") if value == value else ""
    return "" if value is None else str(value)


def _printable(text: str) -> str:
    return "\n".join(map(markup.plain, text.split("\n")))
