"""The bytes of a text file as UTF-8 with one kind of line end."""

import codecs
import re

from pcsepy.errors import PcseError, warn

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Python's surrogateescape keeps a byte that is not UTF-8 as U+DC00 plus the byte.
_WINDOWS = {byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)}
_STRAY = {0xDC00 + byte: letter for byte, letter in _WINDOWS.items()}


def as_utf8(data: bytes, encoding: str | None, file: str) -> bytes:
    """Decode `data`, warning if the encoding had to be guessed."""
    if encoding := encoding or _marked(data):
        data = decode(data, encoding).encode(errors="replace")
    sample = data[:4096]
    if len(re.findall(rb"[\x01-\x08\x0e-\x19\x1c-\x1e]", sample)) > 2 + len(sample) // 100:
        raise PcseError(
            "it is not text, nor a Stata, R, Excel or Parquet file. Save it as one of those."
        )
    if not data.isascii():
        try:
            data.decode()
        except UnicodeDecodeError:
            data = _guess(data, file).encode()
        data = data.replace(codecs.BOM_UTF8, b"")
    if b"\r" in data:
        # A CSV writer on Windows often doubles the carriage return.
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    # Old exports pad with NUL and end with Ctrl-Z.
    return data.replace(b"\0", b" ").removesuffix(b"\x1a")


def decode(data: bytes, encoding: str) -> str:
    """Decode `data` in an encoding that the user or the file has named."""
    try:
        return data.decode(encoding)
    except LookupError:
        raise PcseError(
            f'encoding={encoding!r} is not one that Python knows, such as "utf-8" or "cp1252".'
        ) from None
    except UnicodeError as error:
        raise PcseError(f"it is not in {encoding} ({error}). Give the right encoding.") from None


def warn_of_code_page(file: str, example: str) -> None:
    """Say that Western European was assumed, which no file can confirm."""
    warn(
        f"{file} is not in UTF-8 and does not name its code page. It was read as Windows-1252, "
        f'which gives {example[:40]!r}. Pass encoding="cp1252" to read() if that is right, or '
        'another, such as "cp1250" or "cp1251".'
    )


def _marked(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows as a zero beside every digit and Latin letter.
    even, odd = data[0:2000:2], data[1:2000:2]
    for zeros, others, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if 3 * zeros.count(0) > len(zeros) > 20 * others.count(0):
            return encoding
    return None


def _guess(data: bytes, file: str) -> str:
    text = data.decode(errors="surrogateescape")
    stray = re.search("[\udc80-\udcff]", text)
    assert stray is not None
    before = re.split(r'[,;\t\r\n"]', text[max(stray.start() - 20, 0) : stray.start()])[-1]
    after = re.split(r'[,;\t\r\n"]', text[stray.start() : stray.start() + 20])[0]
    warn_of_code_page(file, (before + after).translate(_STRAY))
    # Valid UTF-8 is left as it is: files get stray bytes by being edited in two programs.
    return text.translate(_STRAY)
