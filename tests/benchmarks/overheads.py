"""What a feature costs beside the least that it could cost."""

import subprocess
import sys
from functools import partial

import numpy as np

import pcsepy
from tests.benchmarks.scale import standard_errors
from tests.benchmarks.tools import INDEX, header, make_panel, medians, ms, row, timed


def compare(label, first, second, each=1, **options):
    times = medians({"first": timed(first), "second": timed(second)}, **options)
    first, second = times["first"] / each, times["second"] / each
    row(label, ms(first), ms(second), f"{first / second:.2f}")


def bare_products(rows, units, periods, k, tile=128):
    """The matrix products of pairwise PCSE on arrays that are ready, by lower tiles only."""
    random = np.random.default_rng(0)
    design = np.asfortranarray(random.normal(size=(rows, k + 1)))
    errors, grid = random.normal(size=(units, periods)), random.normal(size=(units, periods * k))
    mask = np.ones((units, periods), dtype=np.float32)

    def products():
        results = [design.T @ design, design @ np.ones(k + 1)]
        for start in range(0, units, tile):
            own, above = slice(start, start + tile), slice(0, start + tile)
            mixed = (errors[own] @ errors[above].T) @ grid[above]
            results += [
                mask[own] @ mask[above].T,
                grid[own].reshape(-1, k).T @ mixed.reshape(-1, k),
            ]
        return results

    return products


def costs(options):
    """Each call against its baseline."""
    header("call ÷ baseline", "call", "baseline", "ratio")
    panel = partial(make_panel, shuffled=options.shuffled)
    frame, formula = panel(1000, 200, 10, 0.05)
    plain = partial(standard_errors, "plain", formula, frame)
    label = "pairwise ÷ its matrix products alone, 1,000 × 200 × 10"
    compare(label, plain, bare_products(frame.height, 1000, 200, 11))

    frame, formula = panel(190, 60, 10, 0.05)
    fits = (partial(standard_errors, fit, formula, frame) for fit in ("AR(3)", "plain"))
    compare("AR(3) ÷ plain, 190 × 60 × 10", *fits)

    frame, formula = panel(5000, 50, 10)
    for correlation in ("independent", "ar1"):
        fit = partial(pcsepy.xtpcse, formula, frame, INDEX, correlation=correlation)
        label = f"absorbing 5,000 unit and 50 period effects ÷ not, {correlation}"
        compare(label, lambda fit=fit: fit(absorb=INDEX).se, lambda fit=fit: fit().se)

    scenario, reps = pcsepy.Scenario(15, 20, correlation=0.5), 500
    fit, draw = partial(pcsepy.xtpcse, "y ~ x1"), scenario.draw(0)
    study = partial(pcsepy.monte_carlo, scenario, {"pcse": fit}, reps=reps, seed=0)

    def fits_alone():
        for _ in range(reps):
            assert fit(draw).se.size

    compare("one replication ÷ its fit alone, 15 × 20", study, fits_alone, each=reps, rounds=9)


def start_up(options):
    """A fresh interpreter."""

    def python(*arguments):
        return partial(
            subprocess.run, [sys.executable, *arguments], check=True, capture_output=True
        )

    libraries = python("-c", "import polars, formulaic, scipy.linalg")
    header("call ÷ import polars, formulaic, scipy.linalg", "call", "baseline", "ratio")
    compare(
        "from pcsepy import xtpcse", python("-c", "from pcsepy import xtpcse"), libraries, rounds=15
    )
    fit = (
        "from pcsepy import datasets, xtpcse; "
        "xtpcse('invest ~ mvalue', datasets.load('grunfeld'), ('company', 'year'))"
    )
    compare("that and a first fit, which loads formulaic", python("-c", fit), libraries, rounds=15)
    compare("pcsepy --help", python("-m", "pcsepy", "--help"), libraries)
