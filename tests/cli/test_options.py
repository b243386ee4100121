"""The command line's options are those of the functions."""

import inspect
import json
import re
import shlex

import pytest

import pcsepy
from pcsepy import datasets
from pcsepy.cli.commands import COMMANDS
from pcsepy.cli.options import options_of
from pcsepy.cli.parser import Parser

pytestmark = pytest.mark.filterwarnings("ignore::pcsepy.PcseWarning")

FORMULA, INDEX = "invest ~ mvalue + kstock", ("company", "year")
MODEL = ("grunfeld", FORMULA, "--index", *INDEX)


def test_every_estimator_of_a_formula_is_a_command():
    functions = {name: getattr(pcsepy, name) for name in pcsepy.__all__}
    of_a_formula = {
        name
        for name, function in functions.items()
        if inspect.isfunction(function)
        and list(inspect.signature(function).parameters)[:2] == ["formula", "data"]
        and inspect.signature(function).return_annotation in (pcsepy.Fit, "Fit")
    }
    assert set(COMMANDS) == of_a_formula | {"pcse", "diagnose"}


@pytest.mark.parametrize("name", COMMANDS)
def test_every_parameter_is_an_option_in_both_spellings(cli, name):
    parser, text = Parser(COMMANDS[name]), cli(name, "--help").out
    for function in (*COMMANDS[name].functions, pcsepy.read, pcsepy.pdata_frame):
        for key, parameter in list(inspect.signature(function).parameters.items())[1:]:
            if key == "data":
                continue
            assert re.search(rf"^  --{key}\b", text, re.MULTILINE)
            default = parameter.default
            for spelling in (key, key.replace("_", "-")):
                if isinstance(default, bool):
                    flag = f"--no-{spelling}" if default else f"--{spelling}"
                    assert parser.values(["d", "f", flag])[key] is not default
                elif default is not None:
                    assert parser.values(["d", "f", f"--{spelling}", str(default)])[key] == default


@pytest.mark.parametrize("name", COMMANDS)
def test_an_option_that_is_not_given_is_left_to_the_function(name):
    given = Parser(COMMANDS[name]).values(["d", "f"])
    assert given == {"data": "d", "formula": "f", "format": "text"}


@pytest.mark.parametrize("name", COMMANDS)
def test_the_help_has_words_for_each_option_and_only_true_choices(cli, name):
    options = [option for f in COMMANDS[name].functions for option in options_of(f)]
    assert [option.name for option in options if not option.text] == []
    for option in (o for o in options if o.choices and isinstance(o.default, str)):
        refusal = cli(name, *MODEL, f"--{option.name}", "?")
        assert refusal.status == 1
        offered = set(re.findall(r"'([^']+)'", refusal.err.partition(", not ")[0]))
        assert offered == set(option.choices)


@pytest.mark.parametrize("name", [None, *COMMANDS])
def test_the_example_in_the_help_runs(cli, name):
    shown = cli(*filter(None, [name, "--help"]))
    assert (shown.status, shown.err) == (0, "")
    program, *words = shlex.split(shown.out.partition("example:")[2])
    result = cli(*words)
    assert (program, result.status) == ("pcsepy", 0)
    assert "mvalue" in result.out


@pytest.mark.parametrize(
    ("name", "words", "options"),
    [
        ("xtpcse", "--correlation psar1 --nmk", {"correlation": "psar1", "nmk": True}),
        (
            "xtpcse",
            "--weights time --weight-type iweight",
            {"weights": "time", "weight_type": "iweight"},
        ),
        ("xtpcse", "--absorb company --absorb year", {"absorb": ["company", "year"]}),
        (
            "xtgls",
            "--panels hetero --igls --tolerance 1e-3",
            {"panels": "hetero", "igls": True, "tolerance": 1e-3},
        ),
        ("prais", "--cluster '~ year'", {"cluster": "year"}),
        ("praisk", "--lag 2", {"lag": 2}),
        (
            "xtpraisk",
            "--subset 'invest > 2' --no-pairwise",
            {"subset": "invest > 2", "pairwise": False},
        ),
        ("franzese", "--weight --tdum", {"weight": True, "tdum": True}),
        ("prais_winsten", "--panelwise --rhoweight T1", {"panelwise": True, "rhoweight": "T1"}),
        ("plm", "--model random --random_dfcor 1", {"model": "random", "random_dfcor": 1}),
        ("plm", "--model random --random_dfcor 1 2", {"model": "random", "random_dfcor": (1, 2)}),
        ("pggls", "--model pooling", {"model": "pooling"}),
    ],
)
def test_a_command_gives_its_functions_numbers(cli, name, words, options):
    fit = getattr(pcsepy, name)(FORMULA, datasets.load("grunfeld"), INDEX, **options)
    result = cli(name, *MODEL, *shlex.split(words), "--format", "json")
    assert json.loads(result.out)["coefficients"] == fit.tidy().to_dicts()


