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
_STATA_INTERACTION = re.compile(r"[\w)`]#+[\w(`]")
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
    """The tokens, up to the first character that R cannot read."""
    tokens = []
    for match in _TOKEN.finditer(source):
        kind, start = str(match.lastgroup), match.start()
        if kind != "space":
            tokens.append(Token(kind, match.group(), start))
        elif start and _STATA_INTERACTION.match(source, start - 1):
            # R would take the rest of the line for a comment, and silently fit a smaller model.
            raise PcseError(
                f"the # at character {start + 1} starts a comment in R. For Stata's a#b write a:b, "
                "and for a##b write a * b. Put a space before a comment."
            )
        if kind == "other":
            break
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
