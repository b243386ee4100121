"""A pandas frame's row labels, against which a Series that is passed beside it is checked."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from pcsepy.data.frames import is_pandas
from pcsepy.errors import PcseError


class RowLabels(NamedTuple):
    pandas_index: Any
    columns: tuple[str, ...]
    """Those made from the labels. A formula's `.` leaves them out, as R's does row names."""


def row_labels(data: Any, brought: Sequence[str] | None) -> RowLabels | None:
    """`brought` names the columns that hold the frame's index."""
    if not is_pandas(data, "DataFrame"):
        return None
    return RowLabels(data.index, tuple(name for name in brought or () if name not in data.columns))


def check_order(values: Any, labels: RowLabels | None, option: str) -> None:
    """Refuse a Series of the data's rows in another order. Labels or positions may be meant."""
    if labels is None or not is_pandas(values, "Series"):
        return
    ours, theirs = labels.pandas_index, values.index
    if ours.equals(theirs) or ours.nlevels != theirs.nlevels:
        return
    shared = ours[ours.isin(theirs)]
    if len(shared) == len(theirs) and not shared.equals(theirs):
        raise PcseError(
            f"{option} is a pandas Series with the data's row labels in another order. Pass "
            "series.reindex(data.index) to match rows by label, series.to_numpy() to match them by "
            "position, or the name of a column."
        )
