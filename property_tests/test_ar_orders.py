"""AR(k) at k = 1 against AR(1).

The two share code in the engine, so each is also held against the dense scalar formula.
"""

from hypothesis import strategies as st

from property_tests.comparison import consult
from property_tests.counting import holds
from property_tests.problems import ON, STOPPING, VCE, every, merged, one, problems, some

SHARED = merged(every(correlation=one("ar1"), pairwise=st.booleans()), some(np1=ON, nmk=ON))


@holds(40, xtpcse=problems("xtpcse", SHARED, weights=False))
def test_xtpraisk_at_lag_one_is_xtpcse(xtpcse):
    """With their shared options set alike, they agree in coefficients, covariance and rho."""
    options = {name: value for name, value in xtpcse.options.items() if name != "correlation"}
    xtpraisk = xtpcse.using("xtpraisk", lag=1, **options)
    textbook, first, second = consult(xtpcse, xtpcse.fit, xtpraisk.fit)
    textbook.assert_same(first, second)
    textbook.assert_matches(first)
    textbook.assert_matches(second)
    assert (first.nobs, first.df_residual) == (second.nobs, second.df_residual)


@holds(40, prais=problems("prais", merged(some(vce=VCE), STOPPING)))
def test_praisk_at_lag_one_is_prais(prais):
    """With their shared options set alike, they agree in coefficients, covariance and rho."""
    prais = prais.but(iterate=prais.options.get("iterate", 100))
    praisk = prais.using("praisk", lag=1, **prais.options)
    textbook, first, second = consult(prais, prais.fit, praisk.fit)
    textbook.assert_same(first, second)
    textbook.assert_matches(first)
    textbook.assert_matches(second)
    assert (first.df_residual, first.converged) == (second.df_residual, second.converged)
