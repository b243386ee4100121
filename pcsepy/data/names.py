"""Column names made fit for a polars frame, in which each must pick out one column."""

from collections.abc import Sequence

from pcsepy.errors import listing, warn

_PREFIX = "X"  # as R puts before a name that it cannot use


def free_name(name: str, taken: Sequence[str]) -> str:
    """`name`, after as many underscores as make it new."""
    while name in taken:
        name = f"_{name}"
    return name


def distinct_names(names: Sequence[str], where: str) -> list[str]:
    """Rename the repeats of x to x.1, x.2 and so on, as R does, with a warning."""
    if patterns := [name for name in names if name == "*" or name[:1] + name[-1:] == "^$"]:
        warn(
            f"{where} has column names that polars takes for patterns. Use "
            f"{listing(f'{name!r} as {_PREFIX + name!r}' for name in patterns)}."
        )
        names = [_PREFIX + name if name in patterns else name for name in names]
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
