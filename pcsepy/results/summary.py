"""The report of a Fit, laid out as Stata lays one out, in at most 100 columns of ASCII."""

from __future__ import annotations

import textwrap
from dataclasses import dataclass
from itertools import zip_longest

import numpy as np

from pcsepy.data.levels import level_text
from pcsepy.data.panel import describe_gaps
from pcsepy.errors import count, listing
from pcsepy.results import derived
from pcsepy.results.estimate import Estimate
from pcsepy.results.fit import Fit

WIDTH = 100
_LABEL, _LEFT = 18, 60
_NUMBER_WIDTHS = (14, 14, 9, 8, 14, 14)
_MOST_RHOS = 12

Facts = list[tuple[str, str]]


@dataclass(frozen=True)
class Report:
    """The parts of a summary, as text that has not been laid out."""

    title: str
    formula: str
    model: Facts
    figures: Facts
    header: tuple[str, ...]
    rows: list[tuple[str, ...]]
    rho_rows: list[tuple[str, ...]]
    details: list[str]
    notes: list[str]


class Summary(str):
    """Text that shows as itself at a prompt, and as a table in a notebook."""

    report: Report

    def __repr__(self) -> str:
        return str(self)

    def _repr_html_(self) -> str:
        from pcsepy.results.html import report_html

        return report_html(self.report)


def summarise(fit: Fit, level: float, detail: bool) -> Summary:
    report = build_report(fit, level, detail)
    summary = Summary(_lay_out(report))
    summary.report = report
    return summary


def build_report(fit: Fit, level: float = 0.95, detail: bool = False) -> Report:
    estimate = fit._estimate
    letter = "z" if estimate.df is None else "t"
    header: tuple[str, ...] = (
        estimate.sample.spec.response_name,
        "Coefficient",
        "Std. err.",
        letter,
    )
    header += (f"P>|{letter}|", f"[{100 * level:.10g}% conf.", "interval]")
    columns = (fit.coef.names, fit.coef, fit.se, fit.statistic, fit.pvalue)
    rows: list[tuple[str, ...]] = [
        (name, number(b), number(se), _fixed(t, 2), _fixed(p, 3), number(low), number(high))
        for name, b, se, t, p, (low, high) in zip(*columns, fit.confint(level).values, strict=True)
    ]
    details = _unit_rhos(fit, detail) + (estimate.details(fit) if estimate.details else [])
    return Report(
        estimate.title + estimate.subtitle,
        " ".join(fit.formula.split()),
        _model_facts(estimate),
        _figures(fit),
        header,
        rows,
        _rho_rows(fit),
        details + (_gaps(fit) if detail else []),
        fit.notes + _untestable(estimate),
    )


def number(value: float) -> str:
    """Seven significant digits, in at most 13 columns."""
    return "NaN" if np.isnan(value) else f"{value + 0.0:.7g}"


def describe_autocorrelation(estimate: Estimate) -> str:
    found = estimate.autocorrelation
    if found is None:
        return "none"
    if found.by_unit:
        return "panel-specific AR(1)"
    return f"{'common ' if found.layout.n_units > 1 else ''}AR({found.order})"


def _fixed(value: float, decimals: int, most: float = 1e4) -> str:
    if np.isnan(value):
        return "NaN"
    return f"{value:.{decimals}f}" if abs(value) < most else f"{value:.1e}"


def _model_facts(estimate: Estimate) -> Facts:
    sample, index = estimate.sample, estimate.sample.index
    facts = []
    if index is not None and len(index.names) == 2:
        balance = "balanced" if index.layout.balanced else "unbalanced"
        facts.append(("Group variable", index.unit_name))
        facts.append(("Time variable", f"{index.time_name} ({describe_gaps(index)})"))
        facts.append(("Panels", f"{estimate.panels} ({balance})"))
    elif index is not None:
        facts.append(("Time variable", f"{index.time_name} ({describe_gaps(index)})"))
    else:
        facts.append(("Errors", estimate.panels))
    facts.append(("Autocorrelation", describe_autocorrelation(estimate)))
    facts.append(("Standard errors", estimate.standard_errors))
    if sample.weights_name:
        kind = estimate.options.get("weight_type")
        facts.append(("Weights", sample.weights_name + (f" ({kind})" if kind else "")))
    if sample.absorbed:
        effects = (f"{f.name} ({count(len(f.levels), 'level')})" for f in sample.absorbed)
        facts.append(("Absorbed", ", ".join(effects)))
    dropped = sample.frame.height - len(sample.rows)
    facts.append(("Rows dropped", f"{dropped:,} of {sample.frame.height:,}" if dropped else "none"))
    if estimate.r_squared is not None:
        facts.append(("R-squared of", f"the {estimate.r_squared.scale}"))
    return facts


