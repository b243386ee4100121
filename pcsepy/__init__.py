"""Regression on time-series cross-section data, from R formulas."""

from pcsepy.errors import PcseError, PcseWarning

__version__ = "0.1.0"
__all__ = ["PcseError", "PcseWarning"]
