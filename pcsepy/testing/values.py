"""The numbers in a drawn panel."""

import numpy as np
from numpy.typing import NDArray


def panel_values(seed: int, persistence: float, N: int, T: int, k: int) -> NDArray[np.float64]:
    """y, x1, …, xk for every unit and period, as an N × T × (1 + k) array of two decimals.

    Each series has its own random stream, so that a cell's regressors and error do not depend on
    N, T or k, and a failure that a cell causes survives shrinking.
    """

    def series(unit: int, column: int) -> NDArray[np.float64]:
        return np.random.default_rng([seed, unit, column]).standard_normal(T)

    common = [series(0, column) for column in range(k + 1)]
    values = np.empty((N, T, k + 1))
    for unit in range(N):
        for column in range(k + 1):
            values[unit, :, column] = series(unit + 1, column) + 0.7 * common[column]
        values[unit, :, 0] *= 1 + unit % 3 / 2
    for period in range(1, T):
        values[:, period, 0] += persistence * values[:, period - 1, 0]
    values[:, :, 0] += 1 + values[:, :, 1:].sum(axis=2)
    return values.round(2)
