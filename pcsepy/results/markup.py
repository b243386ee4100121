r"""Write a user's names so that they stay text in LaTeX, Markdown, HTML and CSV.

>>> print(tex("a_b & 5%"), markdown("a|b*"), html("<b>"), csv("=1+1"))
a\_b \& 5\% a\|b\* &lt;b&gt; '=1+1
"""

import re
import unicodedata
from html import escape

# These need no package, and come out right in LaTeX's default font encoding.
_TEX = {
    **{sign: f"\\{sign}" for sign in "&%$#_{}"},
    # After the \\ that ends a row, a bare [ or * would be read as its argument.
    **{sign: f"{{{sign}}}" for sign in "[]*"},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "`": r"\textasciigrave{}",
    "'": r"\textquotesingle{}",
    '"': r"\texttt{\char34}",
    "−": "$-$",
    "≤": r"$\leq$",
    "≥": r"$\geq$",
    **{
        letter: f"$\\{name.title() if letter.isupper() else name}$"
        for letter in "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ"
        for name in [unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")]
    },
}


def plain(text: str) -> str:
    """On one line, without the control characters that a terminal would act on."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]+", " ", text)


def tex(text: str) -> str:
    escaped = "".join(_TEX.get(sign, sign) for sign in plain(text))
    return re.sub(r"([-,])(?=\1)", r"\1{}", escaped)  # Doubled, these would make a ligature.


def markdown(text: str) -> str:
    """For a cell or a paragraph. Pandoc's and Jupyter's additions, such as $ and @, count too."""
    escaped = re.sub(r"[\\`*_\[\]|~^$@#{}]", r"\\\g<0>", escape(plain(text).strip(), quote=False))
    return re.sub(r"^(\d*)([-+.)])(?=\s|-|$)", r"\1\\\2", escaped)  # The start of a list or rule.


def html(text: str) -> str:
    return escape(plain(text))


def csv(text: str) -> str:
    """A cell. One that a spreadsheet would run as a formula gets a leading apostrophe."""
    if re.match(r"\s*[-+=@]|[\t\r]", text):
        text = f"'{text}"
    # Spreadsheets in some countries split cells at semicolons.
    return '"' + text.replace('"', '""') + '"' if re.search(r'[,;"\t\r\n]', text) else text
