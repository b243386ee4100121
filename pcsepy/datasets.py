"""Example data: ``datasets.load("grunfeld")``."""

from pcsepy.data.datasets import load

__all__ = ["load"]


def __dir__() -> list[str]:
    return __all__
