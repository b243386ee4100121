"""When two results count as equal, and when an estimator may refuse.

No tolerance is chosen by trial. The dense formulas are run again on data that are disturbed in the
twelfth digit, and two results must be as close as those runs are to each other. So the tolerance
is about 1e-12 on a well-conditioned example, and grows only with that example's own sensitivity.
"""

import re
import warnings
from dataclasses import dataclass, replace

import numpy as np

from pcsepy import PcseError, PcseWarning
from property_tests.counting import set_aside

ROUNDING = 1e-12
# An example whose results would move by more than this share has too few digits to compare.
LOOSEST = 1e-6

# The textbook's reasons for having no result, and what the estimator's message must then say.
REFUSALS = {
    "casewise": "casewise",
    "not stationary": "not stationary",
    "adjacent periods": "adjacent|rho",
    "must be balanced": "balanced",
    "across a gap": "gap",
    "as many periods": "periods",
    "no rho of its own": "rho_na_rm|adjacent",
    "two units": "[Cc]luster",
    "leverage": "leverage",
}


def figures(result):
    """The numbers of a Fit or of a dense Estimate."""
    found = {name: getattr(result, name) for name in ("coef", "vcov", "rho")}
    return {name: np.asarray(value) for name, value in found.items() if value is not None}


def assert_close(found, expected, tolerance, what=""):
    """Every entry is within `tolerance`. NaN is not close to anything."""
    found, expected = np.asarray(found), np.asarray(expected)
    assert found.shape == expected.shape, what
    assert (np.abs(found - expected) <= tolerance).all(), f"{what}: {found} is not {expected}"


@dataclass(frozen=True)
class Textbook:
    """The dense estimate, and the tolerance for each entry of its figures."""

    estimate: object
    tolerances: dict

    def assert_same(self, first, second, names=None):
        """Two results, or dicts of figures, agree. Slopes alone match the leading entries."""
        first, second = (r if isinstance(r, dict) else figures(r) for r in (first, second))
        if names is None:
            assert first.keys() == second.keys()
        for name in names or first:
            a, b, tolerance = first[name], second[name], self.tolerances[name]
            if name == "rho":
                a, b = a.ravel(), b.ravel()
            else:
                tolerance = tolerance[tuple(map(slice, a.shape))]
            assert_close(a, b, tolerance, name)

    def assert_matches(self, fit):
        self.assert_same(fit, self.estimate)


def disturbed(sample):
    """Three copies. The first two move in opposite directions, so one crosses any knife edge."""
    rng = np.random.default_rng(0)
    one, other = rng.standard_normal((2, len(sample.y), 1 + sample.X.shape[1]))
    for direction in (one, -one, other):
        factor = 1 + ROUNDING * direction
        yield replace(sample, y=sample.y * factor[:, 0], X=sample.X * factor[:, 1:])


def attempt(call, *arguments):
    try:
        return call(*arguments)
    except PcseError as error:
        return error


def consult(problem, *calls, recipe=None, sample=None):
    """The Textbook for a problem, followed by the result of each call.

    If the textbook has a result, every call must have one. If it refuses, every call must refuse
    for that reason, and the example is set aside.
    """
    sample = problem.sample() if sample is None else sample
    recipe = recipe or problem.textbook
    exact, *others = runs = [attempt(recipe, rows) for rows in (sample, *disturbed(sample))]
    refused = [isinstance(run, PcseError) for run in runs]
    if all(refused):
        for call in calls:
            check_refusal(str(exact), call)
        set_aside("not defined")
    tolerances = None if any(refused) else measure(sample, exact, others)
    if tolerances is None:
        for call in calls:
            attempt(call)
        set_aside("ill-conditioned")
    return Textbook(exact, tolerances), *(call() for call in calls)


def check_refusal(reason, call):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", PcseWarning)
        outcome = attempt(call)
    for ours, theirs in REFUSALS.items():
        if ours in reason:
            assert isinstance(outcome, PcseError), f"a result, though {reason}"
            assert re.search(theirs, str(outcome)), f"{outcome} But the reason is that {reason}"
            return
    # Something is singular. Leaving out a column or a unit is allowed, but not in silence.
    assert isinstance(outcome, PcseError) or caught or outcome.notes, f"silence, though {reason}"


def measure(sample, exact, others):
    """Each figure's tolerance, or None if one of them is looser than LOOSEST."""
    # Coefficients are put on one scale by their standard errors under errors of variance 1.
    spread = np.linalg.norm(np.linalg.inv(np.linalg.qr(sample.X, mode="r")), axis=1)
    scales = {"coef": spread, "vcov": np.outer(spread, spread), "rho": 1.0, "Sigma": 1.0}
    least = {"coef": np.linalg.norm(exact.residuals) / np.sqrt(len(sample.y)), "rho": 1.0}
    tolerances = {}
    for name, scale in scales.items():
        if (value := getattr(exact, name)) is None:
            continue
        if any(getattr(other, name).shape != value.shape for other in others):
            return None
        size = max(np.abs(value / scale).max(), least.get(name, 0))
        move = max(np.abs((getattr(other, name) - value) / scale).max() for other in others)
        allowed = move + ROUNDING * exact.condition * size
        if not allowed < LOOSEST * size:
            return None
        tolerances[name] = allowed * scale
    return tolerances
