"""Any text as a formula or a subset gives a sound result or a PcseError."""

import datetime as dt
import random

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pcsepy.errors import PcseError
from pcsepy.formula.design import build_design, condition
from pcsepy.formula.functions import FUNCTIONS
from tests.formula.recorded import DATA, shift

pytestmark = pytest.mark.filterwarnings("ignore::pcsepy.errors.PcseWarning")

FRAME = DATA.with_columns(
    time=pl.col("d").cast(pl.Datetime("ns")).dt.replace_time_zone("Europe/Paris"),
    nothing=None,
    blank=pl.lit(None, pl.String),
    span=dt.timedelta(1),
    id=pl.col("k").cast(pl.UInt64) + 2**63,
    category=pl.col("s").cast(pl.Categorical),
    extreme=pl.col("x") * 1e308,
)
COLUMNS = "x x x x m m k k n n g s f b l d year country time nothing blank span id category extreme"
VALUES = (
    ". 0 1 2 2 3 -1 0.5 1e308 1e-320 1e999 2L TRUE FALSE NA NaN Inf NULL NA_character_ "
    "'a' '' '2000-01-01' '0000-00-00' 1:3 c(0,1) c('a','b') cbind(x,z) ordered(k)"
)
OPERATORS = "+ + - * / ^ : %in% %% %/% == != < >= & | && ~ ="
KEYWORDS = "na.rm levels labels degree raw ref k center scale drop sep right base by probs"
ARITY = {"cut": 2, "poly": 2, "ifelse": 3, "relevel": 2, "interaction": 2, "seq": 3, "pmin": 2}
NOISE = [*"()(),`'\"\\#\n\0 ~!.%$[{", "::", "\ud800", "é", "0x", "1e", "\\u"]


def expression(rng, depth):
    kind = rng.random()
    if depth == 0 or kind < 0.15:
        return rng.choice((COLUMNS if rng.random() < 0.7 else VALUES).split())
    if kind < 0.35:
        left, right = expression(rng, depth - 1), expression(rng, depth - 1)
        return f"I({left} {rng.choice(OPERATORS.split())} {right})"
    if kind < 0.4:
        return rng.choice("-!+") + expression(rng, depth - 1)
    function = rng.choice(rng.choice([[*ARITY, "factor", "scale", "lag"], sorted(FUNCTIONS)]))
    number = ARITY.get(function, 1) + rng.choice([0] * 10 + [1, 1, 2, -1])
    arguments = [
        rng.choice(VALUES.split()) if i and rng.random() < 0.6 else expression(rng, depth - 1)
        for i in range(number)
    ]
    if rng.random() < 0.1:
        arguments.append(f"{rng.choice(KEYWORDS.split())} = {rng.choice(VALUES.split())}")
    return f"{function}({', '.join(arguments)})"


def holds(text):
    """Check the text as a subset and as each side of a formula. Count the results."""
    results = 0
    try:
        mask = condition(text, FRAME, shift)
        assert mask.dtype == bool and mask.shape == (FRAME.height,)
        results += 1
    except PcseError:
        pass
    for formula in (text, f"y ~ {text}", f"{text} ~ z"):
        try:
            design = build_design(formula, FRAME, shift=shift, factors=["year", "country"])
            assert design.columns.shape == (len(design.rows), len(design.names) + 1)
            assert np.isfinite(design.columns).all()
            results += 1
            for new in (FRAME.head(1), FRAME.clear(), FRAME.clear(2)):
                columns, _ = design.spec.matrix(new, lambda _, n=new.height: np.full(n, -1))
                assert columns.shape == (new.height, len(design.names))
        except PcseError:
            pass
    return results


def random_text(rng):
    text = expression(rng, rng.choice([1, 1, 2, 2, 3]))
    if rng.random() < 0.1:
        at = rng.randrange(len(text))
        text = text[:at] + rng.choice(NOISE) + text[at + rng.randrange(2) :]
    return text


@pytest.mark.parametrize("seed", range(4))
def test_expressions_of_any_types(seed):
    rng = random.Random(seed)
    assert sum(holds(random_text(rng)) for _ in range(500)) > 200


@settings(deadline=None, derandomize=True, database=None)
@given(
    st.text()
    | st.lists(st.sampled_from(f"{COLUMNS} {VALUES} {OPERATORS}".split() + NOISE)).map("".join)
)
def test_any_text(text):
    holds(text)


@pytest.mark.parametrize("piece", ['"\\', "\\'", "%", "#", "`", "x:1:", "x,", "9", " "])
def test_long_repetitions_are_refused(piece):
    assert holds(piece * 20_000 + ")(\n)") == 0


def test_python_is_never_run(tmp_path):
    trace = tmp_path / "trace"
    code = f"open({str(trace)!r}, 'w')"
    for text in (code, f"I({code})", f"{{{code}}}", f"`{code}`", f'eval("{code}")'):
        assert holds(text) == 0
    assert not trace.exists()