def _figures(fit: Fit) -> Facts:
    estimate, index = fit._estimate, fit._estimate.sample.index
    facts = [("Number of obs", f"{fit.nobs:,.12g}")]
    if index is not None and len(index.names) == 2:
        sizes = index.layout.sizes
        facts.append(("Number of groups", f"{len(sizes):,}"))
        facts.append(("Number of periods", f"{index.layout.n_periods:,}"))
        spread = f"{sizes.min():,}" + ("" if np.ptp(sizes) == 0 else f" to {sizes.max():,}")
        facts.append(("Obs per group", spread))
    if estimate.r_squared is not None:
        facts.append(("R-squared", _fixed(estimate.r_squared.value, 4)))
        if estimate.df is not None:
            facts.append(("Adj R-squared", _fixed(estimate.r_squared.adjusted, 4)))
    if (test := derived.model_test(estimate)) is not None and test.pvalue is not None:
        df = ", ".join(f"{df:.10g}" for df in derived.degrees(test))
        facts.append((f"Wald {test.statistic_name}({df})", _fixed(test.statistic, 2, 1e9)))
        facts.append((f"Prob > {test.statistic_name}", _fixed(test.pvalue, 4)))
    if fit.loglik is not None:
        facts.append(("Log likelihood", number(fit.loglik)))
    return facts


def _untestable(estimate: Estimate) -> list[str]:
    test = derived.model_test(estimate)
    if test is None or not np.isnan(test.statistic) or derived.vanishing(estimate).any():
        return []
    return [
        "the Wald test is NaN because the covariance is not positive semi-definite, as a pairwise "
        "one often is with period dummies. Test the terms of interest with linearHypothesis."
    ]


def _rho_rows(fit: Fit) -> list[tuple[str, ...]]:
    estimate, found = fit._estimate, fit._estimate.autocorrelation
    if found is None or found.by_unit or fit.rho is None or fit.rho_se is None:
        return []
    names = ["rho"] if found.order == 1 else fit.rho.names
    if "lag" not in estimate.options:  # Only the AR(k) commands print a standard error.
        return [(names[0], number(fit.rho[0]))]
    return [(n, number(r), number(s)) for n, r, s in zip(names, fit.rho, fit.rho_se, strict=True)]


def _unit_rhos(fit: Fit, detail: bool) -> list[str]:
    found = fit._estimate.autocorrelation
    if found is None or not found.by_unit or fit.rho is None:
        return []
    shown = fit.rho if detail else fit.rho[:_MOST_RHOS]
    text = "  ".join(f"{unit}={number(rho)}" for unit, rho in shown.items())
    if len(shown) < len(fit.rho):
        text += f"  and {len(fit.rho) - len(shown):,} more, which detail=True lists"
    return wrap(f"rho by {fit._estimate.sample.panel_index.unit_name}: ", text)


def _gaps(fit: Fit) -> list[str]:
    index = fit._estimate.sample.index
    if fit.panel is None or index is None or index.layout.clock is None or not index.layout.n_gaps:
        return []
    gaps = fit.panel.gaps
    labels = (level_text(gaps[name]) for name in ("unit", "after", "before"))
    lines = ["Gaps:"]
    for unit, after, before, missing in zip(*labels, gaps["missing"], strict=True):
        where = f"{index.unit_name} {unit}: " if len(index.names) == 2 else ""
        lines += wrap("  ", f"{where}{count(missing, 'period')} between {listing([after, before])}")
    return lines


def wrap(lead: str, text: str, width: int = WIDTH) -> list[str]:
    """Lines that start with `lead` and hang below it."""
    indent = " " * min(len(lead), _LABEL)
    return textwrap.wrap(lead + text, width, subsequent_indent=indent, break_on_hyphens=False)


def _lay_out(report: Report) -> str:
    lines = [*wrap("", report.title), *wrap("", report.formula), ""]
    left = [
        line
        for label, text in report.model
        for line in wrap(f"{label}:".ljust(_LABEL), text, _LEFT)
    ]
    labels = max(len(label) for label, _ in report.figures)
    right = [f"{label:{labels}} = {text:>11}" for label, text in report.figures]
    lines += [f"{a:{_LEFT}}  {b}".rstrip() for a, b in zip_longest(left, right, fillvalue="")]

    names = [row[0] for row in (report.header, *report.rows, *report.rho_rows)]
    margin = min(max(map(len, names)), WIDTH - sum(_NUMBER_WIDTHS))
    rule = "-" * (margin + sum(_NUMBER_WIDTHS))
    for block in filter(None, ([report.header], report.rows, report.rho_rows)):
        lines.append(rule)
        for name, *cells in block:
            if len(name) > margin:  # A long name is never cut. Its numbers go on the next line.
                lines += wrap("", name)
                name = ""
            numbers = "".join(map(str.rjust, cells, _NUMBER_WIDTHS))
            lines.append(name.ljust(margin) + numbers)
    lines += [rule, *report.details]
    for note in report.notes:
        lines += wrap("Note: ", note)
    return "\n".join(lines)
