"""How time and memory grow with the number of units."""

import multiprocessing
import re
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import polars as pl

import pcsepy
from tests.benchmarks.tools import INDEX, header, make_panel, medians, ms, row, timed

FITS = {
    "plain": partial(pcsepy.xtpcse, index=INDEX, pairwise=True),
    "AR(1)": partial(pcsepy.xtpcse, index=INDEX, pairwise=True, correlation="ar1"),
    "AR(3)": partial(pcsepy.xtpraisk, index=INDEX, lag=3),
}


def standard_errors(fit, formula, frame):
    return FITS[fit](formula, frame).se


def resident(field):
    return 1024 * int(re.search(rf"{field}:\s+(\d+)", Path("/proc/self/status").read_text())[1])


def measure_here(fit, formula, path):
    frame = pl.read_parquet(path).rechunk()
    standard_errors(fit, formula, frame.filter(pl.col("unit") <= 50))
    time.sleep(2)  # polars gives back the memory that it read with.
    Path("/proc/self/clear_refs").write_text("5")  # Resets the high-water mark.
    before, seconds = resident("VmRSS"), timed(partial(standard_errors, fit, formula, frame))()
    return resident("VmHWM") - before, resident("VmHWM"), seconds


def measure(fit, formula, frame):
    """In a fresh process on Linux: peak resident bytes above the input, in all, and seconds."""
    with tempfile.TemporaryDirectory() as folder:
        frame.write_parquet(path := Path(folder, "panel.parquet"))
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            return pool.submit(measure_here, fit, formula, path).result()


def growth(options):
    """20 periods and 10 regressors. Peak memory is that of the fit with 100,000 units."""
    header(
        "panel", "fit", "10,000 units", "100,000 units", "ratio", "above input ÷ design", "process"
    )
    for shape, staggered in (("balanced", False), ("late entry, early exit", True)):
        (small, formula), (large, _) = (
            make_panel(units, 20, 10, staggered=staggered, shuffled=options.shuffled)
            for units in (10_000, 100_000)
        )
        for fit in FITS:
            sizes = {"small": small, "large": large}
            # The first call of a turn is slow at any size, since it must map its memory afresh.
            times = medians(
                {n: timed(partial(standard_errors, fit, formula, f)) for n, f in sizes.items()},
                rounds=3,
                calls=5,
            )
            above, peak, _ = measure(fit, formula, large)
            row(
                shape,
                fit,
                *map(ms, times.values()),
                f"{times['large'] / times['small']:.1f}",
                f"{above / (large.height * 11 * 8):.1f}",
                f"{peak / 1e9:.2f} GB",
            )


def scattered_holes(options):
    """50 periods and 10 regressors, with 5% of rows missing at random."""
    header("units", "time", "peak memory of the process")
    for units in (10_000, 20_000):
        frame, formula = make_panel(units, 50, 10, 0.05, shuffled=options.shuffled)
        _, peak, seconds = measure("plain", formula, frame)
        row(f"{units:,}", f"{seconds:.1f} s", f"{peak / 1e9:.2f} GB")
