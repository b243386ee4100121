"""Standard output and standard error, whatever they are connected to."""

import contextlib
import os
import sys
import warnings
from collections.abc import Iterator
from typing import TextIO

from pcsepy.errors import PcseError, PcseWarning


def show(result: str) -> None:
    try:
        _write(result, sys.stdout)
    except BrokenPipeError:
        pass  # The reader, such as head, has all that it wants.
    except OSError as error:
        raise PcseError(
            f"cannot write the result ({error.strerror or error}). Send it somewhere else."
        ) from error


def complain(message: str) -> None:
    with contextlib.suppress(OSError):
        _write(message, sys.stderr)


def say(message: str) -> None:
    """One line on standard error."""
    complain(" ".join(message.splitlines()))


@contextlib.contextmanager
def warnings_as_lines() -> Iterator[set[str]]:
    """Say each warning once, without Python's file and line. Gives the messages said."""
    said: set[str] = set()

    def once(message: Warning | str, *place: object, **more: object) -> None:
        if str(message) not in said:
            said.add(str(message))
            say(f"Warning: {message}")

    with warnings.catch_warnings():
        warnings.simplefilter("always", PcseWarning)
        warnings.showwarning = once
        yield said


def _write(text: str, stream: TextIO | None) -> None:
    if stream is None:
        return
    encoding = getattr(stream, "encoding", None) or "utf-8"
    try:
        stream.write(text.encode(encoding, "backslashreplace").decode(encoding) + "\n")
        stream.flush()
    except OSError:
        # Python flushes again as it exits, and would report the same fault with a traceback.
        with contextlib.suppress(OSError), open(os.devnull, "w") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())
        raise
