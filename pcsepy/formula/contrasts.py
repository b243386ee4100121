"""How a variable becomes columns, and R's rule for which factors lose their first level."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from pcsepy.formula.terms import Terms
from pcsepy.numerics.arrays import Floats

# A term as pairs of a variable and whether it is coded by contrasts, not by every level.
CodedTerm = tuple[tuple[int, bool], ...]


@dataclass(frozen=True)
class Coding:
    """A factor's levels, a matrix's column names, or the one empty suffix of a vector."""

    suffixes: tuple[str, ...] = ("",)
    factor: bool = False
    ordered: bool = False

    def width(self, contrasts: bool) -> int:
        return len(self.suffixes) - contrasts

    def names(self, contrasts: bool) -> tuple[str, ...]:
        if contrasts and self.ordered:
            degrees = range(1, len(self.suffixes))
            return tuple({1: ".L", 2: ".Q", 3: ".C"}.get(d, f"^{d}") for d in degrees)
        return self.suffixes[contrasts:]


def code_terms(
    terms: Terms, codings: Mapping[int, Coding], intercept: bool
) -> dict[int, CodedTerm]:
    """The terms that have columns, by their number from 1.

    A factor gets contrasts if the term without it lies in an earlier term (Chambers and Hastie
    1992, section 2.4.1). With no intercept, the first factor of all keeps every level.
    """
    coded = {}
    constant_spanned = intercept
    for number, (term, margins) in enumerate(zip(terms.terms, terms.margins, strict=True), 1):
        if terms.has_response and term == (0,):
            continue
        pairs = []
        for variable, margin in zip(term, margins, strict=True):
            factor = codings[variable].factor
            pairs.append((variable, factor and margin and constant_spanned))
            constant_spanned = constant_spanned or factor
        coded[number] = tuple(pairs)
    return coded


def polynomial_contrasts(levels: int) -> Floats:
    """R's contr.poly: orthonormal polynomials of degree 1 and up on equally spaced scores."""
    scores = np.arange(levels) - (levels - 1) / 2
    basis = np.full((levels, levels), levels**-0.5)
    for j in range(1, levels):
        column = scores * basis[:, j - 1]
        # Twice, since once loses orthogonality at high degrees.
        for _ in range(2):
            column -= basis[:, :j] @ (column @ basis[:, :j])
        basis[:, j] = column / np.linalg.norm(column)
    if levels % 2:
        basis[levels // 2, 1::2] = 0  # rounding would leave a column of noise in an interaction
    return basis[:, 1:]
