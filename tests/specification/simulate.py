"""The size and power of diagnose: `python -m tests.specification.simulate [replications]`."""

import sys
import warnings
from typing import NamedTuple

import numpy as np
import polars as pl

from pcsepy import PcseWarning, diagnose, lm, pdata_frame

BURN_IN = 50
MODELS = {
    "pooled": "y ~ x",
    "unit": "y ~ x + factor(unit)",
    "both": "y ~ x + factor(unit) + factor(time)",
    "period": "y ~ x + factor(time)",
    "lagged": "y ~ lag(y) + x + factor(unit)",
}


class Errors(NamedTuple):
    spread: float = 0.0
    """The units' standard deviations run evenly over 1 ± spread."""
    correlation: float = 0.0
    mixed: bool = False
    """Whether every other unit loads negatively on the common shock."""
    rho: tuple[float, ...] = ()
    tails: float | None = None
    """The degrees of freedom of t-distributed shocks. None for normal ones."""


def autoregress(shocks, rho):
    values = shocks.copy()
    for t in range(len(rho), values.shape[1]):
        values[:, t] += sum(r * values[:, t - lag] for lag, r in enumerate(rho, start=1))
    return values


def draw(rng, units, periods, errors, model, missing):
    shape = (units + 1, periods + BURN_IN)
    shocks = rng.normal(size=shape) if errors.tails is None else rng.standard_t(errors.tails, shape)
    signs = np.resize([1, -1 if errors.mixed else 1], units)[:, None]
    shocks = (
        errors.correlation**0.5 * signs * shocks[0] + (1 - errors.correlation) ** 0.5 * shocks[1:]
    )
    shocks *= np.linspace(1 - errors.spread, 1 + errors.spread, units)[:, None]
    drivers = rng.normal(size=shape)
    x = autoregress(0.5 * drivers[0] + drivers[1:], (0.5,))
    y = x + autoregress(shocks, errors.rho)
    y += rng.normal(size=(units, 1)) * (model in ("unit", "both", "lagged"))
    y += rng.normal(size=shape[1]) * (model in ("period", "both"))
    y = autoregress(y, (0.5,) if model == "lagged" else ())
    unit, time = np.nonzero(rng.random((units, periods)) >= missing)
    columns = {"y": y[unit, time + BURN_IN], "x": x[unit, time + BURN_IN]}
    return pdata_frame(pl.DataFrame({"unit": unit, "time": time, **columns}), ("unit", "time"))


def rejection_rates(units, periods, errors, model, missing, reps, seed=0):
    """At 5%, of the variance and correlation tests and of the serial tests at orders 1 to 3."""
    rng = np.random.default_rng([seed, units, periods])
    rejected = np.zeros(5)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", PcseWarning)
        for _ in range(reps):
            fit = lm(MODELS[model], draw(rng, units, periods, errors, model, missing))
            rejected += diagnose(fit).table["p_value"].to_numpy()[:5] < 0.05
    return rejected / reps


SHAPES = [(10, 10), (50, 10), (10, 50), (30, 30)]
MISSING = 0.1
SCENARIOS = [
    ("pooled", Errors()),
    ("pooled", Errors(spread=0.5, correlation=0.5)),
    ("pooled", Errors(correlation=0.4, mixed=True, rho=(0.6,))),
    ("pooled", Errors(spread=0.7, rho=(0.8,))),
    ("unit", Errors(spread=0.5, correlation=0.4, mixed=True)),
    ("unit", Errors(rho=(0.6,), tails=5)),
    ("unit", Errors(rho=(0.4, 0.3))),
    ("period", Errors(spread=0.5)),
    ("both", Errors(spread=0.5, rho=(0.6,))),
    ("both", Errors(correlation=0.4, mixed=True, rho=(0.3,))),
    ("lagged", Errors(spread=0.5, correlation=0.5)),
]


def faults(errors):
    """Which of the five tests should reject."""
    orders = [len(errors.rho) >= order for order in (1, 2, 3)]
    return np.array([errors.spread > 0, errors.correlation > 0, *orders])


def describe(errors):
    words = [f"s.d. ±{errors.spread}"] * (errors.spread > 0)
    words += [f"r {'±' * errors.mixed}{errors.correlation}"] * (errors.correlation > 0)
    words += [f"AR({', '.join(map(str, errors.rho))})"] * bool(errors.rho)
    words += [f"t({errors.tails})"] * bool(errors.tails)
    return ", ".join(words) or "none"


def main(reps):
    """Print a Markdown table of percentages, with power in bold."""
    print("| model | errors |", " | ".join(f"{n} × {t}" for n, t in SHAPES), "|")
    print("|---" * (2 + len(SHAPES)) + "|")
    for seed, (model, errors) in enumerate(SCENARIOS):
        forms = ["**{:.0f}**" if fault else "{:.0f}" for fault in faults(errors)]
        rates = (rejection_rates(*shape, errors, model, MISSING, reps, seed) for shape in SHAPES)
        cells = (" ".join(forms).format(*100 * rate) for rate in rates)
        print(f"| {model} | {describe(errors)} |", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 400)
