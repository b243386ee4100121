"""Textbook formulas on dense matrices, for the cases in which R fails or is wrong."""

from typing import NamedTuple

import numpy as np
import polars as pl

from pcsepy import lm, pdata_frame
from tests.oracle.cases import data_for


class Rows(NamedTuple):
    """Sorted by unit and period."""

    x: np.ndarray
    y: np.ndarray
    unit: np.ndarray
    period: np.ndarray
    weights: np.ndarray


def rows_of(case):
    """The case's model matrix. Only the formula is read by pcsepy, which other tests hold to R."""
    options, index = case["model"]["options"], case["index"]
    data = data_for(case).sort(index)
    fit = lm(case["formula"], pdata_frame(data, index), subset=options.get("subset"))
    used = data.filter(pl.Series(fit.sample))
    weights = used[options["weights"]].to_numpy() if "weights" in options else np.ones(len(used))
    unit, period = (np.unique(used[name].to_numpy(), return_inverse=True)[1] for name in index)
    return Rows(fit.model_matrix(), fit.response(), unit, period, weights)


def dummies(codes):
    return np.equal.outer(codes, np.unique(codes)).astype(float)


def ols(x, y):
    return np.linalg.lstsq(x, y, rcond=None)[0]


def power(matrix, exponent):
    values, vectors = np.linalg.eigh(matrix)
    return (vectors * values**exponent) @ vectors.T


def effect_codes(rows, effect):
    return {"individual": [rows.unit], "time": [rows.period]}.get(effect, [rows.unit, rows.period])


def demean(values, codes):
    indicators = np.hstack([dummies(groups) for groups in codes])
    return values - indicators @ ols(indicators, values)


def whitener(codes, variances):
    """A root of (Ω/σ²)⁻¹: the symmetric one for the effect with most levels, and then the other."""
    size = len(codes[0])
    root = np.eye(size)
    for groups, variance in sorted(zip(codes, variances[1:], strict=True), key=_most_levels):
        spread = root @ dummies(groups)
        root = power(np.eye(size) + variance / variances[0] * spread @ spread.T, -0.5) @ root
    return root


def _most_levels(pair):
    return -pair[0].max()


def transformed(rows, options, variances=None):
    """The rows of plm's last step, times the roots of their weights."""
    x, y, unit, period, weights = rows
    model, codes = options.get("model", "within"), effect_codes(rows, options.get("effect"))
    if "effect" not in options:
        codes = codes[:1]
    if model == "within":
        x, y = demean(x, codes), demean(y, codes)
        x = x[:, np.abs(x).max(axis=0) > 1e-9]
    elif model == "random":
        root = whitener(codes, variances)
        x, y = root @ x, root @ y
    elif model == "fd":
        later = np.flatnonzero(np.diff(unit) == 0) + 1
        x, y = x[later] - x[later - 1], y[later] - y[later - 1]
        x[:, 0] = 1
        unit, period, weights = unit[later], period[later], weights[later]
    return Rows(x * np.sqrt(weights)[:, None], y * np.sqrt(weights), unit, period, weights)


def pairwise(residuals, clusters, members):
    """Ω, in which two members have their mean product over the clusters that hold both."""
    same, indicators = np.equal.outer(clusters, clusters), dummies(members)
    sums = indicators.T @ (np.outer(residuals, residuals) * same) @ indicators
    sigma = sums / np.maximum(indicators.T @ same @ indicators, 1)
    return indicators @ sigma @ indicators.T * same


def panel_covariance(rows, function, longest, **options):
    """plm's covariances from the n × n matrix Ω. `longest` is the longest series in levels."""
    x, kind = rows.x, options.get("type", "HC0")
    (n, k), bread = x.shape, np.linalg.inv(x.T @ x)
    h = np.diag(x @ bread @ x.T)
    exponent = {"HC2": 1, "HC3": 2, "HC4": np.minimum(4, n * h / k)}.get(kind, 0)
    e = (rows.y - x @ ols(x, rows.y)) / np.sqrt((1 - h) ** exponent)
    products, equal = np.outer(e, e), np.equal.outer
    unit, period = (np.unique(codes, return_inverse=True)[1] for codes in (rows.unit, rows.period))
    by_time = options.get("cluster") == "time"
    clusters, members = (period, unit) if by_time else (unit, period)

    def factor(codes):
        g = len(np.unique(codes))
        return {"HC1": n / (n - k), "sss": g / (g - 1) * (n - 1) / (n - k)}.get(kind, 1)

    def clustered(codes):
        return products * equal(codes, codes) * factor(codes)

    maxlag = options.get("maxlag", int(longest**0.25))
    kernel = np.maximum(1 - np.abs(np.subtract.outer(period, period)) / (maxlag + 1), 0)
    omega = {
        "vcovBK": pairwise(e, clusters, members) * factor(clusters),
        "vcovHC": clustered(clusters),
        "vcovDC": clustered(unit) + clustered(period) - clustered(np.arange(n)),
        "vcovSCC": products * kernel * factor(period),
        "vcovNW": products * kernel * equal(unit, unit) * factor(np.arange(n)),
    }[function]
    if options.get("diagonal"):
        omega = np.diag(omega.diagonal())
    return bread @ x.T @ omega @ x @ bread
