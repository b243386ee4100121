"""Regression on time-series cross-section data, from R formulas.

Names load when they are first used, so that importing the package costs almost nothing.
"""

import importlib
from typing import Any

__version__ = "0.1.0"

_EXPORTS = {
    "errors": "PcseError PcseWarning",
    "data.panel": "Panel",
    "data.read": "read",
    "results.fit": "Fit",
    "results.hypothesis_test": "HypothesisTest",
    "results.named_array": "NamedArray",
    "results.tables": "etable",
    "estimators.franzese": "franzese",
    "estimators.lm": "lm",
    "estimators.panel_ar": "panelAR",
    "estimators.pdata_frame": "pdata_frame",
    "estimators.pggls": "pggls",
    "estimators.plm": "plm",
    "estimators.prais": "prais praisk",
    "estimators.prais_winsten": "prais_winsten",
    "estimators.xtgls": "xtgls",
    "estimators.xtpcse": "xtpcse",
    "estimators.xtpraisk": "xtpraisk",
    "inference.coeftest": "coeftest",
    "inference.cross_dependence": "pcdtest",
    "inference.diagnose": "diagnose",
    "inference.effects": "fixef ranef",
    "inference.effects_tests": "pFtest phtest plmtest pooltest",
    "inference.heteroskedasticity": "bptest white_test",
    "inference.linear_hypothesis": "linearHypothesis",
    "inference.panel_serial": "pbgtest pdwtest pwartest pwfdtest",
    "inference.panel_vcov": "vcovBK vcovDC vcovNW vcovSCC",
    "inference.pcse": "pcse vcovPC",
    "inference.pdim": "pdim",
    "inference.serial": "Box_test bgtest dwtest",
    "inference.vcov": "vcovCL vcovHC",
    "simulation.monte_carlo": "monte_carlo",
    "simulation.scenario": "Scenario",
}
_HOMES = {name: module for module, names in _EXPORTS.items() for name in names.split()}

__all__ = sorted([*_HOMES, "datasets"])


def __getattr__(name: str) -> Any:
    if name in ("datasets", "testing"):
        return importlib.import_module(f"pcsepy.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module 'pcsepy' has no attribute {name!r}")
    globals()[name] = getattr(importlib.import_module(f"pcsepy.{_HOMES[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return [*__all__, "testing"]
