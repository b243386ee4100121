"""The call that `diagnose` suggests."""

import re
import textwrap
import warnings
from typing import NamedTuple

import numpy as np

from pcsepy.errors import PcseError, PcseWarning, listing
from pcsepy.estimators import serial
from pcsepy.estimators.notes import Notes
from pcsepy.formula.design import build_design
from pcsepy.inference.calls import plm_model
from pcsepy.inference.panel_errors import PanelErrors
from pcsepy.numerics.autoregression import yule_walker
from pcsepy.numerics.prais_winsten import largest_modulus
from pcsepy.results.estimate import Estimate, Sample

_PIECES = re.compile(r"""((?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|[^ ])+)""")


class Faults(NamedTuple):
    unequal: bool
    correlated: bool
    order: int


def suggest(estimate: Estimate, errors: PanelErrors, faults: Faults, notes: Notes) -> str:
    sample, model = estimate.sample, plm_model(estimate)
    index = sample.panel_index
    step = "" if index.delta == 1 else f", delta={index.delta!r}"
    panel = f"pdata_frame(data, {index.names!r}{step})"
    placed = panel if step else f"data, index={index.names!r}"
    kept = [text for text in sample.arguments if not text.startswith("absorb=")]
    if vectors := [name for name in ("subset", "weights") if f"{name}={name}" in kept]:
        notes.append(f"set {listing(vectors)} in the call to what this fit was given.")

    def call(name: str, data: str, *options: str) -> str:
        return f"{name}({', '.join([repr(sample.formula), data, *options, *kept])})"

    if estimate.command in ("plm", "pggls"):
        defaults = {"effect": "individual", "random_method": "swar"}
        options = [f"{k}={v!r}" for k, v in estimate.options.items() if v != defaults.get(k)]
        plain = call("plm", placed, *options)
        own = model == "random" or "model='fd'" in options or not _same_without_plm(sample)
        if own or not any(faults):
            return f"coeftest({plain}, vcov={_covariance(faults)})" if any(faults) else plain

    absorbed = [factor.name for factor in sample.absorbed]
    if estimate.command == "franzese":
        asked = zip(index.names, ("cdum", "tdum"), strict=True)
        absorbed = [name for name, option in asked if estimate.options[option]]
    absorb = [f"absorb={absorbed!r}"] if absorbed else []
    if not any(faults) and not absorbed:
        return call("lm", panel if sample.spec.uses_shift or _subset_shifts(kept) else "data")
    order = _feasible_order(sample, errors, faults.order, notes)
    if order and sample.spec.lagged_response:
        notes.append(
            "with a lagged response, serial correlation biases the coefficients too. Try further "
            "lags of the response first, and diagnose again."
        )
    if order > 1:
        return call("xtpraisk", placed, f"lag={order}", *absorb)
    options, layout = ["correlation='ar1'"] if order else [], index.layout
    if not faults.correlated:
        options.append("hetonly=True" if faults.unequal else "independent=True")
    elif layout.complete.sum() < 0.8 * layout.n_rows / layout.n_units:
        options.append("pairwise=True")
    return call("xtpcse", placed, *options, *absorb)


def wrapped(call: str, width: int) -> list[str]:
    """Lines that still run when pasted: a long formula becomes adjacent strings."""
    pieces = []
    for piece in _PIECES.findall(call):
        quoted = re.fullmatch(r"""([^'"]*)(['"])(.*)\2([^'"]*)""", piece)
        if len(piece) <= width - 4 or quoted is None or "\\" in piece:
            pieces.append(piece)
            continue
        before, mark, text, after = quoted.groups()
        chunks = textwrap.wrap(text, width - 6 - len(before + after), drop_whitespace=False)
        parts = [f"{mark}{chunk}{mark}" for chunk in chunks]
        parts[0] = before + parts[0]
        parts[-1] += after
        pieces += parts
    lines = pieces[:1]
    for piece in pieces[1:]:
        if len(lines[-1]) + len(piece) < width:
            lines[-1] += f" {piece}"
        else:
            lines.append(f"    {piece}")
    return lines


def _subset_shifts(arguments: list[str]) -> bool:
    return any(re.search(r"\b(lag|lead|diff) *\(", text) for text in arguments)


def _covariance(faults: Faults) -> str:
    if faults.order:
        return "vcovSCC" if faults.correlated else "vcovHC"
    diagonal = "" if faults.correlated else ", diagonal=True"
    return f"lambda fit: vcovBK(fit, cluster='time'{diagonal})"


def _same_without_plm(sample: Sample) -> bool:
    """Whether the formula means the same where the index columns are not factors."""
    index = sample.source.index
    assert index is not None
    if not set(index.names) & {*sample.spec.variables, *sample.spec.memory.dot}:
        return True
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", PcseWarning)
            design = build_design(sample.formula, sample.frame, shift=index.shift, rows=sample.rows)
    except PcseError:
        return False
    return np.array_equal(design.columns[:, :-1], sample.columns[:, :-1])


def _feasible_order(sample: Sample, errors: PanelErrors, order: int, notes: Notes) -> int:
    """The highest order up to that found for which an estimator will run."""
    if order > 1 and any(text.startswith("weights=") for text in sample.arguments):
        notes.append(f"xtpraisk with lag={order} takes no weights, so the call has AR(1) instead.")
        return 1
    index = errors.index
    for lag in range(order, 1, -1):
        estimates = yule_walker(errors.residuals, index.layout, lag)
        if not np.isnan(estimates).all():
            found = serial.combine(estimates, errors.residuals, index, index.layout.pairs, Notes())
            if largest_modulus(found.coefficients) < 1 - 1e-9:
                return lag
        notes.append(f"AR({lag}) has no stationary estimate here. Consider differencing.")
    return min(order, 1)
