"""Models side by side."""

import math
import numbers
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from pcsepy.arguments import front_door
from pcsepy.errors import PcseError, did_you_mean, listing
from pcsepy.results.derived import INTERCEPT
from pcsepy.results.fit import Fit, estimate_of
from pcsepy.results.grid import LAYOUTS, Grid, Numeral, Row
from pcsepy.results.model_rows import decimal, implied_effects, model_rows
from pcsepy.results.terms import coefficient_terms, factor_name

Names = str | re.Pattern[str] | Sequence[str | re.Pattern[str]]


class _Coefficient(NamedTuple):
    name: str
    repeat: int
    """R lets two columns of one model have the same name."""
    term: str
    is_dummy: bool
    position: int


@front_door
def etable(
    models: Fit | Sequence[Fit] | Mapping[str, Fit],
    type: str = "text",
    *,
    labels: Mapping[str, str] | None = None,
    keep: Names | None = None,
    drop: Names | None = None,
    hide_dummies: bool = False,
    digits: int = 3,
    stars: Sequence[float] = (0.1, 0.05, 0.01),
    notes: bool = True,
) -> str:
    """Models side by side, with standard errors in parentheses.

    Names, titles and labels are text in every format: markup in them is escaped.

    Parameters
    ----------
    models : Fit, list of Fit, or dict
        A dict's keys are the titles of the columns.
    type : {"text", "md", "html", "tex"}
        Plain text, a Markdown pipe table, an HTML fragment, or LaTeX that needs no package.
    labels : dict, optional
        The words to show for the names of coefficients, responses and effects. The parts of an
        interaction are labelled too. Names that no model has are passed over.
    keep, drop : str, re.Pattern or a list of them, optional
        The coefficients to show, in this order, or to leave out. A string is the whole name of a
        coefficient or of a term; a compiled pattern is searched for in the coefficients' names.
    hide_dummies : bool
        Replace the coefficients of each term that is made only of factors by a row of Yes and No,
        unless `keep` names them. Absorbed and random effects always have such a row.
    digits : int
        Decimal places. A number too small for them gets two significant digits.
    stars : list of float
        A coefficient gets a star for each of these that its p-value is below. ``()`` for none.
    notes : bool
        Whether the fits' own notes follow the table.

    Returns
    -------
    str

    Examples
    --------
    >>> from pcsepy import datasets, xtpcse
    >>> fit = xtpcse("invest ~ mvalue", datasets.load("grunfeld"), ("company", "year"))
    >>> table = etable({"PCSE": fit}, "tex", labels={"mvalue": "Value, $"})
    >>> [line for line in table.splitlines() if "Value" in line]
    ['Value, \\\\$ & $0.141{}^{***}$ \\\\\\\\']
    """
    if isinstance(type, Fit):
        raise PcseError("etable takes its models in one list, as in etable([first, second]).")
    if not isinstance(type, str) or type not in LAYOUTS:
        raise PcseError(f"type must be {listing(map(repr, LAYOUTS), last='or')}, not {type!r}.")
    if not isinstance(digits, numbers.Integral) or isinstance(digits, bool) or not 0 <= digits < 16:
        raise PcseError(f"digits must be a whole number from 0 to 15, not {digits!r}.")
    if labels is not None and not isinstance(labels, Mapping):
        raise PcseError('labels must be a dict from names to words, such as {"gdp": "GDP"}.')
    words = {str(name): str(label) for name, label in (labels or {}).items()}
    levels = _star_levels(stars)
    titles, fits = _titled(models)
    columns = [_coefficients(fit) for fit in fits]
    shown = _chosen([found for column in columns for found in column], keep, drop, hide_dummies)

    body: list[Row] = []
    places = [{found[:2]: found.position for found in column} for column in columns]
    for key in shown:
        cells = [
            _cells(fit, place[key], digits, levels)
            if key in place
            else ("aliased" if key[0] in fit.aliased else "", "")
            for fit, place in zip(fits, places, strict=True)
        ]
        body += [[_label(key[0], words), *(b for b, _ in cells)], ["", *(se for _, se in cells)]]

    hidden = [found for column in columns for found in column if found[:2] not in shown]
    footer = ["Standard errors in parentheses."]
    if levels:
        footer[0] += " " + ", ".join(f"{'*' * n} p < {p:g}" for n, p in enumerate(levels, 1)) + "."
    if others := dict.fromkeys(_label(c.name, words) for c in hidden if not c.is_dummy):
        footer.append(f"Not shown: {listing(others, most=12)}.")
    responses = [_label(fit._estimate.sample.spec.response_name, words) for fit in fits]
    grid = Grid(
        [["", *titles], ["", *responses]],
        [body, _effect_rows(fits, columns, hidden, words), model_rows(fits, digits)],
        notes=footer + _remarks(titles, fits, notes),
        centred=True,
    )
    return LAYOUTS[type](grid)


