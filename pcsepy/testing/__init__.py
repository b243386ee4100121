"""Tools for checking an estimator, pcsepy's or your own, without trusting pcsepy.

`panels` and `stationary_coefficients` are Hypothesis strategies. `dense` holds the textbook
formulas, written with n × n matrices, and shares no code with the estimators.
"""

from pcsepy.testing import dense
from pcsepy.testing.strategies import panels, stationary_coefficients

__all__ = ["dense", "panels", "stationary_coefficients"]
