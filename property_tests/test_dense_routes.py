"""Every fast route equals the dense one, whichever route the sizes select."""

from unittest import mock

import numpy as np
import polars as pl
import pytest
from hypothesis import example
from hypothesis import strategies as st

from pcsepy.numerics import least_squares, panel_covariance
from pcsepy.testing import dense, panels
from property_tests.comparison import ROUNDING, assert_close, consult
from property_tests.counting import holds
from property_tests.layouts import layout_of
from property_tests.problems import (
    ESTIMATORS,
    ON,
    OPTIONS,
    Problem,
    every,
    merged,
    mixtures,
    one,
    problems,
    some,
)
from property_tests.textbook import dummies, with_columns

SEEDS = st.integers(0, 2**32 - 1)
AR1 = one("ar1", "psar1")
WITH_AR1 = OPTIONS | {
    "xtpcse": every(correlation=AR1, pairwise=ON),
    "xtgls": merged(OPTIONS["xtgls"], every(corr=AR1)),
    "panelAR": merged(OPTIONS["panelAR"], every(autoCorr=AR1)),
}


def watching(module, name):
    return mock.patch.object(module, name, wraps=getattr(module, name))


@pytest.mark.parametrize("estimator", ESTIMATORS)
@holds(50, source=st.data())
def test_every_estimator_equals_its_textbook_formula(estimator, source):
    """Coefficients, covariance, rho and Σ̂ are the dense ones, under any options, on any panel."""
    problem = source.draw(problems(estimator))
    textbook, fit = consult(problem, problem.fit)
    textbook.assert_matches(fit)
    # pcse takes lm's weights as they are, and the dense sample scales them to mean 1.
    if textbook.estimate.Sigma is not None and not (estimator == "pcse" and problem.weights):
        assert_close(fit.Sigma, textbook.estimate.Sigma, textbook.tolerances["Sigma"], "Sigma")

    used = problem.data.select(pl.all_horizontal(pl.all().is_not_null())).to_series().to_numpy()
    if problem.weights:
        used = used & (problem.data["w"].to_numpy() > 0)
    assert np.array_equal(fit.sample, used)
    rows = Problem(
        estimator, problem.data.filter(used).drop("w", strict=False), {}, problem.intercept
    )
    sample, b = rows.sample(), np.asarray(fit.coef)
    tolerance = ROUNDING * (np.abs(sample.y) + np.abs(sample.X) @ np.abs(b)).max()
    assert_close(fit.residuals, sample.y - sample.X @ b, tolerance, "residuals")


@holds(40, problem=one(*ESTIMATORS).flatmap(problems), level=one(1e3, 1e5))
def test_nearly_collinear_columns_lose_no_more_digits_than_they_must(problem, level):
    """A regressor far from 0 sends least squares from X'X to QR, and the result is still dense."""
    data = problem.data.with_columns(pl.col("x1") + level)
    problem = Problem(problem.estimator, data, problem.options)
    with watching(least_squares, "_by_qr") as by_qr:
        textbook, fit = consult(problem, problem.fit)
    textbook.assert_matches(fit)
    assert by_qr.called


@holds(
    40,
    problem=one("xtpcse", "prais", "prais_winsten", "xtgls", "panelAR").flatmap(
        lambda estimator: problems(estimator, WITH_AR1[estimator])
    ),
    growth=one(1.5, -1.5),
    growing_units=one(1, 6),
)
def test_explosive_errors(problem, growth, growing_units):
    """Where rho passes ±1, it is bounded or first rows are left out, as in the dense formulas."""
    trend = (pl.col("unit") <= growing_units) * growth ** pl.col("time") * pl.col("unit")
    problem = problem.on(problem.data.with_columns(pl.col("y") + trend))
    textbook, fit = consult(problem, problem.fit)
    textbook.assert_matches(fit)


@holds(
    15,
    problem=problems(
        "xtgls",
        merged(every(panels=one("correlated")), some(corr=one("ar1"))),
        panels("balanced", units=(7, 12), periods=(4, 6)),
    ),
)
def test_parks_with_more_units_than_periods(problem):
    """A singular Σ̂ gets Stata's generalized inverse, with a note that the errors are not valid."""
    textbook, fit = consult(problem, problem.fit)
    textbook.assert_matches(fit)
    assert any("singular" in note for note in fit.notes)


