"""A call of an estimator, with its options and its data, and strategies that draw one."""

from dataclasses import dataclass, field, replace
from functools import cache, partial

import polars as pl
from hypothesis import strategies as st

import pcsepy
from pcsepy.testing import dense, panels
from property_tests.textbook import PANELAR_RHOTYPES, TEXTBOOK

INDEX = ("unit", "time")
ESTIMATORS = list(TEXTBOOK)


@dataclass(frozen=True)
class Problem:
    """The regression of y on every x column. A column w holds weights."""

    estimator: str
    data: pl.DataFrame
    options: dict = field(default_factory=dict)
    intercept: bool = True

    @property
    def regressors(self):
        return [name for name in self.data.columns if name.startswith("x")]

    @property
    def formula(self):
        return f"y ~ {' + '.join(self.regressors)}{'' if self.intercept else ' - 1'}"

    @property
    def weights(self):
        return "w" if "w" in self.data.columns else None

    def on(self, data):
        return replace(self, data=data)

    def using(self, estimator, **options):
        return replace(self, estimator=estimator, options=options)

    def but(self, **options):
        return replace(self, options=self.options | options)

    def fit(self, more_terms="", **more_options):
        formula, options = self.formula + more_terms, self.options | more_options
        weights = {"weights": "w"} if self.weights else {}
        if self.estimator == "lm":
            return pcsepy.lm(formula, self.data, **weights, **options)
        if self.estimator == "pcse":
            return pcsepy.pcse(pcsepy.lm(formula, self.data, **weights), *INDEX, **options)
        index = INDEX if self.estimator == "panelAR" else [INDEX]
        return getattr(pcsepy, self.estimator)(formula, self.data, *index, **weights, **options)

    def sample(self):
        return dense.Sample.from_frame(
            self.data, x=self.regressors, intercept=self.intercept, weights=self.weights
        )

    def textbook(self, sample):
        more = {"intercept": self.intercept} if self.estimator == "xtgls" else {}
        return TEXTBOOK[self.estimator](sample, **self.options, **more)

    def _repr_pretty_(self, printer, cycle):
        """Hypothesis prints a failing example as code that `@example` takes."""
        data = f"pl.DataFrame({self.data.to_dict(as_series=False)})"
        printer.text(f"Problem({self.estimator!r}, {data}, {self.options}, {self.intercept})")


def one(*values):
    return st.sampled_from(values)


def some(**choices):
    """Any of the options. One that is left out takes its default, which is so tested too."""
    return st.fixed_dictionaries({}, optional=choices)


def merged(*parts):
    return st.tuples(*parts).map(lambda dicts: {k: v for part in dicts for k, v in part.items()})


def every(**choices):
    return st.fixed_dictionaries(choices)


ON = st.just(True)
NOTHING = st.just({})
LAG = one(1, 2, 3)
RHOTYPE = one("freg", "tscorr", "dw", "theil", "nagar")
VCE = one("robust", "hc2", "hc3", "cluster")
# Few iterations keep the dense side quick, and a loose tolerance makes the stopping rule matter.
STOPPING = every(iterate=st.integers(1, 6)) | every(tolerance=one(0.01, 0.001)) | NOTHING
XTPCSE_AR = some(rhotype=one("freg", "tscorr", "dw"))

OPTIONS = {
    "lm": NOTHING,
    "pcse": some(pairwise=ON),
    "xtpcse": merged(
        NOTHING
        | merged(every(correlation=one("ar1")), XTPCSE_AR, some(np1=ON))
        | merged(every(correlation=one("psar1")), XTPCSE_AR),
        one({}, {"pairwise": True}, {"hetonly": True}, {"independent": True}),
        some(nmk=ON),
    ),
    "xtpraisk": merged(
        every(lag=LAG),
        some(np1=ON),
        some(nmk=ON, pairwise=one(False)) | every(vce=one("robust", "cluster")),
    ),
    "prais": merged(some(rhotype=RHOTYPE, corc=ON, vce=VCE), every(twostep=ON) | STOPPING),
    "praisk": merged(every(lag=LAG), some(vce=VCE), STOPPING),
    "prais_winsten": merged(
        NOTHING | every(panelwise=ON, rhoweight=one("none", "T", "T1")),
        every(twostep=ON) | every(max_iter=st.integers(1, 6)) | every(tol=one(0.01, 0.001)),
    ),
    "xtgls": merged(
        every(panels=one("iid", "heteroskedastic", "correlated")),
        NOTHING | merged(every(corr=one("ar1", "psar1")), some(rhotype=RHOTYPE, force=ON)),
        # On panels this small the likelihood is often unbounded, so igls is stopped early.
        NOTHING | merged(every(igls=ON, iterate=st.integers(1, 3)), some(tolerance=one(0.05))),
        some(nmk=ON),
    ),
    "panelAR": merged(
        every(
            autoCorr=one("none", "ar1", "psar1"),
            panelCorrMethod=one("none", "phet", "pcse", "pwls", "parks"),
            rho_na_rm=one(True, True, True, False),
        ),
        some(
            rhotype=one(*PANELAR_RHOTYPES),
            bound_rho=ON,
            panel_weight=one("t"),
            dof_correction=ON,
            complete_case=ON,
            seq_times=ON,
        ),
    ),
    "franzese": some(weight=ON),
}

ANY_SHAPE = ("staggered", "holes", "missing", "shuffled", "one_row", "disjoint")
OVERLAPPING = ("staggered", "holes", "missing", "shuffled")
GAPLESS = ("staggered", "shuffled", "one_row", "disjoint")
BALANCED = ("shuffled",)
ANY_PANEL = panels(units=(1, 6))


@cache
def mixtures(shapes, **sizes):
    """Panels with up to three of the shapes."""
    of_shapes = cache(partial(panels, **sizes))
    return st.frozensets(one(*shapes), max_size=3).flatmap(of_shapes)


def suitable_panels(estimator, options):
    """Panels on which the call is mostly defined."""
    get = options.get
    if get("panels") == "correlated":
        return mixtures(BALANCED)
    if get("panelCorrMethod") == "parks":
        return mixtures(OVERLAPPING, units=(2, 4), periods=(9, 14))
    if get("corr") and not get("force"):
        return mixtures(GAPLESS)
    casewise = get("complete_case") or not get("pairwise", estimator not in ("pcse", "xtpcse"))
    if get("lag", 1) > 1:
        return mixtures(OVERLAPPING if casewise else ANY_SHAPE, units=(2, 4), periods=(12, 18))
    if casewise and not (get("hetonly") or get("independent")):
        return mixtures(OVERLAPPING, periods=(6, 12))
    return mixtures(ANY_SHAPE)


@st.composite
def problems(draw, estimator, options=None, data=None, weights=True):
    """A call with any valid options. One panel in six is of any shape, suitable or not."""
    options = draw(OPTIONS[estimator] if options is None else options)
    if data is None:
        unsuitable = draw(st.integers(0, 5)) == 3
        data = ANY_PANEL if unsuitable else suitable_panels(estimator, options)
    data = draw(data)
    if weights and estimator in ("lm", "pcse", "xtpcse", "xtgls") and draw(st.booleans()):
        w = [0.5 + (2 * unit + time**2) % 7 for unit, time in data.select(INDEX).rows()]
        if draw(st.integers(0, 3)) == 2:
            w[draw(st.integers(0, len(w) - 1))] = 0.0
        data = data.with_columns(w=pl.Series(w))
    return Problem(estimator, data, options, intercept=draw(st.integers(0, 3)) != 2)
