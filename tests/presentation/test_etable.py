"""The figures and the rows of a table of models."""

import re

import pytest

from pcsepy import PcseError, coeftest, etable, franzese, lm, pcse, plm, xtgls, xtpcse, xtpraisk
from tests.presentation.reading import Page

FORMULA, INDEX = "invest ~ mvalue + kstock", ("company", "year")


def rows(models, **options):
    """Each row by its name. A row of standard errors is under "se" and the name above."""
    found = {}
    for name, *cells in Page(etable(models, "html", **options)).rows[2:]:
        found[name or f"se {next(reversed(found))}"] = cells
    return found


def test_statas_figures_stand_side_by_side(grunfeld, ar1):
    table = rows([pcse(lm(FORMULA, grunfeld), *INDEX), ar1, lm("invest ~ kstock", grunfeld)])
    assert table["(Intercept)"][:2] == ["-42.714***", "-39.126"]
    assert table["se (Intercept)"][:2] == ["(6.781)", "(30.504)"]
    assert table["mvalue"] == ["0.116***", "0.095***", ""]
    assert table["kstock"] == ["0.231***", "0.306***", "0.477***"]
    assert table["Standard errors"] == ["panel-corrected", "panel-corrected", "conventional"]
    assert table["rho"] == ["", "0.906", ""]
    assert table["N"] == ["200"] * 3
    assert table["R-squared"][:2] == ["0.812", "0.547"]


@pytest.mark.parametrize("type", ["text", "md", "html", "tex"])
def test_every_type_has_the_figures_and_the_notes(ar1, type):
    table = etable({"Main": ar1}, type, digits=5)
    assert isinstance(table, str)
    for part in ("Main", "0.09502", "(0.01299)", "0.90598", "transformed response", "is bounded"):
        assert part in " ".join(table.split())
    assert "is bounded" not in " ".join(etable(ar1, type, notes=False).split())


def test_text_lines_up_decimal_points(ar1):
    lines = etable(ar1, labels={"mvalue": "市场价值"}).replace("市场价值", "12345678").splitlines()
    assert len({line.index(".") for line in lines[4:10]}) == 1


def test_stars_follow_the_p_value(ar1):
    assert ar1.pvalue[0] == pytest.approx(0.1996, abs=1e-4)
    assert rows(ar1, stars=[0.01, 0.2, 0.5])["(Intercept)"] == ["-39.126**"]
    assert "* p < 0.5, ** p < 0.2, *** p < 0.01." in etable(ar1, stars=[0.01, 0.2, 0.5])
    assert "*" not in etable(ar1, stars=())


def test_an_undefined_standard_error_gets_no_stars(ar1):
    table = rows(coeftest(ar1, vcov=-ar1.vcov.values))
    assert (table["mvalue"], table["se mvalue"]) == (["0.095"], ["(NaN)"])


@pytest.mark.parametrize("scale", [1e-14, 1e-5, 1e3, 1e4, 1e12])
@pytest.mark.parametrize("digits", [0, 3])
def test_a_number_of_any_size_can_be_read(grunfeld, scale, digits):
    fit = lm("invest ~ x", grunfeld.with_columns(x=-scale * grunfeld["mvalue"]))
    table = rows(fit, digits=digits, stars=())
    assert float(table["x"][0]) == pytest.approx(fit.coef["x"], rel=0.05, abs=0)
    assert float(table["se x"][0].strip("()")) == pytest.approx(fit.se["x"], rel=0.05, abs=0)


def test_tex_writes_powers_of_ten(grunfeld):
    assert r"$1.4{\times}10^{-10}{}^{***}$" in etable(
        lm("invest ~ I(1e9 * mvalue)", grunfeld), "tex"
    )


