import dataclasses
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.linalg import block_diag

from pcsepy import PcseError, Scenario, pdata_frame, xtpcse
from pcsepy.simulation.scenario import ScenarioDraws
from tests.simulation.theory import assert_normal_moments, autocovariances


def block(scenario, size):
    return ScenarioDraws(scenario).panels(np.random.default_rng(0), size)


def correlations(n_units, correlation, rho, n_periods):
    gamma = autocovariances(rho, n_periods)
    return np.kron(correlation + (1 - correlation) * np.eye(n_units), gamma / gamma[0, 0])


def test_errors_and_regressors_have_the_stated_joint_moments():
    scenario = Scenario(
        3, 4, coef=(2, -1, 0.5), rho=(0.9, -0.4), correlation=0.6, heteroskedasticity=0.5,
        x_correlation=-0.3, x_rho=0.8,
    )  # fmt: skip
    panels = block(scenario, 20_000)
    y, x1, x2 = (np.array([p[name].to_numpy() for p in panels]) for name in ("y", "x1", "x2"))
    spread = np.repeat([0.5, 1, 1.5], 4)
    errors = correlations(3, 0.6, (0.9, -0.4), 4) * np.outer(spread, spread)
    regressor = correlations(3, -0.3, (0.8,), 4)
    draws = np.hstack([y - 2 + x1 - 0.5 * x2, x1, x2])
    assert_normal_moments(draws, 0, block_diag(errors, regressor, regressor))


def test_one_unit_has_the_middle_variance():
    y = Scenario(1, 20_000, coef=(0,), heteroskedasticity=0.5).draw(1)["y"].to_numpy()
    assert_normal_moments(y[:, None], 0, np.eye(1))


def test_rows_go_missing_independently_at_the_stated_rate():
    counts = np.array([panel.nobs for panel in block(Scenario(10, 10, missing=0.2), 4000)])
    assert_normal_moments(counts[:, None], 80, np.array([[100 * 0.2 * 0.8]]))


def test_a_missing_row_is_a_row_of_the_whole_panel_left_out():
    whole, holed = (Scenario(4, 9, rho=0.8, missing=share).draw(3).data for share in (0, 0.4))
    assert holed.height < whole.height
    assert set(holed.rows()) < set(whole.rows())


@pytest.mark.parametrize("missing", [0, 0.1, 0.7, 0.999])
def test_the_ready_made_index_is_that_of_the_table(missing):
    for panel in block(Scenario(4, 6, missing=missing), 40):
        built = pdata_frame(panel.data, ("unit", "time"))
        assert repr(panel) == repr(built)
        assert panel.units.equals(built.units, check_names=True)
        assert panel.periods.equals(built.periods, check_names=True)
        assert panel.runs.equals(built.runs) and panel.gaps.equals(built.gaps)
        assert_array_equal(panel.mask, built.mask)


def test_a_draw_fits_as_its_table_does():
    for panel in block(Scenario(3, 30, missing=0.3, rho=0.5), 10):
        own, built = (
            xtpcse("y ~ lag(x1)", data, ("unit", "time"), correlation="ar1", pairwise=True)
            for data in (panel, panel.data)
        )
        assert_allclose(own.vcov, built.vcov, rtol=1e-12)


def test_a_seed_fixes_the_draw():
    scenario = Scenario(3, 4)
    assert scenario.draw(1).data.equals(scenario.draw(np.int64(1)).data)
    assert not scenario.draw(1).data.equals(scenario.draw(2).data)
    assert not scenario.draw().data.equals(scenario.draw().data)
    with pytest.raises(PcseError, match="seed must be"):
        scenario.draw(-1)


def test_it_is_a_value():
    coef = [1, 2]
    scenario = Scenario(3.0, 4, coef=coef, rho=np.array([0.5]))
    coef[0] = 9
    assert scenario == Scenario(3, 4, coef=(1, 2), rho=(0.5,))
    assert hash(pickle.loads(pickle.dumps(scenario))) == hash(scenario)
    assert dataclasses.replace(scenario, T=9).draw(0).nobs == 27
    with pytest.raises(AttributeError):
        scenario.N = 5


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"N": 0}, "N must be a whole number"),
        ({"T": 2.5}, "T must be a whole number"),
        ({"N": 10**6, "T": 10**6}, "too many"),
        ({"coef": ()}, "coef is empty"),
        ({"coef": 1}, "coef must be a sequence"),
        ({"coef": (1, np.nan)}, "finite numbers"),
        ({"coef": {1: 2}}, "coef must be a sequence"),
        ({"rho": 1}, "rho=1.0 is not stationary"),
        ({"rho": (0.6, 0.5)}, "modulus .* is 1.068"),
        ({"rho": (0.5, 0.5)}, "not stationary"),
        ({"rho": "0.5"}, "rho must be"),
        ({"rho": np.zeros((2, 2))}, "rho must be"),
        ({"x_rho": -1.5}, "x_rho=-1.5 is not stationary"),
        ({"correlation": -0.3}, "correlation must be a number from -0.25 to 1"),
        ({"correlation": True}, "correlation must be"),
        ({"x_correlation": 50}, "x_correlation must be"),
        ({"heteroskedasticity": 1}, "heteroskedasticity must be"),
        ({"missing": 1}, "missing must be"),
        ({"missing": np.nan}, "missing must be"),
        ({"corelation": 0.5}, "Scenario has no option 'corelation'. Did you mean 'correlation'"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises(PcseError, match=message):
        Scenario(**{"N": 5, "T": 5} | options)
