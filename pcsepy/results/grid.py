"""A table of text, and how it is laid out as plain text, Markdown, HTML and LaTeX."""

import re
import textwrap
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from pcsepy.results import markup

Row = Sequence[str]

# MathJax would otherwise typeset whatever stands between two dollar signs in a notebook.
HTML_OPENING = '<div class="pcsepy tex2jax_ignore mathjax_ignore" style="overflow-x:auto">'
_NOTE_WIDTH = 72
_LONGEST_TEX_CELL = 16


class Numeral(str):
    """A cell that is a number, perhaps in parentheses or with stars. All others are escaped."""


@dataclass(frozen=True)
class Grid:
    """The first column names the rows. A rule separates the blocks, and a row may stop short."""

    head: Sequence[Row]
    blocks: Sequence[Sequence[Row]]
    titles: Sequence[str] = ()
    notes: Sequence[str] = ()
    centred: bool = False
    """Whether the columns after the first are centred. Otherwise they are flush right."""

    @property
    def width(self) -> int:
        return len(self.head[0])

    def cells(self, write: Callable[[str], str]) -> list[list[list[str]]]:
        """The head and then each block that has rows, written out and filled to full width."""
        return [
            [[*map(write, row), *[""] * (self.width - len(row))] for row in block]
            for block in (self.head, *self.blocks)
            if block
        ]


def as_text(grid: Grid) -> str:
    blocks = grid.cells(lambda cell: cell if isinstance(cell, Numeral) else markup.plain(cell))
    rows = [row for block in blocks for row in block]
    for column in range(1, grid.width):
        _align_points([row for row in rows if isinstance(row[column], Numeral)], column)
    _pad(rows, grid.centred)
    rule = "-" * _columns("   ".join(rows[0]))
    lines = [*map(markup.plain, grid.titles), rule]
    for block in blocks:
        lines += [*("   ".join(row).rstrip() for row in block), rule]
    for note in grid.notes:
        width = max(len(rule), _NOTE_WIDTH)
        lines += textwrap.wrap(markup.plain(note), width, break_on_hyphens=False)
    return "\n".join(lines)


def as_markdown(grid: Grid) -> str:
    """A pipe table. It has one row of headings, so any others lead its body."""
    blocks = grid.cells(lambda cell: cell if isinstance(cell, Numeral) else markup.markdown(cell))
    rows = [row for block in blocks for row in block]
    rows.insert(1, ["---"] * grid.width)
    _pad(rows, grid.centred)
    dashes = ["-" * (len(cell) - 2) for cell in rows[1]]
    rows[1] = [f":{dashes[0]}-", *(f"{':' if grid.centred else '-'}{d}:" for d in dashes[1:])]
    table = "\n".join(f"| {' | '.join(row)} |" for row in rows)
    return "\n\n".join(
        [*map(markup.markdown, grid.titles), table, *map(markup.markdown, grid.notes)]
    )


def as_html(grid: Grid) -> str:
    titles, notes = map(html_paragraph, grid.titles), map(html_note, grid.notes)
    return "\n".join([HTML_OPENING, *titles, html_table(grid), *notes, "</div>"])


def html_table(grid: Grid) -> str:
    """It sets no colour, so it takes those of the page, light or dark."""
    align = "center" if grid.centred else "right"
    lines = [
        '<table style="border-collapse:collapse;color:inherit;margin:.5em 0;'
        'font-variant-numeric:tabular-nums;border-top:2px solid;border-bottom:2px solid">'
    ]
    for number, block in enumerate(grid.cells(_html_cell)):
        part, tag = ("tbody", "td") if number else ("thead", "th")
        lines.append(f'<{part} style="border-bottom:1px solid">')
        for name, *cells in block:
            scope = ' scope="row"' if number else ""
            weight = ";font-weight:normal" if number else ""
            lines.append(
                f'<tr><th{scope} style="padding:.15em .7em;text-align:left{weight}">{name}</th>'
                + "".join(
                    f'<{tag} style="padding:.15em .7em;text-align:{align}">{cell}</{tag}>'
                    for cell in cells
                )
                + "</tr>"
            )
        lines.append(f"</{part}>")
    return "\n".join([*lines, "</table>"])


def html_paragraph(text: str, style: str = "") -> str:
    return f'<p style="margin:.2em 0;max-width:55em;{style}">{markup.html(text)}</p>'


def html_note(text: str) -> str:
    return html_paragraph(text, "font-size:.9em")


def as_tex(grid: Grid) -> str:
    """A box for the user's own table environment. It needs no package."""
    columns = "l" + ("c" if grid.centred else "r") * (grid.width - 1)
    lines = [r"\noindent\begin{minipage}{\linewidth}\centering"]
    lines += [rf"{markup.tex(title)}\par\smallskip" for title in grid.titles]
    lines += [rf"\begin{{tabular}}{{{columns}}}", r"\hline\noalign{\smallskip}"]
    for block in grid.cells(lambda cell: cell):
        for name, *cells in block:
            lines.append(" & ".join([markup.tex(name), *map(_tex_cell, cells)]) + r" \\")
        lines.append(r"\noalign{\smallskip}\hline\noalign{\smallskip}")
    lines.append(r"\end{tabular}\par\smallskip\footnotesize\raggedright")
    lines += [rf"{markup.tex(note)}\par" for note in grid.notes]
    return "\n".join([*lines, r"\end{minipage}"])


LAYOUTS = {"text": as_text, "md": as_markdown, "html": as_html, "tex": as_tex}


def _html_cell(cell: str) -> str:
    if not isinstance(cell, Numeral):
        return markup.html(cell)
    # Stars take no width, so that an estimate stays above its standard error.
    stars = r'<span style="display:inline-block;width:0">\g<0></span>'
    text = re.sub(r"\*+", stars, cell)
    return f'<span style="white-space:nowrap;padding:0 1em">{text}</span>' if "*" in cell else text


def _tex_cell(cell: str) -> str:
    if not isinstance(cell, Numeral) or not re.search(r"\d", cell):
        text = markup.tex(cell)
        if len(cell) > _LONGEST_TEX_CELL and " " in cell:
            return rf"\parbox[t]{{7.5em}}{{\centering {text}\strut}}"
        return text
    number = re.sub(r"e\+?(-?)0*(\d+)", r"{\\times}10^{\1\2}", cell.replace(",", "{,}"))
    return "$" + re.sub(r"\*+", r"{}^{\g<0>}", number) + "$"


def _align_points(rows: list[list[str]], column: int) -> None:
    """Pad a column's numbers to one width, with their decimal points in line."""
    parts = [re.split(r"(?<=\d)(?![\d,])|$", row[column], maxsplit=1) for row in rows]
    before, after = (max((len(part[side]) for part in parts), default=0) for side in (0, 1))
    for row, (whole, rest) in zip(rows, parts, strict=True):
        row[column] = whole.rjust(before) + rest.ljust(after)


def _pad(rows: list[list[str]], centred: bool) -> None:
    for column in range(len(rows[0])):
        width = max(_columns(row[column]) for row in rows)
        for row in rows:
            spare = width - _columns(row[column])
            left = 0 if column == 0 else spare // 2 if centred else spare
            row[column] = " " * left + row[column] + " " * (spare - left)


def _columns(text: str) -> int:
    """The width on a terminal, where an accent takes no column and a Chinese character two."""
    signs = [sign for sign in text if not unicodedata.combining(sign)]
    return sum(1 + (unicodedata.east_asian_width(sign) in "WF") for sign in signs)
