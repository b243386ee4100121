"""formulaic multiplies the coded terms out, and each column is then written once, in place.

formulaic loads pandas, which takes longer than all else, so import this module when it is needed.
"""

# formulaic has no py.typed marker.
# mypy: disable-error-code="import-untyped"
# mypy: allow-subclassing-any

from __future__ import annotations

from collections.abc import Generator, Iterable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from formulaic import ModelSpec, SimpleFormula
from formulaic.materializers import FormulaMaterializer
from formulaic.materializers.types import EvaluatedFactor, FactorValues, ScopedFactor, ScopedTerm
from formulaic.parser.types import Factor, Term

from pcsepy.formula.columns import Column, Variables, columns_of
from pcsepy.formula.contrasts import CodedTerm
from pcsepy.formula.faults import infinite_values
from pcsepy.numerics.arrays import Floats


class _Materializer(FormulaMaterializer):
    """formulaic's factors are positions in `Variables`, already evaluated and rid of nulls."""

    INTERFACE_EXPLICIT_OVERRIDES = False

    def _get_scoped_terms(
        self, terms: Iterable[Term], ensure_full_rank: bool = True
    ) -> Generator[tuple[Term, Iterable[ScopedTerm]], None, None]:
        yield from zip(terms, self.params["scoped"], strict=True)

    def _encode_evaled_factor(
        self,
        factor: EvaluatedFactor,
        spec: ModelSpec,
        drop_rows: Sequence[int],
        reduced_rank: bool = False,
    ) -> dict[str, Any]:
        # Keyed by position, since formulaic would merge two columns that R gives the same name.
        columns = columns_of(self.data, int(factor.expr), reduced_rank)
        return {str(j): column for j, column in enumerate(columns)}

    def _encode_constant(
        self,
        value: Any,
        metadata: Any,
        encoder_state: dict[str, Any],
        spec: ModelSpec,
        drop_rows: Sequence[int],
    ) -> Any:
        return Column("(Intercept)", (lambda out: out.fill(value),))

    # Abstract in formulaic, and reached only from the method that is replaced above.
    _encode_categorical = _encode_numerical = None

    def _combine_columns(
        self, cols: Sequence[tuple[str, Any]], spec: ModelSpec, drop_rows: Sequence[int]
    ) -> Any:
        variables: Variables = self.data
        matrix = np.empty((variables.size, len(cols) + self.params["spare"]), order="F")
        scratch = None
        for out, (_, column) in zip(matrix.T, cols, strict=False):
            column.writers[0](out)
            for writer in column.writers[1:]:
                scratch = np.empty(variables.size) if scratch is None else scratch
                writer(scratch)
                out *= scratch
            if len(column.writers) > 1 and not np.isfinite(out).all():
                places = (~np.isfinite(out)).nonzero()[0]
                rows = places if variables.rows is None else variables.rows[places]
                raise infinite_values(column.name, rows)
        return matrix, tuple(column.name for _, column in cols)


class _ScopedTerm(ScopedTerm):
    """Holds no values, so the copy that formulaic makes to be rid of them is needless."""

    def copy(self, *, without_values: bool = False) -> _ScopedTerm:
        return self


@lru_cache(maxsize=256)
def _model_spec(terms: tuple[CodedTerm, ...]) -> tuple[ModelSpec, list[list[ScopedTerm]]]:
    """The terms in formulaic's classes, scoped by R's rule in place of formulaic's own."""
    plain, scoped = [], []
    for term in terms:
        factors = [Factor(str(position)) for position, _ in term]
        plain.append(Term(factors))
        parts = [
            ScopedFactor(EvaluatedFactor(factor, FactorValues(None)), reduced=contrasts)
            for factor, (_, contrasts) in zip(factors, term, strict=True)
        ]
        scoped.append([_ScopedTerm(parts)])
    formula = SimpleFormula(plain, _ordering="none")
    return ModelSpec(formula=formula, ensure_full_rank=False), scoped


def materialize(
    terms: Iterable[CodedTerm], intercept: bool, variables: Variables, spare: int
) -> tuple[Floats, tuple[str, ...]]:
    """The model matrix in Fortran order with `spare` unset columns after it, and its names."""
    spec, scoped = _model_spec(((),) * intercept + tuple(terms))
    materializer = _Materializer(variables, scoped=scoped, spare=spare)
    return materializer._build_model_matrix(spec, drop_rows=()).__wrapped__
