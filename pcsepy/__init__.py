"""Regression on time-series cross-section data, from R formulas.

Names load when they are first used, so that importing the package costs almost nothing.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pcsepy import datasets as datasets
    from pcsepy.data.panel import Panel as Panel
    from pcsepy.data.read import read as read
    from pcsepy.errors import PcseError as PcseError
    from pcsepy.errors import PcseWarning as PcseWarning
    from pcsepy.estimators.franzese import franzese as franzese
    from pcsepy.estimators.lm import lm as lm
    from pcsepy.estimators.panel_ar import panelAR as panelAR
    from pcsepy.estimators.pdata_frame import pdata_frame as pdata_frame
    from pcsepy.estimators.pggls import pggls as pggls
    from pcsepy.estimators.plm import plm as plm
    from pcsepy.estimators.prais import prais as prais
    from pcsepy.estimators.prais import praisk as praisk
    from pcsepy.estimators.prais_winsten import prais_winsten as prais_winsten
    from pcsepy.estimators.xtgls import xtgls as xtgls
    from pcsepy.estimators.xtpcse import xtpcse as xtpcse
    from pcsepy.estimators.xtpraisk import xtpraisk as xtpraisk
    from pcsepy.inference.coeftest import coeftest as coeftest
    from pcsepy.inference.cross_dependence import pcdtest as pcdtest
    from pcsepy.inference.diagnose import diagnose as diagnose
    from pcsepy.inference.effects import fixef as fixef
    from pcsepy.inference.effects import ranef as ranef
    from pcsepy.inference.effects_tests import pFtest as pFtest
    from pcsepy.inference.effects_tests import phtest as phtest
    from pcsepy.inference.effects_tests import plmtest as plmtest
    from pcsepy.inference.effects_tests import pooltest as pooltest
    from pcsepy.inference.heteroskedasticity import bptest as bptest
    from pcsepy.inference.heteroskedasticity import white_test as white_test
    from pcsepy.inference.linear_hypothesis import linearHypothesis as linearHypothesis
    from pcsepy.inference.panel_serial import pbgtest as pbgtest
    from pcsepy.inference.panel_serial import pdwtest as pdwtest
    from pcsepy.inference.panel_serial import pwartest as pwartest
    from pcsepy.inference.panel_serial import pwfdtest as pwfdtest
    from pcsepy.inference.panel_vcov import vcovBK as vcovBK
    from pcsepy.inference.panel_vcov import vcovDC as vcovDC
    from pcsepy.inference.panel_vcov import vcovNW as vcovNW
    from pcsepy.inference.panel_vcov import vcovSCC as vcovSCC
    from pcsepy.inference.pcse import pcse as pcse
    from pcsepy.inference.pcse import vcovPC as vcovPC
    from pcsepy.inference.pdim import pdim as pdim
    from pcsepy.inference.serial import Box_test as Box_test
    from pcsepy.inference.serial import bgtest as bgtest
    from pcsepy.inference.serial import dwtest as dwtest
    from pcsepy.inference.vcov import vcovCL as vcovCL
    from pcsepy.inference.vcov import vcovHC as vcovHC
    from pcsepy.results.fit import Fit as Fit
    from pcsepy.results.hypothesis_test import HypothesisTest as HypothesisTest
    from pcsepy.results.named_array import NamedArray as NamedArray
    from pcsepy.results.tables import etable as etable
    from pcsepy.simulation.monte_carlo import monte_carlo as monte_carlo
    from pcsepy.simulation.scenario import Scenario as Scenario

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
