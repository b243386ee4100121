import warnings

import pytest

from pcsepy import PcseWarning


@pytest.fixture(autouse=True)
def _no_unexpected_warning():
    """An ordinary input is read without a word, so every warning must be asked for."""
    with warnings.catch_warnings():
        warnings.simplefilter("error", PcseWarning)
        yield


@pytest.fixture
def saved(tmp_path):
    """Save text or bytes, and give the path."""

    def save(content, name="data.csv"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save
