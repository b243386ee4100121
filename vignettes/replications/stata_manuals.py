"""The ten tables of Stata's manual entries for xtpcse and xtgls, on Grunfeld's firms."""

import polars as pl

from pcsepy import datasets, pdata_frame, xtgls, xtpcse


def beside(command, fit, coef, se):
    """Print our figures to as many decimals as the manual gives. The constant comes first."""
    print(f"\n. {command}")
    print(f"{'':12}{'Stata coef':>13}{'pcsepy':>13}{'Stata se':>13}{'pcsepy':>13}")
    for term, *printed in zip(fit.coef.names, coef.split(), se.split(), strict=True):
        pairs = zip(printed, (fit.coef[term], fit.se[term]), strict=True)
        cells = (f"{text:>13}{ours:13.{len(text.partition('.')[2])}f}" for text, ours in pairs)
        print(f"{term:12}{''.join(cells)}")


# Stata holds these data in single precision, which moves the last digit.
single = {pl.Float64: pl.Float32}
grunfeld = pdata_frame(datasets.load("grunfeld").cast(single), ("company", "year"))
invest2 = pdata_frame(datasets.load("invest2").cast(single), ("company", "time"))

beside(
    "xtpcse invest mvalue kstock",
    xtpcse("invest ~ mvalue + kstock", grunfeld),
    coef="-42.71437 0.1155622 0.2306785",
    se="6.780965 0.0072124 0.0278862",
)
beside(
    "xtpcse invest mvalue kstock, correlation(ar1)",
    xtpcse("invest ~ mvalue + kstock", grunfeld, correlation="ar1"),
    coef="-39.12569 0.0950157 0.306005",
    se="30.50355 0.0129934 0.0603718",
)
beside(
    "xtpcse invest mvalue kstock, correlation(psar1) rhotype(tscorr)",
    xtpcse("invest ~ mvalue + kstock", grunfeld, correlation="psar1", rhotype="tscorr"),
    coef="-58.18714 0.1052613 0.3386743",
    se="12.63687 0.0086018 0.0367568",
)
beside(
    "xtpcse invest mvalue kstock, correlation(ar1) hetonly",
    xtpcse("invest ~ mvalue + kstock", grunfeld, correlation="ar1", hetonly=True),
    coef="-39.12569 0.0950157 0.306005",
    se="26.16935 0.0130872 0.061432",
)
beside(
    "xtgls invest mvalue kstock, panels(correlated)",
    xtgls("invest ~ mvalue + kstock", grunfeld, panels="correlated"),
    coef="-39.84382 0.1127515 0.2231176",
    se="1.717563 0.0022364 0.0057363",
)
beside(
    "xtgls invest market stock, panels(heteroskedastic)",
    xtgls("invest ~ market + stock", invest2, panels="heteroskedastic"),
    coef="-36.2537 0.0949905 0.3378129",
    se="6.124363 0.007409 0.0302254",
)
beside(
    "xtgls invest market stock, panels(correlated)",
    xtgls("invest ~ market + stock", invest2, panels="correlated"),
    coef="-38.36128 0.0961894 0.3095321",
    se="5.344871 0.0054752 0.0179851",
)
beside(
    "xtgls invest market stock, panels(correlated) igls",
    xtgls("invest ~ market + stock", invest2, panels="correlated", igls=True),
    coef="-2.216508 0.023631 0.1709472",
    se="1.958845 0.004291 0.0152526",
)
beside(
    "xtgls invest market stock, panels(heteroskedastic) corr(ar1)",
    xtgls("invest ~ market + stock", invest2, panels="heteroskedastic", corr="ar1"),
    coef="-18.96238 0.0744315 0.2874294",
    se="17.64943 0.0097937 0.0475391",
)
beside(
    "xtgls invest market stock, panels(iid) corr(psar1)",
    xtgls("invest ~ market + stock", invest2, panels="iid", corr="psar1"),
    coef="-10.1246 0.0934343 0.3838814",
    se="34.06675 0.0097783 0.0416775",
)
