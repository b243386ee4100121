"""The commands, and the top-level help, which loads none of their functions."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import pcsepy
from pcsepy.errors import PcseError


class UsageError(PcseError):
    """The words of the command line do not make a call."""


@dataclass(frozen=True)
class Command:
    name: str
    """That of its function."""
    purpose: str
    example_options: str = ""
    after_lm: bool = False
    """Whether the function takes a model, which `lm` fits first."""

    @property
    def needs_index(self) -> bool:
        """As in R, plm and pggls take the first two columns if none are named."""
        return self.name not in ("lm", "plm", "pggls")

    @property
    def functions(self) -> list[Callable[..., Any]]:
        """In the order in which they run."""
        return [getattr(pcsepy, name) for name in ["lm"] * self.after_lm + [self.name]]

    @property
    def example(self) -> str:
        start = f'pcsepy {self.name} grunfeld "invest ~ mvalue + kstock" --index company year'
        return f"{start} {self.example_options}".strip()


COMMANDS = {
    command.name: command
    for command in (
        Command("xtpcse", "panel-corrected standard errors, as in Stata", "--correlation ar1"),
        Command("xtgls", "feasible GLS for panels, as in Stata", "--panels heteroskedastic"),
        Command("prais", "iterated Prais-Winsten regression, as in Stata", "--vce robust"),
        Command("praisk", "iterated Prais-Winsten regression with AR(k) errors", "--lag 2"),
        Command("xtpraisk", "AR(k) errors with panel-corrected standard errors", "--lag 2"),
        Command("franzese", "pairwise panel correction with dummies and weights", "--cdum"),
        Command("lm", "least squares, as in R", '--subset "year > 1940"'),
        Command("pcse", "lm, then R's pcse", "--pairwise", after_lm=True),
        Command("plm", "fixed effects, random effects and their kin, as in R", "--model random"),
        Command("pggls", "general feasible GLS, as in R's plm", "--model pooling --effect time"),
        Command("panelAR", "two-step Prais-Winsten regression, as in R", "--bound_rho"),
        Command("prais_winsten", "iterated Prais-Winsten regression, as in R", "--twostep"),
        Command("diagnose", "lm, then tests of its errors and a suggested call", after_lm=True),
    )
}


def overview() -> str:
    commands = "\n".join(f"  {name:<15}{command.purpose}" for name, command in COMMANDS.items())
    return f"""\
usage: pcsepy COMMAND DATA FORMULA [--index UNIT TIME] [options]

Regression on time-series cross-section data, from R formulas.
DATA is a CSV, Stata, R, Excel, Parquet or Arrow file, or the name of an example data set.

commands:
{commands}

options:
  -h, --help     show this help; pcsepy COMMAND --help lists a command's options
  --version      show the version

example:
  {COMMANDS["xtpcse"].example}"""
