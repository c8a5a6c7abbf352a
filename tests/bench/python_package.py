"""The Python package: its queries beside pyAgrum's, a model in Python, and its import."""

import csv
import functools
import importlib
import os
import runpy
import sys
import time
import warnings
from pathlib import Path
from types import ModuleType

import harness
import networks

PACKAGE = harness.ROOT / "build" / "python"


def query_seconds(brine: ModuleType, cases: Path) -> float:
    """As for the peer: it compiles, and then gives all marginals in one call a case."""
    network = brine.Network.read(cases.parents[1] / f"{cases.stem}.bif")
    with cases.open() as file:
        rows = [
            {name: state for name, state in row.items() if state} for row in csv.DictReader(file)
        ]
    start = time.perf_counter()
    for case in rows:
        network.query(case)
    return time.perf_counter() - start


def compare_models(brine: ModuleType) -> None:
    fick = runpy.run_path(str(harness.ROOT / "examples" / "python" / "fick.py"))["Fick"]()
    warnings.simplefilter("ignore", brine.BrineWarning)
    for study in sorted(harness.STUDIES.glob("*.toml")):
        kind = study.stem.split("-")[0]
        if kind == "stages" or '"fick"' not in study.read_text():
            continue
        run = functools.partial(
            getattr(brine, kind if kind in ("predict", "system") else "update"), study
        )
        built_in, ours = (
            harness.best_time(functools.partial(run, model=one)) for one in (None, fick)
        )
        against = f"built in {harness.duration(built_in)} ({ours / built_in:.1f}x)"
        check = f"{study.stem}: fick in Python"
        harness.row(
            check, harness.duration(ours), against, "at most 20x slower", ours <= 20 * built_in
        )


def main() -> None:
    sys.path.insert(0, str(PACKAGE))
    os.environ["PYTHONPATH"] = str(PACKAGE)
    ours, numpy = (
        harness.run([sys.executable, "-c", f"import {name}"], 9).seconds
        for name in ("brine", "numpy")
    )
    harness.at_most("import brine, beyond NumPy's", ours - numpy, 0.2, "s")
    brine = importlib.import_module("brine")
    compare_models(brine)

    def best_seconds(cases: Path) -> float:
        return min(query_seconds(brine, cases) for _ in range(3))

    networks.compare_inference("from Python", best_seconds, [1, 2], 20)
