"""The figure, the colours and the labels that the plots share."""

import io
import math
from collections.abc import Sequence
from typing import Any

from matplotlib.axis import Axis
from matplotlib.figure import Figure

from pcsepy.data.index import Index
from pcsepy.errors import PcseError
from pcsepy.results.estimate import Estimate
from pcsepy.results.markup import plain

DARK, LIGHT, ACCENT, GREY = "#1f4e79", "#9dc3e6", "#d55e00", "#8c8c8c"

# For any text that holds a user's name, in which $ would otherwise start a formula.
LITERAL: dict[str, Any] = {"parse_math": False, "usetex": False}


class NotebookFigure(Figure):
    """pyplot does not know of it, so it shows itself in a notebook, and once only."""

    def _repr_png_(self) -> bytes:
        picture = io.BytesIO()
        self.savefig(picture, format="png")
        return picture.getvalue()


def new_figure(title: str, width: float, height: float) -> Figure:
    figure = NotebookFigure(figsize=(width, height), layout="constrained")
    figure.suptitle(plain(title), **LITERAL)
    return figure


def short(name: str, most: int = 28) -> str:
    """Cut in the middle, since long names often differ only at one end."""
    name = plain(name)
    return name if len(name) <= most else f"{name[: most // 2]}…{name[1 - most // 2 :]}"


def name_ticks(axis: Axis, names: Sequence[str], most: int, **style: Any) -> None:
    """Label the positions 0, 1, …, or evenly spaced ones if there are more than `most`."""
    places = range(0, len(names), math.ceil(len(names) / most))
    size = "medium" if len(places) <= 15 else "small"
    axis.set_ticks(places, [short(names[i]) for i in places], fontsize=size, **LITERAL, **style)


def transformed_index(estimate: Estimate, kind: str) -> Index:
    """That of the rows of the last regression."""
    if estimate.regression.index is None:
        raise PcseError(
            f"the {kind} plot needs a residual for each unit and period, but this model is fitted "
            "to means. Plot a pooling or within model."
        )
    return estimate.regression.index
