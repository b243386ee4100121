"""Whitten and Williams (2011): government ideology and defence spending.

The figures are the output of R's panelAR 0.1, not the journal's table.
"""

from pcsepy import datasets, panelAR

FORMULA = (
    "milex_gdp ~ lag_milex_gdp + GOV_rl + gthreat + GOV_min + GOV_npty + election_yr + "
    "lag_real_GDP_gr + cinclag + lag_alliance + lag_cinc_ratio + lag_us_change_milex_gdp"
)
FROM_R = {
    "(Intercept)": (0.1215313, 0.08855704),
    "lag_milex_gdp": (0.9317542, 0.01833043),
    "GOV_rl": (-0.001616662, 0.000843579),
    "gthreat": (0.005354265, 0.002848294),
    "GOV_min": (0.03633879, 0.0317194),
    "GOV_npty": (0.00877349, 0.01102396),
    "election_yr": (0.008575746, 0.02645475),
    "lag_real_GDP_gr": (0.61032, 0.5452297),
    "cinclag": (1.371223, 2.233456),
    "lag_alliance": (0.01949616, 0.03573303),
    "lag_cinc_ratio": (-0.03132053, 0.06581445),
    "lag_us_change_milex_gdp": (0.05805405, 0.02707408),
}

data = datasets.load("WhittenWilliams")
fit = panelAR(
    FORMULA, data, "ccode", "year", autoCorr="psar1", panelCorrMethod="pcse", complete_case=True
)

print("R's output, not the journal's table")
print(f"{'':26}{'R coef':>15}{'pcsepy':>15}{'R se':>15}{'pcsepy':>15}")
for term, (coef, se) in FROM_R.items():
    print(f"{term:26}{coef:15.7g}{fit.coef[term]:15.7g}{se:15.7g}{fit.se[term]:15.7g}")