@holds(
    20,
    problem=problems(
        "panelAR",
        merged(every(panelCorrMethod=one("parks"), rho_na_rm=ON), some(complete_case=ON)),
    ),
)
@example(
    problem=Problem(
        "panelAR",
        pl.DataFrame(
            {"unit": [1, 1, 1, 2], "time": [1, 2, 3, 4], "y": [3, 0, 9, 5], "x1": [-3, 0, 8, -2]}
        ),
        {"autoCorr": "none", "panelCorrMethod": "parks", "complete_case": True},
    )
)
def test_parks_on_an_unbalanced_panel(problem):
    """Each period's block of Σ̂ is inverted, positive definite or not, given enough periods."""
    textbook, fit = consult(problem, problem.fit)
    textbook.assert_matches(fit)


@holds(
    10, problem=problems("prais", every(vce=one("hc2", "hc3"), twostep=ON), panels(units=(1, 2)))
)
@example(
    problem=Problem(
        "prais",
        pl.DataFrame(
            {"unit": 1, "time": [1, 3, 4], "y": [1.47, 0.95, -0.41], "x1": [-0.3, -1.56, -1.47]}
        ),
        {"rhotype": "freg", "vce": "hc2", "twostep": True},
    )
)
@example(
    problem=Problem(
        "prais",
        pl.DataFrame(
            {
                "unit": [1, 1, 1, 2, 2, 2, 2],
                "time": [1, 3, 4, 1, 2, 3, 4],
                "y": [1.09, 2.54, 2.2, 3.85, -6.27, 2.58, -0.09],
                "x1": [-0.13, -1.35, 0.68, 1.87, -0.19, -0.78, -0.76],
                "x2": [-1.22, 2.94, 0.21, -1.48, -0.84, 0.23, 1.35],
            }
        ),
        {"corc": True},
    )
)
def test_high_leverage(problem):
    """On short series, prais loses no more digits than the subtractions 1 − h and y − Xb must."""
    textbook, fit = consult(problem, problem.fit)
    textbook.assert_matches(fit)


@holds(10, problem=problems("pcse", data=panels("balanced", units=(4, 6), periods=(8, 12))))
def test_well_conditioned_columns_take_the_cross_product_route(problem):
    """Least squares by X'X, which ordinary data select, gives the dense result."""
    with watching(least_squares, "_by_qr") as by_qr:
        textbook, fit = consult(problem, problem.fit)
    assert not by_qr.called
    textbook.assert_matches(fit)


@holds(30, problem=one(*ESTIMATORS).flatmap(problems))
def test_a_collinear_column_is_left_out(problem):
    """A multiple of an earlier column is aliased, and the rest is the dense result without it."""
    textbook, fit = consult(problem, lambda: problem.fit(" + I(3 * x1)"))
    assert list(fit.aliased) == ["I(3 * x1)"]
    textbook.assert_matches(fit)


@holds(
    25,
    problem=problems("franzese", data=mixtures(("holes", "missing"), periods=(6, 9))),
    pair=one((1, 0), (0, 1), (1, 1)),
)
def test_franzeses_dummies_are_columns_like_any_other(problem, pair):
    """cdum and tdum give the slopes, and their covariance, of the dense model with dummies."""
    cdum, tdum = map(bool, pair)
    problem = Problem("franzese", problem.data, problem.options, intercept=False)
    sample = problem.sample()
    blocks = [dummies(sample.unit)] * cdum + [dummies(sample.time)[:, int(cdum) :]] * tdum
    textbook, fit = consult(
        problem, lambda: problem.fit(cdum=cdum, tdum=tdum), sample=with_columns(sample, *blocks)
    )
    k, at = len(problem.regressors), [fit.coef.names.index(name) for name in problem.regressors]
    assert len(fit.coef) == len(textbook.estimate.coef)
    textbook.assert_same(
        {"coef": np.asarray(fit.coef)[at], "vcov": np.asarray(fit.vcov)[np.ix_(at, at)]},
        {"coef": textbook.estimate.coef[:k], "vcov": textbook.estimate.vcov[:k, :k]},
    )


