"""Runs the benchmarks that are named, or else every script here with a main() but the long ones."""

import importlib
import sys
import time
import traceback
from pathlib import Path

import harness

# The simulations, which judge many synthetic cases each. The usage of ./dev lists them too.
LONG = (
    "agreement",
    "campaigns",
    "field_walls",
    "plan_schemes",
    "plan_values",
    "repair_walls",
    "system_sampling",
    "update_walls",
)


def benchmark_names() -> list[str]:
    here = Path(__file__)
    scripts = (path for path in here.parent.glob("*.py") if path != here)
    return sorted(path.stem for path in scripts if "\ndef main(" in path.read_text())


def run_benchmarks(wanted: list[str]) -> int:
    names = benchmark_names()
    if unknown := [name for name in wanted if name not in names]:
        print(f"no benchmark {unknown[0]}; there are: {', '.join(names)}", file=sys.stderr)
        return 2
    failed = []
    for name in wanted or [name for name in names if name not in LONG]:
        start = time.perf_counter()
        print()
        harness.line(f"== {name}", "brine", "peer", "bar", "")
        try:
            importlib.import_module(name).main()
        except harness.Skipped as reason:
            print(f"skipped: {reason}")
        except Exception:
            traceback.print_exc()
            failed.append(name)
        print(f"{name} took {time.perf_counter() - start:.0f} s")
    if not wanted:
        print(f"\nRun only when named: {', '.join(LONG)}")
    for check in harness.missed:
        print(f"Missed: {check}")
    for name in failed:
        print(f"Failed: {name}")
    return 1 if failed or harness.missed else 0


if __name__ == "__main__":
    sys.exit(run_benchmarks(sys.argv[1:]))
