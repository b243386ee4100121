"""The order of text in R's English locale, whatever the locale of this process.

R sorts by the Unicode Collation Algorithm: first by letters, then by accents, then by case.
The tables here cover Latin script and usual punctuation. Other scripts follow in code-point order.
"""

import unicodedata
from collections.abc import Callable

# Capitals stand for the characters that are not listed: Punctuation, Symbols, Currencies, Letters.
_ORDER = (
    "\t\n\v\f\r _-‐‒–—,;:!¡?¿.·'‘’‚‹›\"“”„«»()[]{}§¶@*/\\&#%‰†‡•P`´¨^¯°©®+±÷×<=>¬|¦~−S¤¢$£¥€C"
    "0123456789abcdeəfghiıjklmnŋopqrstuvwxyzþL"
)
_RANK = {character: chr(rank) for rank, character in enumerate(_ORDER, start=1)}
_ACCENTS = "\u0301\u0300\u0306\u0302\u030c\u030a\u0308\u030b\u0303\u0307\u0338\u0327\u0328\u0304"
_NO_ACCENT = "\x01"
# Letters that sort as accented ones although Unicode does not decompose them.
_SPELLINGS = {
    "ß": "s\u036fs",
    "æ": "a\u036fe",
    "œ": "o\u036fe",
    "ø": "o\u0338",
    "ł": "l\u0335",
    "đ": "d\u0335",
    "ħ": "h\u0335",
    "ð": "d\u036f",
    "й": "й",
}


def _parts(character: str) -> str:
    """A character as lower-case letters and accents. Control characters do not count."""
    if character not in _RANK and unicodedata.category(character) in ("Cc", "Cf"):
        return ""
    lower = character.lower()
    if lower in _RANK:
        return lower
    return _SPELLINGS.get(lower) or unicodedata.normalize("NFKD", character).lower()


def _letter(part: str) -> str:
    if unicodedata.combining(part):
        return ""
    if part in _RANK:
        return _RANK[part]
    category = unicodedata.category(part)
    group = "C" if category == "Sc" else category[0] if category[0] in "PS" else "L"
    return _RANK[group] + part


def _accent(part: str) -> str:
    if not unicodedata.combining(part):
        return _NO_ACCENT
    return chr(2 + _ACCENTS.index(part)) if part in _ACCENTS else part


def _case(character: str) -> str:
    variant = unicodedata.decomposition(character).startswith("<")
    return str(2 * character.isupper() + variant) * len(_parts(character))


class _Weights(dict[int, str]):
    """A table for str.translate that fills itself in as characters turn up."""

    def __init__(self, weigh: Callable[[str], str]) -> None:
        self.weigh = weigh

    def __missing__(self, code: int) -> str:
        self[code] = self.weigh(chr(code))
        return self[code]


_BY_LETTER = _Weights(lambda character: "".join(map(_letter, _parts(character))))
_BY_ACCENT = _Weights(lambda character: "".join(map(_accent, _parts(character))))
_BY_CASE = _Weights(_case)


def collation_key(text: str) -> tuple[str, str, str, str]:
    """A sort key for R's English order: punctuation, then digits, then a A b B.

    >>> sorted(["B", "b", "é", "A", "_x", "10", "f"], key=collation_key)
    ['_x', '10', 'A', 'b', 'B', 'é', 'f']
    """
    return text.translate(_BY_LETTER), text.translate(_BY_ACCENT), text.translate(_BY_CASE), text


def collated(texts: list[str]) -> list[str]:
    """Distinct texts in the order of `collation_key`."""
    # Letters alone nearly always decide, and cost a fraction of the full key.
    by_letter = {text.translate(_BY_LETTER): text for text in texts}
    if len(by_letter) < len(texts):
        return sorted(texts, key=collation_key)
    return [by_letter[key] for key in sorted(by_letter)]
