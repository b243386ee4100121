"""The engine's description of a dense Sample, for the properties that call `numerics`."""

import numpy as np

from pcsepy.numerics.layout import Layout


def layout_of(sample):
    """The sample's rows must be sorted by unit and time."""
    units, unit = np.unique(sample.unit, return_inverse=True)
    clock, period = np.unique(sample.time, return_inverse=True)
    return Layout(unit, period, len(units), len(clock), clock)
