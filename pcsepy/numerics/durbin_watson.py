"""The null distribution of Durbin and Watson's d = e'Ae / e'e, with no n × n matrix.

A is D'D for the first differences D, and M = I − QQ' makes the residuals.
"""

import math

import numpy as np
from scipy import special

from pcsepy.numerics.arrays import Floats

_STEP = 0.04
_NODES = 64
_FARTHEST = 80.0


def normal_tails(statistic: float, basis: Floats) -> tuple[float, float]:
    """P(d ≤ statistic) and P(d ≥ statistic), by the normal with d's exact mean and variance."""
    n, k = basis.shape
    changes = np.diff(basis, axis=0)
    inner = changes.T @ changes
    first = 2 * (n - 1) - np.trace(inner)  # tr MA
    applied = np.diff(changes, axis=0, prepend=0, append=0)
    second = 2 * (3 * n - 4) - 2 * np.sum(applied**2) + np.sum(inner**2)  # tr (MA)²
    mean = first / (n - k)
    z = (statistic - mean) / math.sqrt(2 * (second - first * mean) / ((n - k) * (n - k + 2)))
    return float(special.ndtr(z)), float(special.ndtr(-z))


def exact_tails(statistic: float, basis: Floats) -> tuple[float, float]:
    """The same under normal errors, exactly: d ≤ c when e'(A − c)e ≤ 0.

    The cosine transform makes A diagonal. The smaller tail is computed, so that it keeps its
    digits however small it is.
    """
    from scipy.fft import dct

    n = len(basis)
    roots = 4 * np.sin(np.pi * np.arange(n) / (2 * n)) ** 2 - statistic
    rotated = dct(basis, norm="ortho", axis=0)
    if roots @ (1 - np.sum(rotated**2, axis=1)) > 0:
        lower = _positive(-roots, rotated)
        return lower, 1 - lower
    upper = _positive(roots, rotated)
    return 1 - upper, upper


def _positive(roots: Floats, basis: Floats) -> float:
    """P(u'M diag(roots) Mu > 0) for standard normal u.

    It is (1/π) ∫ Re[m(s)/s] dt along s = c + it, where m is the moment generating function and
    c is near the saddle point. With t = scale · sinh(v), the trapezoid rule converges
    exponentially.
    """
    if roots.max() <= 1e-14:
        return 0.0
    pole = 1 / (2 * roots.max())
    candidates = pole * special.expit(np.linspace(-9, 3, 49))
    heights = _log_generating(candidates, roots, basis).real - np.log(candidates)
    centre, height = candidates[heights.argmin()], heights.min()
    curvature = 2 * np.sum((roots / (1 - 2 * centre * roots)) ** 2) + centre**-2
    scale, total = curvature**-0.5, 0.0
    for start in np.arange(0, _FARTHEST, _STEP * _NODES):
        v = start + _STEP * (np.arange(_NODES) + 0.5)
        s = centre + 1j * scale * np.sinh(v)
        terms = np.exp(_log_generating(s, roots, basis) - height) / s * np.cosh(v)
        total += terms.real.sum()
        if abs(terms[-1]) < 1e-16:
            break
    return float(np.clip(total * scale * _STEP / math.pi * math.exp(height), 0, 1))


def _log_generating(points: np.ndarray, roots: Floats, basis: Floats) -> np.ndarray:
    """log m(s) = −½ [log det B + log det Q'B⁻¹Q], with B = I − 2s diag(roots).

    Both matrices have a positive definite real part. So every eigenvalue lies in the right
    half-plane, where the principal logarithm is continuous.
    """
    logs = np.empty(len(points), dtype=np.complex128)
    for place, s in enumerate(points):
        diagonal = 1 - 2 * s * roots
        values = np.linalg.eigvals((basis.T / diagonal) @ basis).astype(np.complex128)
        logs[place] = np.log(diagonal).sum() + np.log(values).sum()
    return -logs / 2
