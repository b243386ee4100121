"""The textbook formulas, with n × n matrices and the Kronecker product.

Nothing here is shared with pcsepy's estimators, so each is a check on the other. The code is
written to be read beside the papers: it takes n² memory, and suits up to a few thousand rows.
A result that is not defined, such as a regression on collinear columns, is a `PcseError`.

Examples
--------
Stata's ``xtpcse invest mvalue kstock, correlation(ar1)``, step by step:

>>> from pcsepy import datasets
>>> from pcsepy.testing import dense
>>> sample = dense.Sample.from_frame(
...     datasets.load("grunfeld"), "invest", ["mvalue", "kstock"], ("company", "year")
... )
>>> rho = dense.estimate_rho(sample, bound=True)
>>> dense.pcse(dense.transform(sample, rho), "casewise").se.round(4).tolist()
[30.5035, 0.013, 0.0604]
"""

from pcsepy.testing.dense.autoregression import ar_covariance, transform
from pcsepy.testing.dense.contemporaneous import fgls, pcse, sigma
from pcsepy.testing.dense.regression import Estimate, gls, ols
from pcsepy.testing.dense.rho import estimate_rho, prais
from pcsepy.testing.dense.sample import Sample

__all__ = [
    "Estimate",
    "Sample",
    "ar_covariance",
    "estimate_rho",
    "fgls",
    "gls",
    "ols",
    "pcse",
    "prais",
    "sigma",
    "transform",
]