def _titled(models: object) -> tuple[list[str], list[Fit]]:
    if isinstance(models, Mapping):
        titles, fits = list(map(str, models)), list(models.values())
    else:
        fits = list(models) if isinstance(models, list | tuple) else [models]
        titles = [f"({number + 1})" for number in range(len(fits))]
    if not fits:
        raise PcseError("etable was given no models. Pass a fit, or a list or dict of fits.")
    for fit in fits:
        estimate_of(fit, "etable")
    return titles, fits


def _star_levels(stars: object) -> list[float]:
    if isinstance(stars, list | tuple) and all(isinstance(p, float) and 0 < p < 1 for p in stars):
        return sorted(set(stars), reverse=True)
    raise PcseError(
        f"stars must be a list of p-values, such as (0.05, 0.01), or () for none, not {stars!r}."
    )


def _coefficients(fit: Fit) -> list[_Coefficient]:
    dummies, terms = fit._estimate.sample.spec.factor_terms, coefficient_terms(fit._estimate)
    seen: Counter[str] = Counter()
    found = []
    for position, (name, term) in enumerate(zip(fit.coef.names, terms, strict=True)):
        found.append(_Coefficient(name, seen[name], term, term in dummies, position))
        seen[name] += 1
    return found


def _chosen(
    every: list[_Coefficient], keep: Names | None, drop: Names | None, hide_dummies: bool
) -> dict[tuple[str, int], None]:
    """The rows to show, in order."""
    if keep is None:
        wanted = [found for found in every if not (hide_dummies and found.is_dummy)]
        wanted.sort(key=lambda found: found.name != INTERCEPT)
    else:
        wanted = _matching(every, keep, "keep")
    dropped = set() if drop is None else {found[:2] for found in _matching(every, drop, "drop")}
    return dict.fromkeys(found[:2] for found in wanted if found[:2] not in dropped)


def _matching(every: list[_Coefficient], names: Names, option: str) -> list[_Coefficient]:
    matches = []
    for name in names if isinstance(names, list | tuple) else [names]:
        if isinstance(name, re.Pattern):
            found = [c for c in every if name.search(c.name)]
        elif isinstance(name, str):
            found = [c for c in every if name in (c.name, c.term, factor_name(c.term))]
        else:
            raise PcseError(f"{option} takes names or compiled patterns, not {name!r}.")
        if not found:
            known = dict.fromkeys(word for c in every for word in (c.term, c.name))
            hint = did_you_mean(str(name), known) or f" They have {listing(known, most=20)}."
            raise PcseError(f"{option} names {name!r}, which none of the models has.{hint}")
        matches += found
    return matches


def _cells(fit: Fit, position: int, digits: int, levels: list[float]) -> tuple[str, str]:
    p = fit.pvalue.values[position]
    marks = "" if math.isnan(p) else "*" * sum(p < level for level in levels)
    b, se = (decimal(values.values[position], digits) for values in (fit.coef, fit.se))
    return Numeral(b + marks), Numeral(f"({se})")


def _label(name: str, words: Mapping[str, str]) -> str:
    def whole(part: str) -> str:
        return words.get(part, words.get(part.strip("`"), part))

    if whole(name) != name:
        return whole(name)
    return ":".join(map(whole, re.split(r":(?![^(]*\))", name)))


def _effect_rows(
    fits: list[Fit],
    columns: list[list[_Coefficient]],
    hidden: list[_Coefficient],
    words: Mapping[str, str],
) -> list[Row]:
    """A model has the effects whether it absorbs them, hides their dummies or shows them."""
    absorbed = [[factor.name for factor in fit._estimate.sample.absorbed] for fit in fits]
    has = [
        implied_effects(fit._estimate)
        | dict.fromkeys([*names, *(factor_name(c.term) for c in column if c.is_dummy)], "Yes")
        for fit, names, column in zip(fits, absorbed, columns, strict=True)
    ]
    unseen = [name for names in absorbed for name in names]
    unseen += [name for fit in fits for name in implied_effects(fit._estimate)]
    unseen += [factor_name(found.term) for found in hidden if found.is_dummy]
    return [
        [f"{_label(name, words)} effects", *(own.get(name, "No") for own in has)]
        for name in dict.fromkeys(unseen)
    ]


def _remarks(titles: list[str], fits: list[Fit], with_notes: bool) -> list[str]:
    """Each once, after the titles of the models that it is about."""
    about: dict[str, list[str]] = {}
    for title, fit in zip(titles, fits, strict=True):
        found = fit._estimate.r_squared
        scaled = found is not None and found.scale != "response"
        remarks = [f"R-squared is that of the {found.scale}."] if found and scaled else []
        for remark in remarks + (fit.notes if with_notes else []):
            about.setdefault(remark, []).append(title)
    return [f"{', '.join(models)}: {remark}" for remark, models in about.items()]
