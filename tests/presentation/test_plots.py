"""The data in each plot."""

import datetime as dt
import sys

import numpy as np
import polars as pl
import pytest

from pcsepy import PcseError, lm, pdata_frame, plm, prais, xtpcse
from pcsepy.results.plots import KINDS

pytest.importorskip("matplotlib")

FORMULA, INDEX = "invest ~ mvalue + kstock", ("company", "year")


@pytest.fixture
def holed(grunfeld):
    """Shuffled. None has 1940 or 1941, 1 and 2 share no year, and 3 has 1950 alone."""
    company, year = pl.col("company"), pl.col("year")
    data = grunfeld.filter(
        ~year.is_in([1940, 1941]),
        (company != 1) | (year < 1945),
        (company != 2) | (year >= 1945),
        (company != 3) | ~year.is_in([1949, 1951]),
    )
    return xtpcse(FORMULA, data.sample(fraction=1, shuffle=True, seed=1), INDEX, pairwise=True)


def wide(fit, column="resid"):
    """Units by calendar years, with NaN where there is no row."""
    grid = np.full((10, 20), np.nan)
    for company, year, value in fit.augment().select(*INDEX, column).rows():
        grid[company - 1, year - 1935] = value
    return grid


def panel(units, periods):
    random, size = np.random.default_rng(0), len(units) * len(periods)
    index = {"$i_$": np.repeat(units, len(periods)), "$t_$": periods * len(units)}
    data = {**index, "$x_$": random.normal(size=size), "$y_$": random.normal(size=size)}
    return xtpcse("`$y_$` ~ `$x_$`", data, tuple(index))


def texts(labels):
    return [label.get_text() for label in labels]


def test_coef_shows_the_intervals(ar1):
    axes = ar1.plot("coef").axes[0]
    assert texts(axes.get_yticklabels()) == ["mvalue", "kstock"]
    assert axes.lines[0].get_xydata().tolist() == [[ar1.coef[1], 0], [ar1.coef[2], 1]]
    ends = [segment[:, 0].tolist() for segment in axes.collections[0].get_segments()]
    assert ends == ar1.confint().tolist()[1:]


def test_coef_says_what_it_leaves_out(grunfeld):
    figure = lm("invest ~ I(mvalue > 500) + factor(year)", grunfeld).plot("coef")
    assert texts(figure.axes[0].get_yticklabels()) == ["I(mvalue > 500)TRUE"]
    assert "the intercept and 19 dummy variables" in figure.get_supxlabel()
    for formula, shown in (("invest ~ 1", 1), ("invest ~ factor(year)", 19)):
        assert len(lm(formula, grunfeld).plot("coef").axes[0].lines[0].get_xdata()) == shown


def test_residuals_belong_to_their_unit_and_break_at_gaps(holed):
    panes = holed.plot("residuals").axes
    assert [axes.get_title() for axes in panes] == [str(unit) for unit in range(1, 11)]
    for axes, expected in zip(panes, wide(holed), strict=True):
        x, y = axes.lines[0].get_xydata().T
        assert x[~np.isnan(x)].tolist() == (1935 + np.flatnonzero(~np.isnan(expected))).tolist()
        assert y[~np.isnan(x)].tolist() == expected[~np.isnan(expected)].tolist()
        assert np.nanmax(np.diff(x)) == 1
    third = panes[2].lines[0]
    assert third.get_xdata()[third.get_markevery()].tolist() == [1950]


def test_residuals_of_differences(grunfeld):
    fit = plm(FORMULA, grunfeld, INDEX, model="fd")
    x, y = fit.plot("residuals").axes[1].lines[0].get_xydata().T
    assert (x[0], y.tolist()) == (1936, fit.residuals[19:38].tolist())


def test_many_units_share_a_pane_that_names_the_largest():
    fit = panel([f"_{unit:03}" for unit in range(200)], list(range(6)))
    figure, residuals = fit.plot("residuals"), fit.residuals.reshape(200, 6)
    drawn = figure.axes[0].lines[0].get_ydata()
    assert np.isnan(drawn).sum() == 199
    assert drawn[~np.isnan(drawn)].tolist() == fit.residuals.tolist()
    largest = np.argsort(-(residuals**2).sum(axis=1))[:3]
    assert texts(figure.legends[0].get_texts()) == [f" _{unit:03}" for unit in largest]
    assert figure.axes[0].lines[1].get_ydata().tolist() == residuals[largest[0]].tolist()


def pooled_acf(grid, lags):
    e = grid - np.nanmean(grid)
    return [np.nansum(e[:, k:] * e[:, :-k]) / np.nansum(e**2) for k in range(1, lags + 1)]


