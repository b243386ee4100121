"""Measure speed and memory, as ratios within one run: python -m tests.benchmarks

The comparison with R needs Rscript and plm. That with statspai needs a Python that has it, named
by --statspai. A peer that is absent is left out.
"""

import argparse
import os
import platform

import numpy as np
import polars as pl

from tests.benchmarks import overheads, peers, scale

SECTIONS = {
    "peers": peers.beck_katz,
    "within": peers.two_way_within,
    "scale": scale.growth,
    "holes": scale.scattered_holes,
    "costs": overheads.costs,
    "startup": overheads.start_up,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m tests.benchmarks", description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(SECTIONS)}; default all")
    parser.add_argument("--statspai", metavar="PYTHON", help="an interpreter that has statspai")
    parser.add_argument("--shuffled", action="store_true", help="shuffle the rows for all tools")
    options = parser.parse_args()
    if unknown := set(options.sections) - set(SECTIONS):
        parser.error(f"no section is named {', '.join(unknown)}")
    print(
        f"{os.cpu_count()} cores, Python {platform.python_version()}, numpy {np.__version__}, "
        f"polars {pl.__version__}"
    )
    for name in options.sections or SECTIONS:
        print(f"\n{SECTIONS[name].__doc__}\n")
        SECTIONS[name](options)
