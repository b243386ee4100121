"""Columns of numbers that were read as text, and would become a dummy for each value."""

import re

import numpy as np

from pcsepy.errors import PcseError, count
from pcsepy.formula.coercion import quoted
from pcsepy.formula.values import Labels

# Numbers as people type them: 1.5, 1,5, 1,200.50, 12%, $3.
_LOOKS_NUMERIC = re.compile(
    r"[-+−]?[$€£]?(?:[0-9][0-9,]*(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?\s*%?"
)
_MEANS_MISSING = re.compile(r"(?i)\W*(?:n\W?[ad]|nan|null|missing)?\W*")
_DIGIT = re.compile("[0-9]")
# Fewer distinct whole numbers than this, beside some text, are taken for classes: 1, 2, 3, 4+.
_MANY_VALUES = 5


def check_not_measurements(label: str, text: Labels) -> str | None:
    """Refuse numbers that were read as text because of a few cells. Return any lesser doubt.

    A column that is a factor may be meant as one, so it earns a doubt at most.
    """
    if not any(map(_DIGIT.search, text.levels)):
        return None
    numeric = np.array([bool(_LOOKS_NUMERIC.fullmatch(level.strip())) for level in text.levels])
    cells = np.bincount(text.codes, minlength=len(numeric))
    numbers = [level for level, yes in zip(text.levels, numeric, strict=True) if yes]
    odd = [level for level, yes in zip(text.levels, numeric, strict=True) if not yes]
    fractions = any("." in level or "," in level for level in numbers)
    choice = f"write as.numeric({label}) for numbers, or factor({label}) for a dummy for each value"
    if any(set(level) & set(",%$€£") for level in numbers):
        choice = f"convert it to numbers, as read() does, or write factor({label}) for dummies"
    if not odd:
        if text.kind == "text" and (fractions or len(numbers) >= _MANY_VALUES):
            return (
                f"{label} holds numbers stored as text, so it is a factor with "
                f"{count(len(numbers), 'level')}, as in R. To choose, {choice}."
            )
        return None
    markers = all(map(_MEANS_MISSING.fullmatch, odd))
    mostly_numbers = cells[numeric].sum() > cells[~numeric].sum() or len(numbers) > 4 * len(odd)
    if len(numbers) < 2 or not mostly_numbers:
        return None
    culprits = f"{count(int(cells[~numeric].sum()), 'cell')} holding {quoted(odd)}"
    if text.kind == "text" and (markers or fractions or len(numbers) >= _MANY_VALUES):
        raise PcseError(
            f"{label} looks like numbers, but is text because of {culprits}. "
            f"Correct those cells or make them missing. Otherwise {choice}."
        )
    if markers or fractions:
        return (
            f"{label} looks like numbers but for {culprits}, and is a factor with "
            f"{count(len(numeric), 'level')}. Write as.numeric(as.character({label})) for "
            f"numbers, or factor({label}) to keep the dummies."
        )
    return None