@pytest.mark.parametrize("index", ["--index company year", "--panelVar company --timeVar year"])
def test_panel_ar_takes_its_index_either_way(cli, index):
    fit = pcsepy.panelAR(FORMULA, datasets.load("grunfeld"), *INDEX, bound_rho=True)
    assert cli("panelAR", "grunfeld", FORMULA, *index.split(), "--bound_rho").out == f"{fit}\n"


@pytest.mark.parametrize("index", ["--index company year", "--groupN company --groupT year"])
def test_pcse_follows_lm(cli, index):
    ols = pcsepy.lm(FORMULA, datasets.load("grunfeld"), subset="invest > 2")
    fit = pcsepy.pcse(ols, *INDEX, pairwise=True)
    words = [*index.split(), "--subset", "invest > 2", "--pairwise"]
    assert cli("pcse", "grunfeld", FORMULA, *words).out == f"{fit}\n"


@pytest.mark.parametrize("index", [None, "company"])
def test_plm_completes_its_index_as_in_r(cli, index):
    fit = pcsepy.plm(FORMULA, datasets.load("grunfeld"), index)
    assert cli("plm", "grunfeld", FORMULA, *(["--index", index] if index else [])).out == f"{fit}\n"


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        ([], 2, "usage: pcsepy"),
        (["xtpsce"], 2, "Did you mean 'xtpcse'"),
        (["xtpcse", *MODEL, "--corr", "ar1"], 2, "no option --corr. Did you mean '--correlation'"),
        (["xtpcse", *MODEL, "--pair"], 2, "no option --pair"),
        (["xtpcse", *MODEL, "--correlation", "ar2"], 1, "must be 'independent', 'ar1' or 'psar1'"),
        (["xtpcse", *MODEL, "--subset", "a", "--subset", "b"], 2, "--subset is given twice"),
        (["xtpcse", *MODEL, "--level", "95"], 1, "such as 0.95"),
        (["xtpcse", *MODEL, "--format", "xml"], 2, "text, csv, json, md, tex"),
        (["xtpcse", *MODEL, "time"], 2, "--index takes the unit and time"),
        (["xtpcse", "grunfeld", FORMULA], 2, "--index country year"),
        (["xtpcse", "--index", *INDEX, "grunfeld", FORMULA], 2, "Write DATA and FORMULA first"),
        (["xtpcse", "grunfeld", "invest ~ mvlaue", "--index", *INDEX], 1, "'mvalue'"),
        (["lm", "grunfeld", "invest", "~", "mvalue"], 2, "formula in quotes"),
        (["lm", "grunfeld", FORMULA, "--delta", "5"], 2, "--delta needs"),
        (["lm", "grunfeld", FORMULA, "--skip", "1"], 2, "Leave out --skip"),
        (["lm", "grunfled", FORMULA], 1, "Did you mean 'grunfeld'"),
        (["lm", "absent.csv", FORMULA], 1, "there is no file"),
        (["lm", ".", FORMULA], 1, "cannot open"),
        (["lm", "a.csv", FORMULA, "--types", "x=text"], 2, "COLUMN=TYPE"),
        (["praisk", *MODEL, "--lag", "two"], 2, "--lag"),
        (["panelAR", *MODEL, "--panelVar", "year", "--timeVar", "company"], 2, "either both"),
        (["pcse", "grunfeld", FORMULA, "--groupN", "company"], 2, "either both"),
        (["diagnose", *MODEL, "--level", "0.9"], 2, "no option --level"),
    ],
)
def test_a_mistake_gets_its_message_alone(cli, words, status, message):
    result = cli(*words)
    assert (result.status, result.out) == (status, "")
    assert message in result.err
    assert not words or result.err.count("\n") == 1


def test_version(cli):
    assert cli("--version") == (0, f"pcsepy {pcsepy.__version__}\n", "")
