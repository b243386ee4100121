"""Panel-corrected against Driscoll-Kraay standard errors, under AR(2) and AR(3) errors.

Prints the tables of ar-k.md.
"""

from functools import partial

from pcsepy import Scenario, coeftest, lm, monte_carlo, vcovSCC, xtpraisk

PROCESSES = ((0.4, 0.2), (0.5, -0.4), (0.7, 0.2), (0.4, 0.2, 0.1), (0.3, 0.2, 0.4))
PERIODS = (20, 50, 100)
REPS = 1000


def driscoll_kraay(estimator, panel, maxlag=None):
    fit = estimator("y ~ x1", panel)
    return coeftest(fit, vcov=vcovSCC(fit, maxlag=maxlag))


def study(rho, t):
    estimators = {
        "PW(k), PCSE": partial(xtpraisk, "y ~ x1", lag=len(rho)),
        "PW(1), PCSE": partial(xtpraisk, "y ~ x1", lag=1),
        "PW(k), DK": partial(driscoll_kraay, partial(xtpraisk, lag=len(rho))),
        "OLS, DK": partial(driscoll_kraay, lm),
        "OLS, DK T/5": partial(driscoll_kraay, lm, maxlag=t // 5),
    }
    scenario = Scenario(
        10, t, rho=rho, correlation=0.5, heteroskedasticity=0.3, x_correlation=0.5, x_rho=0.7
    )
    seed = 1000 * PROCESSES.index(rho) + t
    return monte_carlo(scenario, estimators, reps=REPS, seed=seed).filter(term="x1")


def lines(rho, t, table):
    """One line of the table of coverage, and one of the table of RMSE and failures."""

    def cells(rows, measure, scale, digits):
        pairs = rows.select(measure, f"{measure}_mcse").rows()
        return [f"{scale * value:.{digits}f} ({scale * mcse:.{digits}f})" for value, mcse in pairs]

    labels = [", ".join(map(str, rho)), str(t)]
    coverage = cells(table, "coverage", 100, 1)
    rest = cells(table[[0, 3]], "overconfidence", 1, 0) + cells(table[[0, 1, 3]], "rmse", 1, 3)
    rest.append(str(table["failed"].max()))
    return [f"| {' | '.join(labels + part)} |" for part in (coverage, rest)]


HEADERS = (
    "| rho | T | PW(k), PCSE | PW(1), PCSE | PW(k), DK | OLS, DK | OLS, DK T/5 |\n|---"
    + "|--:" * 6
    + "|",
    "| rho | T | overconfidence: PW(k), PCSE | OLS, DK | RMSE: PW(k) | PW(1) | OLS | failed |\n|---"
    + "|--:" * 7
    + "|",
)

if __name__ == "__main__":
    results = [lines(rho, t, study(rho, t)) for rho in PROCESSES for t in PERIODS]
    for header, rows in zip(HEADERS, zip(*results, strict=True), strict=True):
        print(header, *rows, "", sep="\n")
