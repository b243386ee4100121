"""Seeded panels, and dense calculations on them that use numpy alone."""

import numpy as np
import polars as pl

INDEX = ("unit", "time")
FORMULA = "y ~ x1 + x2"


def panel(units=6, periods=14, missing=0.0, seed=0, rho=0.5):
    """Sorted rows with AR(1) errors, a common shock, a weight `w` and a factor `g`."""
    random = np.random.default_rng(seed)
    errors = random.normal(size=(periods, units)) * random.uniform(0.5, 2, units)
    errors += random.normal(size=(periods, 1))
    for t in range(1, periods):
        errors[t] += rho * errors[t - 1]
    n = units * periods
    x1, x2 = random.normal(size=(2, n))
    frame = pl.DataFrame(
        {
            "unit": np.repeat(np.arange(1, units + 1), periods),
            "time": np.tile(np.arange(2000, 2000 + periods), units),
            "y": 1 + x1 - x2 + errors.T.ravel(),
            "x1": x1,
            "x2": x2,
            "w": random.uniform(0.5, 3, n),
            "g": random.choice(["a", "b", "c"], n),
        }
    )
    return frame.filter(random.random(n) >= missing)


def shuffled(frame):
    return frame.sample(fraction=1, shuffle=True, seed=3)


def arrays(frame):
    """X with an intercept, y, the units and the periods."""
    x = np.column_stack([np.ones(frame.height), frame["x1"], frame["x2"]])
    return x, frame["y"].to_numpy(), frame["unit"].to_numpy(), frame["time"].to_numpy()


def ols(x, y):
    b = np.linalg.lstsq(x, y, rcond=None)[0]
    return b, y - x @ b


def pairwise_sigma(e, unit, time):
    by_unit = [dict(zip(time[unit == u], e[unit == u], strict=True)) for u in np.unique(unit)]
    return np.array(
        [[np.mean([a[t] * b[t] for t in a if t in b] or [0]) for b in by_unit] for a in by_unit]
    )


def omega(sigma, unit, time):
    code = np.unique(unit, return_inverse=True)[1]
    return sigma[np.ix_(code, code)] * np.equal.outer(time, time)


def pairwise_vcov(x, e, unit, time):
    bread = np.linalg.pinv(x)
    return bread @ omega(pairwise_sigma(e, unit, time), unit, time) @ bread.T


def follows(unit, time):
    return np.append(False, (np.diff(unit) == 0) & (np.diff(time) == 1))


def process_covariance(rho, unit, time):
    """Of AR errors with innovation variance 1 that start afresh in each run, from MA weights."""
    psi = np.zeros(5000)
    psi[0] = 1
    for t in range(1, len(psi)):
        psi[t] = sum(p * psi[t - j] for j, p in enumerate(rho, start=1) if j <= t)
    gamma = np.array([psi[: len(psi) - h] @ psi[h:] for h in range(np.ptp(time) + 1)])
    run = np.cumsum(~follows(unit, time))
    return gamma[np.abs(np.subtract.outer(time, time))] * np.equal.outer(run, run)


def close(found, expected, rtol=1e-9):
    """Equal to within `rtol` of the largest expected value."""
    expected = np.asarray(expected, dtype=float)
    tolerance = rtol * np.nanmax(np.abs(expected))
    assert np.shape(found) == expected.shape
    np.testing.assert_allclose(np.asarray(found), expected, rtol=0, atol=tolerance)
