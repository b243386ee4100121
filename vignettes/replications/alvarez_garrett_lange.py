"""Alvarez, Garrett and Lange (1991): growth, left government and the organisation of labour.

The figures are the output of R's pcse 1.9.1.1, not the journal's table. The year dummies are
fitted, and not printed.
"""

from pcsepy import datasets, lm, pcse

FORMULA = "growth ~ lagg1 + opengdp + openex + openimp + central + leftc + inter + as.factor(year)"
BALANCED = {
    "(Intercept)": (5.96889, 0.8929762),
    "lagg1": (0.05031487, 0.1518819),
    "opengdp": (-0.002330192, 0.001790462),
    "openex": (0.002007531, 0.001144945),
    "openimp": (-0.0006089164, 0.001655055),
    "central": (-0.7635633, 0.2656939),
    "leftc": (-0.02471232, 0.0066818),
    "inter": (0.01286831, 0.002946969),
}
CASEWISE = {
    "(Intercept)": (6.198165, 0.721172),
    "lagg1": (-0.007294523, 0.1234536),
    "opengdp": (-0.001961503, 0.001242691),
    "openex": (0.002214708, 0.0007818321),
    "openimp": (-0.0009137211, 0.00119065),
    "central": (-0.8426501, 0.264484),
    "leftc": (-0.02838663, 0.006387038),
    "inter": (0.01452139, 0.002829331),
}
PAIRWISE = {
    "(Intercept)": (6.198165, 0.8725525),
    "lagg1": (-0.007294523, 0.1506921),
    "opengdp": (-0.001961503, 0.001814436),
    "openex": (0.002214708, 0.001146388),
    "openimp": (-0.0009137211, 0.001656453),
    "central": (-0.8426501, 0.2445008),
    "leftc": (-0.02838663, 0.007017577),
    "inter": (0.01452139, 0.003070998),
}

for title, data, pairwise, from_r in (
    ("Balanced", "agl", False, BALANCED),
    ("Unbalanced, casewise", "aglUn", False, CASEWISE),
    ("Unbalanced, pairwise", "aglUn", True, PAIRWISE),
):
    ols = lm(FORMULA, datasets.load(data))
    fit = pcse(ols, groupN="country", groupT="year", pairwise=pairwise)
    print(f"\n{title}: R's output, not the journal's table")
    print(f"{'':24}{'R coef':>15}{'pcsepy':>15}{'R se':>15}{'pcsepy':>15}")
    for term, (coef, se) in from_r.items():
        print(f"{term:24}{coef:15.7g}{fit.coef[term]:15.7g}{se:15.7g}{fit.se[term]:15.7g}")
