"""fixef, ranef and pdim, beyond what is recorded from R."""

import pickle

import numpy as np
import polars as pl
import pytest
from numpy.testing import assert_allclose

from pcsepy import PcseError, PcseWarning, fixef, lm, pdim, pggls, plm, ranef, vcovHC

FORMULA = "y ~ x1 + x2"


def test_the_summary_is_that_of_dummies(gapped):
    table = fixef(plm(FORMULA, gapped)).summary()
    ols = lm("y ~ factor(unit) + x1 + x2 - 1", gapped).tidy().head(len(table))
    assert_allclose(table.values, ols.select("estimate", "std_error", "statistic", "p_value"))
    assert pickle.loads(pickle.dumps(fixef(plm(FORMULA, gapped)))).se.names == table.names


def test_robust_standard_errors_agree_with_r(balanced):
    """R: attr(fixef(plm(y ~ x1 + x2, balanced), vcov = vcovHC), "se")."""
    effects = fixef(plm(FORMULA, balanced), vcov=vcovHC)
    assert effects.se[:3].round(7).tolist() == [0.5124059, 0.5709000, 0.5477943]


def test_the_effects_of_pggls_agree_with_r(balanced):
    """R: fixef(pggls(y ~ x1 + x2, balanced))."""
    effects = fixef(pggls(FORMULA, balanced))
    assert effects[:3].round(8).tolist() == [-0.07330994, 2.14441541, 0.16298542]
    assert effects.se[:3].round(7).tolist() == [0.4513792, 0.4702136, 0.4576354]


def test_weighted_two_way_effects_are_the_dummies_in_the_residuals(balanced):
    fit = plm(FORMULA, balanced, effect="twoways", weights="w")
    left = balanced.with_columns(left=fit.response() - fit.model_matrix() @ fit.coef.values)
    effects = fixef(fit, "twoways")
    assert_allclose(effects.values, lm("left ~ factor(unit) + factor(year)", left).fitted)
    assert effects.names[:2] == ["1-2001", "1-2002"]
    assert "R's plm gives other figures" in repr(effects).replace("\n      ", " ")


def test_effects_in_separate_parts_of_a_panel_are_not_split(balanced):
    parts = balanced.filter((pl.col("unit") < 7) == (pl.col("year") < 2005))
    with pytest.raises(PcseError, match="only the sums"):
        fixef(plm(FORMULA, parts, effect="twoways"))


def test_options_that_do_not_apply(balanced):
    with pytest.raises(PcseError, match="only individual effects"):
        fixef(plm(FORMULA, balanced), effect="time")
    with pytest.raises(PcseError, match="this is from lm"):
        ranef(lm(FORMULA, balanced))
    with pytest.warns(PcseWarning, match="vcov is not used"):
        fixef(plm(FORMULA, balanced, effect="twoways"), vcov=np.eye(2))


def test_pdim_counts_all_rows_of_data_and_the_used_rows_of_a_fit(gapped):
    assert repr(pdim(gapped)) == "Unbalanced Panel: n = 15, T = 1-10, N = 127"
    with pytest.warns(PcseWarning, match="swapped"):
        assert pdim(gapped, ("year", "unit")).nT.T == 15
    assert pdim(plm(FORMULA, gapped)).nT["N"] == len(gapped.drop_nulls(["y", "x1", "x2"]))
    with pytest.raises(PcseError, match="panel index"):
        pdim(lm(FORMULA, gapped))
