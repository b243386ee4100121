"""Names, order, rows and values of R's model.matrix, and plm's for lags."""

import pickle

import numpy as np
import pytest

from tests.formula.recorded import DATA, NEWDATA, check, design_of, load, shift

WRITTEN, RANDOM = load("written.json"), load("random.json")


def _title(case):
    return case.get("subset", case["formula"])[:60]


def test_enough_cases_have_an_answer():
    assert sum("names" in case for case in WRITTEN) >= 100
    assert sum("names" in case for case in RANDOM) >= 300


@pytest.mark.parametrize("case", WRITTEN + RANDOM, ids=_title)
def test_model_matrix(case):
    check(case)


@pytest.mark.parametrize("case", [case for case in WRITTEN if "predict" in case], ids=_title)
def test_new_data(case):
    spec = pickle.loads(pickle.dumps(design_of(case).spec))
    expected = np.array(case["predicted"], dtype=float)
    expected[np.isnan(expected).any(axis=1)] = np.nan
    np.testing.assert_allclose(spec.matrix(NEWDATA)[0], expected, rtol=1e-11, atol=1e-13)


@pytest.mark.filterwarnings("ignore::pcsepy.errors.PcseWarning")
@pytest.mark.parametrize("case", [c for c in WRITTEN + RANDOM if "names" in c], ids=_title)
def test_rows_of_the_fit_as_new_data_give_the_fit_s_matrix(case):
    design = design_of(case)
    if case.get("panel"):
        columns = design.spec.matrix(DATA, shift)[0][design.rows]
        expected = design.columns[:, :-1]
    else:
        columns = design.spec.matrix(DATA[design.rows[-1:]])[0]
        expected = design.columns[-1:, :-1]
    np.testing.assert_allclose(columns, expected, rtol=1e-11, atol=1e-13)
