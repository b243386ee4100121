"""R's words: names, numbers, strings and operators."""

import re
from typing import NamedTuple

from pcsepy.errors import PcseError

CONSTANTS = frozenset(
    ["TRUE", "FALSE", "NULL", "Inf", "NaN", "NA", "NA_real_", "NA_integer_", "NA_character_"]
)
ESCAPES = {"n": "\n", "t": "\t", "r": "\r", "a": "\a", "b": "\b", "f": "\f", "v": "\v", "\\": "\\"}

# \w leaves out combining accents and the vowel signs of Indic scripts, which R accepts.
NAME = r"(?:[^\W\d_]|\.(?![0-9]))[\w.\u0300-\u036f\u0900-\u0e7f]*"
_TOKEN = re.compile(
    rf"""(?P<space>\s+|\#[^\n]*)
    |(?P<number>(?:0[xX][0-9a-fA-F]+|(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)L?)
    |(?P<name>{NAME})
    |(?P<quoted>`(?:[^`\\]|\\.)+`)
    |(?P<text>"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*')
    |(?P<operator>%[^%\s]*%|\*\*|:::?|<-|[<>=!]=|&&|\|\||[-+*/^:~<>=!&|(),])
    |(?P<other>.)""",
    re.VERBOSE | re.DOTALL,
)
_ESCAPE = re.compile(
    r"\\(x[0-9a-fA-F]{1,2}|[uU]\{[0-9a-fA-F]{1,8}\}|u[0-9a-fA-F]{1,4}|U[0-9a-fA-F]{1,8}"
    r"|[0-7]{1,3}|.)",
    re.DOTALL,
)


class Token(NamedTuple):
    kind: str  # a group of the pattern above, or "end"
    text: str
    position: int


def tokenize(source: str) -> list[Token]:
    tokens = [
        Token(str(match.lastgroup), match.group(), match.start())
        for match in _TOKEN.finditer(source)
        if match.lastgroup != "space"
    ]
    return [*tokens, Token("end", "", len(source))]


def unquote(quoted: str) -> str:
    """The text between quotes or backticks, with R's escapes undone."""
    return _ESCAPE.sub(_unescape, quoted[1:-1])


def _unescape(match: re.Match[str]) -> str:
    body = match.group(1)
    if body in ESCAPES or body in "\"'` \n":
        return ESCAPES.get(body, body)
    code = 0
    if body[0] in "01234567":
        code = int(body, 8)
    elif len(body) > 1:
        code = int(body[1:].strip("{}"), 16)
    if 0 < code < 0xD800 or 0xDFFF < code <= 0x10FFFF:
        return chr(code)
    raise PcseError(f"\\{body} is not an escape that R knows. Write \\\\ for a backslash.")
