"""The summary of one Fit as a Grid, for the formats that have tables of their own."""

from pcsepy.results.grid import Grid, Numeral, Row
from pcsepy.results.summary import Report


def report_grid(report: Report) -> Grid:
    blocks: list[list[Row]] = [
        [[name, *map(Numeral, cells)] for name, *cells in rows]
        for rows in (report.rows, report.rho_rows)
    ]
    notes = [
        "; ".join(f"{label} = {text}" for label, text in report.figures) + ".",
        "; ".join(f"{label}: {text}" for label, text in report.model) + ".",
        *(" ".join(line.split()) for line in report.details if line.strip()),
        *(f"Note: {note}" for note in report.notes),
    ]
    return Grid([report.header], blocks, [report.title, report.formula], notes)
