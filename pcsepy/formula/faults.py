"""Messages about particular rows."""

import numpy as np

from pcsepy.errors import PcseError, count, listing
from pcsepy.numerics.arrays import Ints


def row_list(rows: Ints) -> str:
    """Write "2 rows (3 and 7, counting from 0)"."""
    shown = np.sort(rows)[:7].tolist()
    some = listing(shown) if len(rows) <= 6 else f"{', '.join(map(str, shown[:6]))}, ..."
    return f"{count(len(rows), 'row')} of the data ({some}, counting from 0)"


def infinite_values(label: str, rows: Ints) -> PcseError:
    return PcseError(
        f"{label} is infinite in {row_list(rows)}, as after log(0) or a division by zero. "
        "Leave those rows out with subset=, make the values missing, or change the term."
    )
