"""Advice for formulas written in the habits of Stata, patsy or Python."""

import re
from collections.abc import Collection

from pcsepy.errors import PcseError, did_you_mean, unknown_column
from pcsepy.formula.deparse import name_text

_STATA_PREFIX = re.compile(r"(?i)(ib|[lfdsic])(\d{0,6})\.(.*)", re.DOTALL)
_OTHER_FUNCTIONS = {
    "C": "C() is patsy's spelling here. Write factor(x), or relevel(factor(x), ref = ...).",
    "Q": "Q() is patsy's spelling. Put the name in backticks, as in `gdp per head`.",
    "center": "Write scale(x, scale = FALSE).",
    "standardize": "Write scale(x).",
    "ln": "Write log(x).",
    "l": "Write lag(x).",
    "L": "Write lag(x).",
    "d": "Write diff(x).",
    "D": "Write diff(x).",
    "i": "Write factor(x).",
    "missing": "Write is.na(x).",
    "inlist": "Write x %in% c(...).",
}
_SYNTAX = [
    (r"\$", "Write a column's name alone, as x in place of data$x."),
    (r"\[", "Indexing is not supported. Choose rows with subset=, and list values with c(...)."),
    (r"\{", "Write I(...) in place of braces."),
    (r"\s(and|or)\s|\bnot\s", "R writes &, | and ! for and, or and not."),
    (r"\sin\s", "R writes x %in% c(...)."),
    (r"\sif\s", "Choose rows with subset=, and values with ifelse()."),
    (r"<-", "To compare with a negative number put a space after <, as in x < -1."),
    (r"[“”‘’−–˜∼]", "Retype curly quotes, dashes and tildes as plain ones."),
]


def syntax_hint(source: str, default: str = "") -> str:
    """A sentence, with a leading space, on what `source` may have meant."""
    hint = next((hint for pattern, hint in _SYNTAX if re.search(pattern, source)), default)
    return f" {hint}" if hint else ""


def no_tilde(formula: str) -> PcseError:
    words = formula.split()
    example = "y ~ x1 + x2"
    if 1 < len(words) < 30 and all(re.fullmatch(r"[\w.]+", word) for word in words):
        example = f"{words[0]} ~ {' + '.join(words[1:])}"
    return PcseError(
        f"the formula {shortened(formula)!r} has no ~. Put ~ between the response and the "
        f'regressors, and + between regressors, as in "{example}".'
    )


def shortened(text: str, most: int = 80) -> str:
    return text if len(text) <= most else text[: most - 3] + "..."


def _from_stata(name: str) -> str | None:
    """R's spelling of a name such as L2.x."""
    match = _STATA_PREFIX.fullmatch(name)
    if match is None:
        return None
    prefix, order, column = match[1].lower(), match[2], match[3] or "x"
    if prefix == "d" and order not in ("", "1"):
        return f"diff(diff({column}))" if order == "2" else None
    function = {"l": "lag", "f": "lead", "d": "diff", "s": "diff"}.get(prefix)
    if function:
        return f"{function}({column}, {order})" if order else f"{function}({column})"
    return column if prefix == "c" else f"factor({column})"


def unknown_name(name: str, columns: Collection[str], where: str) -> PcseError:
    """The error for a name that is not a column."""
    start = f"{where} names {shortened(name)!r}, which is not a column of the data."
    spelling = _from_stata(name)
    if spelling and name.partition(".")[2] in columns:
        return PcseError(f"{start} For Stata's {name} write {spelling}.")
    if name in ("True", "False", "None"):
        return PcseError(f"{start} R writes TRUE, FALSE and NA.")
    for column in columns:
        if name_text(column) != column and re.split(r"[^\w.]", column)[0] == name:
            return PcseError(f"{start} A name such as {name_text(column)} needs its backticks.")
    return unknown_column(shortened(name), columns, where)


def unknown_function(name: str, known: Collection[str]) -> PcseError:
    module, _, rest = name.partition(".")
    if name in _OTHER_FUNCTIONS:
        hint = f" {_OTHER_FUNCTIONS[name]}"
    elif module in ("np", "numpy", "math") and rest in known:
        hint = f" A formula is R, not Python: write {rest}() in place of {name}()."
    elif (plain := name.partition("::")[2]) in known:
        hint = f" Write {plain}() for the function of that name in R's base, stats or plm."
    elif spelling := _from_stata(name):
        hint = f" For Stata's {name} write {spelling}."
    else:
        hint = did_you_mean(shortened(name), known)
        hint += " Otherwise compute" if hint else " Compute"
        hint += " the values first, and add them to the data as a column."
    return PcseError(f"{shortened(name)}() is not a function that a formula can use.{hint}")
