"""Count messages by kind, so that thousands can be reported in a few lines."""

import re
from collections import Counter
from dataclasses import dataclass, field
from functools import lru_cache

_MOST_KINDS_SHOWN = 5
_NUMBER = r"-?\b\d[\d,.]*(?:e[-+]?\d+)?"
_NUMBERS = re.compile(rf"{_NUMBER}(?:(?: | and ){_NUMBER})*(?: more)?")


@lru_cache(maxsize=1024)
def _kind(message: str) -> str:
    """Messages that differ only in their numbers, lists of numbers and plurals are of one kind."""
    return re.sub(r"s\b", "", _NUMBERS.sub("#", message))


@dataclass
class Tally:
    fits: int = 0
    """How many had any message."""
    kinds: Counter[str] = field(default_factory=Counter)
    examples: dict[str, str] = field(default_factory=dict)
    """The first message of each kind."""

    def add(self, messages: list[str]) -> None:
        """Those of one fit."""
        self.fits += 1
        for kind, message in {_kind(message): message for message in messages}.items():
            self.kinds[kind] += 1
            self.examples.setdefault(kind, message)

    def extend(self, later: "Tally") -> None:
        self.fits += later.fits
        self.kinds.update(later.kinds)
        self.examples = later.examples | self.examples

    def __str__(self) -> str:
        ranked = self.kinds.most_common()
        lines = [f"  {n:,} like: {self.examples[kind]}" for kind, n in ranked[:_MOST_KINDS_SHOWN]]
        if rest := ranked[_MOST_KINDS_SHOWN:]:
            lines.append(f"  {sum(n for _, n in rest):,} of other kinds")
        return "\n".join(lines)
