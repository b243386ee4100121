"""OLS, Parks and panel-corrected standard errors over N and T.

Prints the table of beck-katz.md, and writes beck_katz.png to the working directory.
"""

from functools import partial

import polars as pl

from pcsepy import Scenario, lm, monte_carlo, xtgls, xtpcse

UNITS = (5, 10, 15)
PERIODS = (20, 30, 40, 80, 160)
REPS = 1000
ESTIMATORS = {
    "OLS": partial(lm, "y ~ x1"),
    "Parks": partial(xtgls, "y ~ x1", panels="correlated"),
    "PCSE": partial(xtpcse, "y ~ x1"),
}
HEADER = (
    "| N | T | coverage: OLS | Parks | PCSE | overconfidence: OLS | Parks | PCSE "
    "| RMSE: OLS | Parks |\n" + "|--:" * 10 + "|"
)


def study(n, t):
    scenario = Scenario(n, t, correlation=0.5, x_correlation=0.5, heteroskedasticity=0.3)
    table = monte_carlo(scenario, ESTIMATORS, reps=REPS, seed=1000 * n + t)
    assert table["failed"].sum() == 0
    return table.filter(term="x1").with_columns(N=n, T=t)


def line(table):
    def cells(measure, scale, digits):
        pairs = table.select(measure, f"{measure}_mcse").rows()
        return [f"{scale * value:.{digits}f} ({scale * mcse:.{digits}f})" for value, mcse in pairs]

    measures = cells("coverage", 100, 1) + cells("overconfidence", 1, 0) + cells("rmse", 1, 3)[:2]
    return f"| {table['N'][0]} | {table['T'][0]} | {' | '.join(measures)} |"


def figure(results):
    from matplotlib.figure import Figure

    drawing = Figure(figsize=(9, 5.6), layout="constrained")
    axes = drawing.subplots(2, len(UNITS), sharex=True, sharey="row")
    styles = {"OLS": ("#E69F00", "s"), "Parks": ("#CC3311", "^"), "PCSE": ("#0072B2", "o")}
    measures = [("coverage", 100, 95, "Coverage (%)"), ("overconfidence", 1, 100, "Overconfidence")]
    for row, (measure, scale, ideal, label) in zip(axes, measures, strict=True):
        row[0].set_ylabel(label)
        for panel, n in zip(row, UNITS, strict=True):
            panel.axhline(ideal, color="0.4", linestyle=":", linewidth=1)
            for name, (colour, marker) in styles.items():
                part = results.filter(estimator=name, N=n)
                values, reach = scale * part[measure], 2 * scale * part[f"{measure}_mcse"]
                panel.errorbar(
                    part["T"], values, reach, color=colour, marker=marker, markersize=4, label=name
                )
            panel.set_xscale("log")
            panel.set_xticks(PERIODS, map(str, PERIODS))
            panel.minorticks_off()
            panel.spines[["top", "right"]].set_visible(False)
    for top, bottom, n in zip(*axes, UNITS, strict=True):
        top.set_title(f"N = {n}")
        bottom.set_xlabel("T")
    axes[0, 0].legend(frameon=False, loc="lower right")
    return drawing


if __name__ == "__main__":
    tables = [study(n, t) for n in UNITS for t in PERIODS]
    print(HEADER, *map(line, tables), sep="\n")
    figure(pl.concat(tables)).savefig("beck_katz.png", dpi=110)
