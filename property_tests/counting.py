"""How many examples a property runs, and how many of them reach its comparison."""

from collections import Counter
from functools import wraps

from hypothesis import event, given, reject, settings

TALLY = Counter()


def holds(examples, **strategies):
    """`given`, for this many examples under the default profile and 100 times more under thorough.

    Examples that are set aside do not count.
    """

    def decorate(test):
        @wraps(test)
        def counted(*args, **kwargs):
            test(*args, **kwargs)
            TALLY["compared"] += 1

        number = max(1, examples * settings.default.max_examples // 100)
        return settings(max_examples=number)(given(**strategies)(counted))

    return decorate


def set_aside(reason):
    """End an example that has no numbers to compare. The property fails if most end so."""
    TALLY[reason] += 1
    event(reason)
    reject()
