"""Collect one thread's warnings, and leave those of every other thread alone.

`warnings.catch_warnings` cannot do that: it swaps the filters of the whole process, and threads
that overlap restore each other's. Here one filter serves all threads. In place of a pattern it
has an object that matches, and records, only in a thread that is listening.
"""

import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

_thread = threading.local()
_lock = threading.Lock()
_listeners = 0


class _Recorder:
    pattern = "(?!)"  # Code that copies the filters by their patterns gets one that never matches.

    def match(self, message: str) -> bool:
        heard = getattr(_thread, "heard", None)
        if heard is not None:
            heard.append(message)
        return heard is not None


_FILTER = ("ignore", _Recorder(), Warning, None, 0)


@contextmanager
def listening() -> Iterator[list[str]]:
    """A list that receives the text of this thread's warnings, which are then not shown."""
    global _listeners
    module: Any = warnings
    outer, _thread.heard = getattr(_thread, "heard", None), []
    with _lock:
        _listeners += 1
        if module.filters[:1] != [_FILTER]:
            module.filters.insert(0, _FILTER)
        module._filters_mutated()  # Or a warning that was once shown would not reach the filters.
    try:
        yield _thread.heard
    finally:
        _thread.heard = outer
        with _lock, suppress(ValueError):
            _listeners -= 1
            while not _listeners:
                module.filters.remove(_FILTER)
