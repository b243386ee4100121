"""Column names made fit for a polars frame, which needs each to be different."""

from collections.abc import Sequence

from pcsepy.errors import listing, warn


def distinct_names(names: Sequence[str], where: str) -> list[str]:
    """Rename the repeats of x to x.1, x.2 and so on, as R does, with a warning."""
    taken, seen = set(names), set()
    result, changes = [], []
    for name in names:
        new = name
        if name in seen:
            number = 1
            while (new := f"{name}.{number}") in taken:
                number += 1
            taken.add(new)
            changes.append(f"{name!r} as {new!r}")
        seen.add(name)
        result.append(new)
    if changes:
        warn(f"{where} repeats a column name. Use the later {listing(changes)}.")
    return result
