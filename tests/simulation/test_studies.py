"""The manual's tables are those that its scripts print. One size of each study is run."""

import runpy
from pathlib import Path

import numpy as np
import pytest

VIGNETTES = Path(__file__).resolve().parents[2] / "vignettes"


def script_and_page(script, page):
    return runpy.run_path(str(VIGNETTES / "studies" / script)), (VIGNETTES / page).read_text(
        "utf-8"
    )


def table_under(header, page):
    assert header in page
    return page.partition(header + "\n")[2].partition("\n\n")[0].splitlines()


def test_beck_katz():
    script, page = script_and_page("beck_katz.py", "beck-katz.md")
    rows, table = table_under(script["HEADER"], page), script["study"](15, 20)
    assert len(rows) == len(script["UNITS"]) * len(script["PERIODS"])
    assert script["line"](table) in rows

    # For large T, OLS understates the slope's variance by the factor tr(Σ Σ_x) / tr(Σ).
    spread, correlations = np.linspace(0.7, 1.3, 15), 0.5 + 0.5 * np.eye(15)
    expected = 100 * np.sqrt(spread @ correlations**2 @ spread / (spread @ spread))
    ols = table.filter(estimator="OLS").row(0, named=True)
    assert abs(ols["overconfidence"] - expected) < 3 * ols["overconfidence_mcse"]

    pytest.importorskip("matplotlib")
    parks = script["figure"](table).axes[2].containers[1]
    assert parks.get_label() == "Parks"
    assert parks[0].get_ydata().tolist() == [100 * table["coverage"][1]]


def test_ar_k():
    script, page = script_and_page("ar_k.py", "ar-k.md")
    rho = (0.3, 0.2, 0.4)
    with pytest.warns(match="(?s)failed in 1 of 1,000.*not stationary"):
        lines = script["lines"](rho, 20, script["study"](rho, 20))
    for header, line in zip(script["HEADERS"], lines, strict=True):
        rows = table_under(header, page)
        assert len(rows) == len(script["PROCESSES"]) * len(script["PERIODS"])
        assert line in rows
