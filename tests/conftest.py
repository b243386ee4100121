import pytest

from tests.oracle.cases import panel


@pytest.fixture
def balanced():
    return panel("balanced")


@pytest.fixture
def unbalanced():
    return panel("unbalanced")


@pytest.fixture
def gapped():
    """Holes, a year that no unit has, a one-row unit, missing cells and shuffled rows."""
    return panel("gapped")
