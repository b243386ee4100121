"""How large a formula and its design may be. Each limit lies well above any real model."""

import os
from pathlib import Path

from pcsepy.errors import PcseError, count

MAX_CHARACTERS = 100_000
MAX_DEPTH = 100
MAX_TERMS = 10_000
MAX_TERM_PRODUCTS = 2_000_000
MAX_NAME_CHARACTERS = 50_000_000
MAX_VECTOR = 1_000_000
MAX_VECTOR_TOTAL = 3_000_000
MAX_DEGREE = 50
MAX_CROSSED = 50
MAX_ORDERED_LEVELS = 95
MAX_LAG = 1_000_000_000
MAX_COLUMNS = 20_000
MAX_COLUMNS_TOTAL = 100_000
MAX_BYTES = 64 * 2**30

# Below this size it is not worth asking the system how much memory there is.
_ALWAYS_FITS = 2**27


def _machine_bytes() -> int:
    """The memory of this machine or container, as far as the system tells."""
    sizes = [2 * MAX_BYTES]
    if "SC_PHYS_PAGES" in getattr(os, "sysconf_names", ()):
        sizes.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    for name in ("memory.max", "memory/memory.limit_in_bytes"):
        try:
            sizes.append(int(Path("/sys/fs/cgroup", name).read_text()))
        except (OSError, ValueError):
            continue
    return min(size for size in sizes if size > 0)


def check_names(characters: int) -> None:
    if characters > MAX_NAME_CHARACTERS:
        raise PcseError(
            f"the names of the columns or levels would have more than {MAX_NAME_CHARACTERS:,} "
            "characters, which is the limit. Add long expressions to the data as columns."
        )


def check_size(what: str, rows: int, columns: int, remedy: str) -> None:
    """Refuse a matrix before it is allocated, if it is too wide or too large."""
    size = 8 * rows * columns
    if columns > MAX_COLUMNS:
        limit = count(MAX_COLUMNS, "column")
    elif size > _ALWAYS_FITS and size > (most := _machine_bytes() // 2):
        # Half, since a fit needs a working copy.
        limit = f"{most / 2**30:,.1f} GiB on this machine"
    else:
        return
    shape = (
        f"{count(rows, 'row')} and {count(columns, 'column')} ({size / 2**30:,.1f} GiB)"
        if columns < 10**18
        else "more than 10^18 columns"
    )
    raise PcseError(f"{what} would have {shape}, and the limit is {limit}. {remedy}")