@pytest.mark.parametrize(
    ("route", "pairwise", "data"),
    [
        ("common_divisor_meat", True, panels("balanced", units=(2, 4), periods=(5, 12))),
        ("common_divisor_meat", True, panels("balanced", units=(6, 14), periods=(4, 6))),
        ("common_divisor_meat", False, panels("staggered", units=(2, 3), periods=(12, 16))),
        ("tiled_meat", True, panels(["staggered", "holes"], units=(3, 14), periods=(4, 6))),
    ],
    ids=["long", "wide", "casewise", "one tile"],
)
@holds(10, source=st.data())
def test_the_routes_for_small_panels(route, pairwise, data, source):
    """Long, wide, casewise and irregular panels each select a route that gives the dense result."""
    problem = Problem("xtpcse", source.draw(data), {"pairwise": pairwise})
    with watching(panel_covariance, route) as spy:
        textbook, fit = consult(problem, problem.fit)
    assert spy.called
    textbook.assert_matches(fit)


def random_frame(rng, present, regressors):
    unit, time = np.nonzero(present)
    names = ["y", *(f"x{j}" for j in range(1, regressors + 1))]
    values = rng.standard_normal((len(names), len(unit)))
    return pl.DataFrame({"unit": unit, "time": time, **dict(zip(names, values, strict=True))})


@pytest.mark.parametrize(("route", "patterns"), [("pattern_meat", 2), ("tiled_meat", 7)])
@holds(2, seed=SEEDS, extra_units=st.integers(1, 20))
def test_the_routes_for_many_units(route, patterns, seed, extra_units):
    """With more units than a tile holds, few patterns of periods or many give the dense result."""
    rng = np.random.default_rng(seed)
    kinds = np.unpackbits(np.arange(1, 8, dtype=np.uint8)[:, None], axis=1)[:, -3:]
    present = rng.choice(rng.permutation(kinds)[:patterns], 2 * panel_covariance.TILE + extra_units)
    # Many regressors make the pattern route the cheaper one at a size that n × n matrices allow.
    problem = Problem("xtpcse", random_frame(rng, present, 45), {"pairwise": True})
    with watching(panel_covariance, route) as spy:
        textbook, fit = consult(problem, problem.fit)
    assert spy.called
    textbook.assert_matches(fit)


@holds(2, seed=SEEDS, rows=st.integers(760, 800))
def test_qr_by_blocks_of_rows(seed, rows):
    """A design too large for one block of the QR route gives the dense result."""
    data = random_frame(np.random.default_rng(seed), np.ones((1, rows)), 90)
    problem = Problem("lm", data.with_columns(pl.col("x1") + 1000))
    with watching(least_squares.lapack, "dgeqrf") as factorizations:
        textbook, fit = consult(problem, problem.fit)
    assert factorizations.call_count > 1
    textbook.assert_matches(fit)


@holds(
    60,
    data=panels(units=(2, 24), periods=(4, 7)) | panels(units=(2, 4), periods=(60, 70)),
    tile=st.integers(1, 5),
    working_cells=one(2**22, 1),
)
def test_tile_edges(data, tile, working_cells):
    """Both pairwise routes give X'(Σ̂ ⊗ I)X, wherever the edges of the tiles fall."""
    sample = dense.Sample.from_frame(data.sort("unit", "time"))
    X, e, layout = sample.X, sample.y, layout_of(sample)
    unit = np.unique(sample.unit, return_inverse=True)[1]
    omega = dense.sigma(sample, e)[np.ix_(unit, unit)] * (sample.time[:, None] == sample.time)
    expected, tolerance = X.T @ omega @ X, ROUNDING * np.abs(X).T @ np.abs(omega) @ np.abs(X)

    assert_close(panel_covariance.tiled_meat(X, e, layout, tile=tile), expected, tolerance)
    patterns = panel_covariance.find_patterns(layout.mask)
    with mock.patch.object(panel_covariance, "_PATTERN_CELLS", working_cells):
        found = panel_covariance.pattern_meat(X, e, layout, *patterns, tile=tile)
    assert_close(found, expected, tolerance)
