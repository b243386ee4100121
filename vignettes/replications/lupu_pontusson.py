"""Lupu and Pontusson (2011): the structure of inequality and redistribution.

The figures are the output of R's panelAR 0.1, not the journal's table.
"""

import polars as pl

from pcsepy import datasets, panelAR

FORMULA = (
    "redist ~ redist.lag + ratio9050 + ratio5010 + turnout + fempar + propind + pvoc + union "
    "+ unempl"
)
FROM_R = {
    "(Intercept)": (-3.26666, 11.15944),
    "redist.lag": (0.5065758, 0.1265228),
    "ratio9050": (3.810439, 3.359762),
    "ratio5010": (-4.768331, 2.063274),
    "turnout": (0.09781315, 0.03643661),
    "fempar": (0.09133651, 0.05463727),
    "propind": (0.07252755, 2.544642),
    "pvoc": (0.01860401, 0.03667688),
    "union": (0.08861634, 0.03735878),
    "unempl": (0.1241478, 0.1344337),
}

# Redistribution is surveyed at uneven intervals, so time counts each country's surveys.
surveys = datasets.load("LupPon").drop_nulls("redist").sort("id", "year")
surveys = surveys.with_columns(
    pl.int_range(1, pl.len() + 1).over("id").alias("time"),
    pl.col("redist").shift().over("id").alias("redist.lag"),
)
fit = panelAR(
    FORMULA,
    surveys,
    "id",
    "time",
    autoCorr="ar1",
    panelCorrMethod="pcse",
    rho_na_rm=True,
    bound_rho=True,
)

print("R's output, not the journal's table")
print(f"{'':24}{'R coef':>15}{'pcsepy':>15}{'R se':>15}{'pcsepy':>15}")
for term, (coef, se) in FROM_R.items():
    print(f"{term:24}{coef:15.7g}{fit.coef[term]:15.7g}{se:15.7g}{fit.se[term]:15.7g}")
print(f"{'rho':24}{-0.0333677:15.7g}{fit.rho[0]:15.7g}")
