"""The lines that the Prais-Winsten commands print below their tables, and store."""

import numpy as np

from pcsepy.errors import count
from pcsepy.numerics.autoregression import durbin_watson
from pcsepy.numerics.prais_winsten import largest_modulus
from pcsepy.results import derived
from pcsepy.results.estimate import Autocorrelation, Thunks
from pcsepy.results.fit import Fit
from pcsepy.results.named_array import NamedArray
from pcsepy.results.summary import wrap

_MOST_ITERATIONS = 8


def _found(fit: Fit) -> Autocorrelation:
    assert fit._estimate.autocorrelation is not None
    return fit._estimate.autocorrelation


def e_autoregression(fit: Fit) -> Thunks:
    found = _found(fit)

    def history() -> NamedArray:
        assert fit.rho is not None
        steps = [str(step) for step in range(len(found.history))]
        return NamedArray(np.array(found.history), steps, fit.rho.names)

    return {
        "history": history,
        "dw_0": lambda: durbin_watson(found.ols_residuals, found.layout),
        "dw": lambda: durbin_watson(
            fit._estimate.regression.innovations, derived.innovation_layout(fit._estimate)
        ),
    }


def e_order(fit: Fit) -> Thunks:
    """What the AR(k) commands store besides."""
    found = _found(fit)
    return {
        "lag": lambda: found.order,
        "rho_se": lambda: fit.rho_se,
        "max_modulus": lambda: largest_modulus(found.coefficients),
        "autocorrelations": lambda: derived.autocorrelations(fit._estimate, found.order),
    }


def iteration_lines(fit: Fit) -> list[str]:
    """Above order 1 a coefficient may exceed 1, so the modulus is shown (Linden, section 7.2)."""
    found, stored = _found(fit), e_autoregression(fit)
    lines = [f"Durbin-Watson: {stored['dw_0']():.6f} original, {stored['dw']():.6f} transformed"]
    if found.by_unit:
        return [f"Stopped after {count(len(found.history) - 1, 'iteration')}.", *lines]
    first_order = found.order == 1
    steps = [
        f"{step}={rho[0] if first_order else largest_modulus(rho):.4f}"
        for step, rho in enumerate(found.history)
    ]
    if len(steps) > _MOST_ITERATIONS:
        steps[_MOST_ITERATIONS - 3 : -2] = ["..."]
    what = "rho" if first_order else "Largest eigenvalue modulus"
    return [*wrap(f"{what} by iteration: ", "  ".join(steps)), *lines]


def order_lines(fit: Fit) -> list[str]:
    table = derived.autocorrelations(fit._estimate, _found(fit).order).values
    rows = [f"{lag:>9}{a:>16.4f}{b:>14.4f}" for lag, (a, b) in enumerate(table, start=1)]
    header = f"{'lag':>9}{'untransformed':>16}{'transformed':>14}"
    return [*iteration_lines(fit), "Residual autocorrelations:", header, *rows]
