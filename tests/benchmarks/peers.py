"""The whole call, from a formula and a data frame to standard errors, beside other tools."""

import shutil
import subprocess
import tempfile
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import pcsepy
from tests.benchmarks.tools import INDEX, header, make_panel, medians, ms, row, timed

HERE = Path(__file__).parent
SIZES = [(15, 30, 5, 0.05), (190, 60, 10, 0.05), (1000, 200, 10, 0.05), (1000, 200, 10, 0.0)]


@contextmanager
def peer(command, frame, formula, job, ours):
    """A timer for a tool in another process. It fails unless the tool's slopes' errors are ours."""
    with tempfile.TemporaryDirectory() as folder:
        frame.write_csv(path := Path(folder, "panel.csv"))
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        with subprocess.Popen([*command, path, formula, job], **pipes) as process:

            def once():
                print(file=process.stdin, flush=True)
                seconds, *se = map(float, process.stdout.readline().split())
                slopes = formula.count("x")
                np.testing.assert_allclose(se[-slopes:], np.asarray(ours)[-slopes:], rtol=1e-8)
                return seconds

            yield once


def r_command():
    found = shutil.which("Rscript")
    check = [found, "-e", "library(plm)"]
    return (
        found
        and not subprocess.run(check, capture_output=True).returncode
        and [found, HERE / "peer.R"]
    )


def compared(times, name, *ours):
    if name not in times:
        return "not run"
    ratios = " / ".join(f"{times[name] / times[one]:.3g}" for one in ours)
    return f"{ms(times[name])}: {ratios} times"


def pairwise_se(formula, frame):
    return pcsepy.xtpcse(formula, frame, INDEX, pairwise=True).se


def beck_katz(options):
    """Pairwise PCSE. Ours is timed on a polars frame / on a pandas frame."""
    commands = {
        "R": r_command(),
        "statspai": options.statspai and [options.statspai, HERE / "peer.py"],
    }
    header("units × periods × regressors", "rows missing", "pcsepy", "R plm + vcovBK", "statspai")
    for units, periods, regressors, missing in SIZES:
        frame, formula = make_panel(units, periods, regressors, missing, shuffled=options.shuffled)
        frames = {"polars": frame, "pandas": pd.DataFrame({c.name: c.to_numpy() for c in frame})}
        timers = {name: timed(partial(pairwise_se, formula, f)) for name, f in frames.items()}
        with ExitStack() as stack:
            for name, command in commands.items():
                if command:
                    ours = pairwise_se(formula, frame)
                    timers[name] = stack.enter_context(
                        peer(command, frame, formula, "pooled", ours)
                    )
            times = medians(timers)
        row(
            f"{units:,} × {periods} × {regressors}",
            f"{missing:.0%}",
            " / ".join(ms(times[name]) for name in frames),
            *(compared(times, name, *frames) for name in commands),
        )


def within_se(formula, frame, covariance):
    fit = pcsepy.plm(formula, frame, INDEX, model="within", effect="twoways")
    return np.sqrt(covariance(fit).diagonal())


def two_way_within(options):
    """Two-way within at 1,000 × 200 × 10."""
    jobs = {"vcovBK": partial(pcsepy.vcovBK, cluster="time"), "vcovSCC": pcsepy.vcovSCC}
    command = r_command()
    header("covariance", "rows missing", "pcsepy", "R plm")
    for missing in (0.0, 0.05):
        frame, formula = make_panel(1000, 200, 10, missing, shuffled=options.shuffled)
        for job, covariance in jobs.items():
            ours = partial(within_se, formula, frame, covariance)
            timers = {"ours": timed(ours)}
            with ExitStack() as stack:
                if command:
                    timers["R"] = stack.enter_context(peer(command, frame, formula, job, ours()))
                times = medians(timers, rounds=3)
            row(job, f"{missing:.0%}", ms(times["ours"]), compared(times, "R", "ours"))
