"""Panels to time, a clock, and Markdown tables."""

import statistics
import time

import numpy as np
import polars as pl

INDEX = ("unit", "time")


def make_panel(units, periods, regressors, missing=0.0, staggered=False, shuffled=False):
    """A frame and its formula. Errors have a common shock and AR(1) coefficient 0.5.

    `missing` removes rows at random. With `staggered`, each unit enters in the first quarter of
    the periods and leaves in the last.
    """
    random = np.random.default_rng(0)
    errors = random.normal(size=(periods, units)) + random.normal(size=(periods, 1))
    for t in range(1, periods):
        errors[t] += 0.5 * errors[t - 1]
    keep = random.random((units, periods)) >= missing
    if staggered:
        late, early = random.integers(0, periods // 4 + 1, (2, units, 1))
        keep &= (np.arange(periods) >= late) & (np.arange(periods) < periods - early)
    rows = np.flatnonzero(keep)
    if shuffled:
        random.shuffle(rows)
    x = {f"x{j + 1}": random.normal(size=len(rows)) for j in range(regressors)}
    y = sum(x.values()) + errors.T.ravel()[rows]
    frame = pl.DataFrame({"unit": rows // periods + 1, "time": rows % periods + 1, "y": y, **x})
    return frame, "y ~ " + " + ".join(x)


def timed(call):
    """A function that makes the call once, and returns the seconds that it took."""

    def once():
        start = time.perf_counter()
        call()
        return time.perf_counter() - start

    return once


def medians(timers, rounds=5, seconds=0.3, calls=1):
    """Each timer's median. They take turns, so that a change in the machine's load hits all.

    A turn lasts at least so many `seconds` and `calls`.
    """
    times = {name: [] for name in timers}
    for once in timers.values():
        once()
    for _ in range(rounds):
        for name, once in timers.items():
            time.sleep(0.15)  # The last timer's BLAS threads spin for a while before they sleep.
            turn = []
            while sum(turn) < seconds or len(turn) < calls:
                turn.append(once())
            times[name] += turn
    return {name: statistics.median(values) for name, values in times.items()}


def ms(seconds):
    return f"{seconds * 1000:,.0f} ms" if seconds >= 0.1 else f"{seconds * 1000:.3g} ms"


def header(*cells):
    row(*cells)
    print("|---" * len(cells) + "|")


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
