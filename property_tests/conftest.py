"""The two profiles, and the check that no property passes for want of comparisons."""

import pytest
from hypothesis import HealthCheck, settings

from property_tests.counting import TALLY

# Each property runs its own share of `max_examples`: see `counting.holds`.
settings.register_profile(
    "seeded",
    max_examples=100,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.register_profile(
    "thorough",
    settings.get_profile("seeded"),
    max_examples=10_000,
    derandomize=False,
    print_blob=True,
)
settings.load_profile("seeded")


def pytest_itemcollected(item):
    # Tiny irregular panels are doubtful by design.
    item.add_marker(pytest.mark.filterwarnings("ignore::pcsepy.PcseWarning"))


@pytest.hookimpl(wrapper=True)
def pytest_pyfunc_call(pyfuncitem):
    TALLY.clear()
    result = yield
    pyfuncitem.user_properties.extend(TALLY.items())
    assert 2 * TALLY["compared"] > TALLY.total(), f"most examples were set aside: {dict(TALLY)}"
    return result
