"""What a study needs from the source of its panels, and where its random numbers come from."""

import numbers
from collections.abc import Mapping
from typing import Protocol

import numpy as np

from pcsepy.data.panel import Panel
from pcsepy.errors import PcseError

Seed = int | np.random.SeedSequence | np.random.Generator | None

# These fix which random numbers each replication gets, so a change alters every seeded study.
_MOST_IN_BLOCK = 32
_BLOCK_CELLS = 2**18


class Draws(Protocol):
    @property
    def truth(self) -> Mapping[str, float]:
        """The coefficients that the response is drawn with, by term."""

    @property
    def cells(self) -> int:
        """The size of one draw's arrays."""

    def panels(self, random: np.random.Generator, size: int) -> list[Panel]:
        """Independent draws."""


def block_size(draws: Draws) -> int:
    """How many panels are drawn at once. It depends on neither the replications nor the workers."""
    return max(1, min(_MOST_IN_BLOCK, _BLOCK_CELLS // draws.cells))


def generator(seed: object) -> np.random.Generator:
    if seed is None or isinstance(seed, np.random.SeedSequence | np.random.Generator):
        return np.random.default_rng(seed)
    if isinstance(seed, numbers.Integral) and not isinstance(seed, bool) and int(seed) >= 0:
        return np.random.default_rng(int(seed))
    raise PcseError(
        f"seed must be an integer that is not negative, a numpy Generator or None, not {seed!r}."
    )


def block_generator(entropy: int, block: int) -> np.random.Generator:
    """Each block has a stream of its own, so blocks can be drawn anywhere and in any order."""
    return np.random.default_rng(np.random.SeedSequence(entropy, spawn_key=(block,)))
