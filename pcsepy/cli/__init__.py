"""The command line. Nothing heavy is imported until a command has been chosen."""

import sys
from collections.abc import Sequence

from pcsepy.cli import streams
from pcsepy.cli.commands import COMMANDS, UsageError, overview
from pcsepy.errors import PcseError, did_you_mean, listing

__all__ = ["main"]


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit status.

    Parameters
    ----------
    argv : sequence of str, optional
        The words after ``pcsepy``. The default is those of this process.

    Returns
    -------
    int
        0 for success, 1 if the data or the model are refused, and 2 if the words are.

    Examples
    --------
    >>> main(["lm", "invest2", "invest ~ 1", "--format", "csv"])  # doctest: +ELLIPSIS
    term,estimate,std_error,statistic,p_value,conf_low,conf_high
    (Intercept),248.95...
    0
    """
    try:
        with streams.warnings_as_lines() as warned:
            result, remarks = _dispatch(list(sys.argv[1:] if argv is None else argv))
        for remark in remarks:
            if remark not in warned:
                streams.say(f"Note: {remark}")
        streams.show(result)
    except PcseError as error:
        streams.complain(str(error))
        return 2 if isinstance(error, UsageError) else 1
    except MemoryError:
        streams.complain("there is not enough memory. Fit fewer rows or terms.")
        return 1
    except KeyboardInterrupt:
        return 130
    return 0


def _dispatch(words: list[str]) -> tuple[str, list[str]]:
    """The text for standard output, and the notes for which its format has no place."""
    if not words:
        raise UsageError(overview())
    name, *rest = words
    if name in ("-h", "--help"):
        return overview(), []
    if name == "--version" or "--version" in rest:
        from pcsepy import __version__

        return f"pcsepy {__version__}", []
    if name not in COMMANDS:
        raise UsageError(
            f"pcsepy has no command {name!r}.{did_you_mean(name, COMMANDS)} The first word is "
            f"{listing(COMMANDS, most=len(COMMANDS), last='or')}."
        )
    from pcsepy.cli.run import run

    return run(COMMANDS[name], rest)