def test_effects_are_recognised_however_they_enter(grunfeld):
    models = [
        lm(FORMULA, grunfeld),
        lm(f"{FORMULA} + as.factor(company) + factor(year)", grunfeld),
        xtpcse(FORMULA, grunfeld, INDEX, absorb="company"),
        franzese(FORMULA, grunfeld, INDEX, tdum=True),
        plm(FORMULA, grunfeld, INDEX, effect="twoways"),
        plm(FORMULA, grunfeld, INDEX, model="random"),
        plm(FORMULA, grunfeld, INDEX, model="fd"),
    ]
    table = rows(models, hide_dummies=True, labels={"year": "Year"})
    assert table["company effects"] == ["No", "Yes", "Yes", "No", "Yes", "Random", "Differenced"]
    assert table["Year effects"] == ["No", "Yes", "No", "Yes", "Yes", "No", "No"]
    assert table["mvalue"] == [f"{fit.coef['mvalue']:.3f}***" for fit in models]
    assert not any("factor" in name for name in table)
    assert rows(models[5])["company effects"] == ["Random"]
    shown = rows(models[:3])
    assert shown["company effects"] == ["No", "Yes", "Yes"]
    assert "factor(year)1954" in shown


def test_keep_orders_and_what_is_left_out_is_named(grunfeld):
    fit = lm(f"{FORMULA} + I(mvalue^2) + factor(year)", grunfeld)

    def names(**options):
        return [name for name in rows(fit, **options) if name in fit.coef.names]

    assert names(keep=["kstock", "mvalue"]) == ["kstock", "mvalue"]
    assert names(keep=re.compile("mvalue"), drop="mvalue") == ["I(mvalue^2)"]
    assert names(drop=["factor(year)", "(Intercept)"]) == ["mvalue", "kstock", "I(mvalue^2)"]
    assert "Not shown: (Intercept), kstock and I(mvalue^2)." in etable(fit, keep="mvalue")
    assert rows(fit, keep="mvalue")["year effects"] == ["Yes"]


def test_labels_reach_interactions_and_the_response(grunfeld):
    fit = lm("invest ~ mvalue * log(kstock)", grunfeld)
    labels = {"mvalue": "Value", "log(kstock)": "Capital", "invest": "Investment"}
    assert {"Value", "Capital", "Value:Capital"} <= set(rows(fit, labels=labels))
    assert Page(etable(fit, "html", labels=labels)).rows[1] == ["", "Investment"]


def test_two_coefficients_of_one_name_both_show():
    data = {"y": [1, 2, 4, 3, 7, 9], "a": list("xyxyxy"), "ay": [1, 5, 2, 7, 3, 4]}
    fit = lm("y ~ a + ay", data)

    def cells(**options):
        page = Page(etable(fit, "html", stars=(), **options))
        return [row[1] for row in page.rows if row[0] == "ay"]

    assert cells() == [f"{b:.3f}" for b in fit.coef.values[1:]]
    assert cells(hide_dummies=True) == [f"{fit.coef[2]:.3f}"]


def test_an_aliased_coefficient_is_not_a_blank(grunfeld):
    models = [lm("invest ~ time", grunfeld), lm("invest ~ year + time", grunfeld)]
    assert rows(models)["time"][1] == "aliased"


def test_rho_of_each_kind(grunfeld, ar1):
    ar2 = xtpraisk(FORMULA, grunfeld, INDEX, lag=2)
    table = rows([ar1, ar2, xtgls(FORMULA, grunfeld, INDEX, corr="psar1")])
    assert table["rho1"] == ["0.906", f"{ar2.rho[0]:.3f}", "by unit"]
    assert table["rho2"] == ["", f"{ar2.rho[1]:.3f}", ""]
    assert table["R-squared"][2] == ""


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"models": []}, "no models"),
        ({"models": ["fit"]}, "needs a fitted model"),
        ({"type": "latex"}, "'text', 'md', 'html' or 'tex'"),
        ({"keep": "mvlaue"}, "Did you mean 'mvalue'"),
        ({"drop": [1]}, "names or compiled patterns"),
        ({"digits": -1}, "whole number"),
        ({"stars": [5]}, "p-values"),
        ({"labels": ["a"]}, "dict"),
        ({"hide_dummies": "year"}, "True or False"),
    ],
)
def test_bad_options(ar1, options, message):
    with pytest.raises(PcseError, match=message):
        etable(**{"models": ar1, **options})
