import pickle

import numpy as np
import pytest

from pcsepy import NamedArray, PcseError

B = NamedArray([1.0, 2.0, 4.0], ["a", "b", "c"])
V = NamedArray(np.arange(9.0).reshape(3, 3), B.names)


@pytest.mark.parametrize(
    "key", [["b", "c"], [1, -1], slice(1, None), B > 1, np.array([False, True, True])]
)
def test_a_selection_keeps_its_names(key):
    assert B[key].to_dict() == {"b": 2, "c": 4}
    assert V[key, key].to_dict() == {"b": {"b": 4, "c": 5}, "c": {"b": 7, "c": 8}}


def test_one_element_is_a_float():
    assert (B["b"], B[-1], V["b", "c"], V[1]["c"], V[:, "c"]["b"]) == (2, 4, 5, 5, 5)
    assert type(B["a"]) is float
    assert dict(B) == dict(zip(B.names, B, strict=True))
    assert f"{B[['c']]:.2f}" == "4.00"


def test_an_unknown_name_is_a_key_error_with_a_hint():
    with pytest.raises(KeyError, match="Did you mean 'a'") as caught:
        B["A"]
    assert isinstance(caught.value, PcseError)


def test_arithmetic_keeps_names_and_leaves_the_original():
    b = B
    b *= 2
    assert (b - np.ones(3)).to_dict() == {"a": 1, "b": 3, "c": 7}
    assert np.sqrt(V.diagonal())["b"] == 2
    assert (V @ B).tolist() == [10, 31, 52]
    assert (B.sum(), np.mean(V), B.tolist()) == (7, 4, [1, 2, 4])


def test_names_in_another_order_are_not_combined_by_position():
    with pytest.raises(PcseError, match="different orders"):
        B - B[::-1]


def test_a_pickled_array_stays_read_only():
    copy = pickle.loads(pickle.dumps(V))
    assert copy.to_dict() == V.to_dict()
    assert not copy.values.flags.writeable


def test_a_wide_matrix_prints_in_blocks():
    text = repr(NamedArray(np.full((70, 70), 1 / 3), [f"u{i}" for i in range(70)]))
    assert max(map(len, text.splitlines())) <= 100
    assert text.endswith("70 x 70 in all")
