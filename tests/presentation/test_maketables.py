"""A Fit in maketables.ETable."""

import pytest

from pcsepy import xtpcse

maketables = pytest.importorskip("maketables")


def test_the_coefficient_table(ar1):
    table = ar1.__maketables_coef_table__
    assert list(table.index) == ar1.coef.names
    ours = ar1.tidy().drop("term").rows()
    assert list(table[["b", "se", "t", "p", "ci95l", "ci95u"]].itertuples(index=False)) == ours
    assert table[["ci90l", "ci90u"]].to_numpy().tolist() == ar1.confint(0.9).tolist()


def test_etable_reads_the_fits(grunfeld, ar1):
    within = xtpcse("invest ~ mvalue", grunfeld, ("company", "year"), absorb="company")
    table = maketables.ETable([ar1, within])
    rows = {name: cells.tolist() for (_, name), cells in table.df.iterrows()}
    assert rows["mvalue"][0].split() == ["0.095***", "(0.013)"]
    assert rows["company"] == ["-", "x"]
    assert rows["Observations"] == ["200", "200"]
    assert rows["rho"] == ["0.906", "-"]
    assert rows["S.E. type"] == ["panel-corrected"] * 2
    assert rows["R²"][0] == "0.547"
    assert "invest" in table.make(type="tex")


def test_further_statistics(ar1):
    keys = ("n_groups", "df_resid", "aic", "unknown")
    assert [ar1.__maketables_stat__(key) for key in keys] == [10, 197, None, None]
