"""Which term of the formula each coefficient belongs to, and which terms are dummies."""

import re

from pcsepy.results.derived import INTERCEPT
from pcsepy.results.estimate import Estimate


def coefficient_terms(estimate: Estimate) -> list[str]:
    """The label of each coefficient's term. One that has no term stands for itself."""
    spec, regression = estimate.sample.spec, estimate.regression
    labels = (INTERCEPT, *spec.term_labels)
    # Matched in order and not by a look-up, since two terms can give columns of one name.
    columns = list(zip(spec.names, spec.assign, strict=True))
    terms, start = [], 0
    for name in regression.names:
        place = next((j for j in range(start, len(columns)) if columns[j][0] == name), None)
        terms.append(name if place is None else labels[columns[place][1]])
        start = start if place is None else place + 1
    return [terms[column] for column in regression.solution.kept]


def factor_name(term: str) -> str:
    """The same words for a set of dummies, however the formula asks for it.

    >>> factor_name("as.factor(year)"), factor_name("factor(`my id`):region")
    ('year', 'my id:region')
    """
    return re.sub(r"(?<![\w.])(?:as\.)?factor\(([\w.]+|`[^`]+`)\)", r"\1", term).replace("`", "")
