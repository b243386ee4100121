"""Read the cases recorded from R, and fit their models. README.md describes a case."""

import json
import warnings
from functools import cache, partial
from pathlib import Path

import numpy as np
import polars as pl

import pcsepy
from tests.shared import shared_data

HERE = Path(__file__).parent


def load(file):
    """The cases of a file, such as "models.json"."""
    return json.loads((HERE / file).read_text(encoding="utf-8"))["cases"]


def label(case):
    """A test's id."""
    options = (*case["model"]["options"].values(), case["function"], *case["options"].values())
    words = (case["data"], case["model"]["function"], case["formula"], *options)
    return "-".join(str(word).replace(" ", "") for word in words if word is not None)


@cache
def panel(name):
    """One of the panels. Skips the test if it needs ../shared and there is none."""
    if name == "grunfeld":
        return pcsepy.datasets.load(name)
    if (path := HERE / f"{name}.csv").exists():
        return pl.read_csv(path, infer_schema_length=None)
    return shared_data(name)


def data_for(case):
    return panel(case["data"])


def fit_model(case, key="model"):
    """The case's model, or with key="other" its second one. The fit's warnings are silenced."""
    model = case[key]
    options = dict(model["options"])
    if model["function"] != "lm":
        options["index"] = case["index"]
    function = getattr(pcsepy, model["function"])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pcsepy.PcseWarning)
        return function(model.get("formula", case["formula"]), data_for(case), **options)


def vcov_option(spec):
    """The function of a fit that a case's `vcov` option describes."""
    return partial(getattr(pcsepy, spec["function"]), **spec["options"])


def assert_close(found, expected, tolerance=1e-8):
    """Each number to a relative tolerance. One that is zero but for rounding, to 1e-12."""
    found, expected = np.asarray(found, dtype=float), np.asarray(expected, dtype=float)
    assert found.shape == expected.shape
    floor = 1e-12 * min(np.nanmax(np.abs(expected), initial=0) or 1, 1)
    np.testing.assert_allclose(found, expected, rtol=tolerance, atol=floor)


def assert_same_covariance(found, expected):
    """Each entry to 1e-8 of the product of its two standard errors."""
    found, expected = np.asarray(found, dtype=float), np.asarray(expected, dtype=float)
    assert found.shape == expected.shape
    scale = np.sqrt(np.abs(np.outer(expected.diagonal(), expected.diagonal())))
    np.testing.assert_allclose(found / scale, expected / scale, rtol=0, atol=1e-8)
