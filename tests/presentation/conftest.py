import warnings

import pytest

from pcsepy import PcseWarning, datasets, xtpcse


@pytest.fixture(autouse=True)
def quiet_fits():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", PcseWarning)
        yield


@pytest.fixture
def grunfeld():
    return datasets.load("grunfeld")


@pytest.fixture
def ar1(grunfeld, quiet_fits):
    return xtpcse("invest ~ mvalue + kstock", grunfeld, ("company", "year"), correlation="ar1")
