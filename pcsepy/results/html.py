"""The summary of a Fit, as a notebook shows it."""

from pcsepy.results import markup
from pcsepy.results.grid import HTML_OPENING, html_note, html_paragraph, html_table
from pcsepy.results.report_grid import report_grid
from pcsepy.results.summary import Facts, Report


def report_html(report: Report) -> str:
    parts = [
        HTML_OPENING,
        html_paragraph(report.title, "font-weight:bold"),
        html_paragraph(report.formula, "font-family:monospace"),
        '<div style="display:flex;flex-wrap:wrap;gap:0 2em;align-items:flex-start">',
        _facts(report.model, "left"),
        _facts(report.figures, "right"),
        "</div>",
        html_table(report_grid(report)),
    ]
    if report.details:
        lines = "\n".join(map(markup.html, report.details))
        parts.append(f'<pre style="margin:.5em 0;color:inherit;background:none">{lines}</pre>')
    parts += [html_note(f"Note: {note}") for note in report.notes]
    return "\n".join([*parts, "</div>"])


def _facts(facts: Facts, align: str) -> str:
    rows = "".join(
        '<tr><th scope="row" style="padding:.1em .7em;text-align:left;font-weight:normal;'
        f'opacity:.75">{markup.html(label)}</th>'
        f'<td style="padding:.1em .7em;text-align:{align}">{markup.html(text)}</td></tr>'
        for label, text in facts
    )
    return f'<table style="border-collapse:collapse;color:inherit;margin:.5em 0">{rows}</table>'
