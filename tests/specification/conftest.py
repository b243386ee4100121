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
    """With shuffled rows and missing cells."""
    return panel("gapped")