def heights(figure):
    return np.array([[bar.get_height() for bar in bars] for bars in figure.axes[0].containers])


def test_acf_before_and_after(grunfeld, ar1):
    grids = wide(lm(FORMULA, grunfeld)), wide(ar1, "innovation")
    assert heights(ar1.plot("acf")) == pytest.approx(np.array([pooled_acf(g, 10) for g in grids]))


def test_acf_without_ar_matches_rows_by_period(holed):
    assert heights(holed.plot("acf")) == pytest.approx(np.array([pooled_acf(wide(holed), 9)]))


def test_correlation_uses_shared_periods_and_is_blank_without_any(holed):
    shown, grid = holed.plot("correlation").axes[0].images[0].get_array(), wide(holed)
    assert np.argwhere(shown.mask).tolist() == [[0, 1], [1, 0]]
    for i, j in np.argwhere(~shown.mask):
        a, b = grid[[i, j]][:, ~np.isnan(grid[i] + grid[j])]
        assert shown[i, j] == pytest.approx(a @ b / np.sqrt((a @ a) * (b @ b)))


def test_correlation_of_a_balanced_panel_is_that_of_sigma(ar1):
    deviations = np.sqrt(ar1.Sigma.values.diagonal())
    shown = ar1.plot("correlation").axes[0].images[0].get_array()
    assert shown.data == pytest.approx(ar1.Sigma.values / np.outer(deviations, deviations))


def test_presence_marks_holes_complete_periods_and_empty_ones(grunfeld):
    from pcsepy.results.plots.presence import ABSENT, COMPLETE, EMPTY, PRESENT

    subset = "year %in% c(1935, 1936, 1939) & !(company == 2 & year == 1936)"
    figure = xtpcse(FORMULA, grunfeld, INDEX, subset=subset).plot("presence")
    mesh = figure.axes[0].collections[0]
    expected = [[COMPLETE, ABSENT if unit == 1 else PRESENT, EMPTY, COMPLETE] for unit in range(10)]
    assert mesh.get_array().tolist() == expected
    assert mesh.get_coordinates()[0, :, 0].tolist() == [1934.5, 1935.5, 1936.5, 1938.5, 1939.5]
    assert "2 of 3 periods" in figure.get_suptitle()


@pytest.mark.parametrize(
    "periods",
    [[dt.date(2000, month, 1) for month in (1, 2, 5)], ["1999Q4", "2000Q1", "2000Q4"]],
)
def test_dates_and_text_keep_their_spacing_and_labels(periods):
    axes = panel(["a", "b"], periods).plot("presence").axes[0]
    assert axes.get_xticks().tolist() == [0, 1, 4]
    assert texts(axes.get_xticklabels()) == list(map(str, periods))


def test_periods_of_unknown_spacing_are_not_joined():
    fit = panel(["a", "b"], ["early", "late", "middle"])
    line = fit.plot("residuals").axes[0].lines[0]
    assert np.isnan(np.diff(line.get_xdata())).all()
    assert line.get_markevery().sum() == 3
    with pytest.raises(PcseError, match="needs adjacent periods"):
        fit.plot("acf")


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("size", [3, 30])
def test_a_figure_draws_names_with_dollars_and_leaves_pyplot_alone(kind, size):
    from matplotlib import pyplot
    from matplotlib.figure import Figure

    # Read as mathematics, each of these names would fail to draw.
    figure = panel([f"${unit}_$" for unit in range(size)], [1, 2, 3, 4]).plot(kind)
    assert isinstance(figure, Figure)
    assert figure._repr_png_().startswith(b"\x89PNG")
    assert pyplot.get_fignums() == []


def test_one_series(grunfeld):
    fit = prais(FORMULA, grunfeld.head(20), "year")
    assert fit.plot("residuals").axes[0].lines[0].get_ydata().tolist() == fit.residuals.tolist()
    assert fit.plot("presence").axes[0].collections[0].get_array().shape == (1, 20)
    with pytest.raises(PcseError, match="this fit has 1"):
        fit.plot("correlation")


def test_what_cannot_be_plotted(grunfeld, ar1):
    with pytest.raises(PcseError, match="Did you mean 'residuals'"):
        ar1.plot("residual")
    for kind in KINDS[1:]:
        with pytest.raises(PcseError, match="no index"):
            lm(FORMULA, grunfeld).plot(kind)
    for kind in ("residuals", "acf", "correlation"):
        with pytest.raises(PcseError, match="fitted to means"):
            plm(FORMULA, pdata_frame(grunfeld, INDEX), model="between").plot(kind)


def test_a_missing_matplotlib_is_named(ar1, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    with pytest.raises(PcseError, match=r"pip install matplotlib.*\[plot\]"):
        ar1.plot("coef")
