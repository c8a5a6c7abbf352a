"""The Tran paper's five schemes under our estimator: tables like its figures 4 and 7."""

import math
import re
from typing import Any

import harness
from plan_times import SCHEDULES

CAMPAIGNS = 30
AGE_FACTOR = '{ dist = "beta", mean = 0.3, sd = 0.05, min = 0, max = 1 }'


def later_ages(study: str) -> str:
    later = {"100": "300", "300": "600", "600": "900"}
    return re.sub(r'"(100|300|600) day"', lambda age: f'"{later[age[1]]} day"', study)


def schemes(study: str) -> list[dict[str, Any]]:
    with harness.scratch() as folder:
        (folder / "plan.toml").write_text(study)
        options = harness.brine("plan", folder / "plan.toml").json()["options"]
    return sorted(options, key=lambda option: option["name"])


def percent(figures: dict[str, float]) -> str:
    scale = 100 / figures["truth"]
    return f"{scale * figures['error']:.1f} ± {scale * figures['error_standard_error']:.1f}"


def time_example() -> None:
    run = harness.brine("plan", SCHEDULES)
    harness.at_most("5 schedules of 27 cores, 100 campaigns each", run.seconds, 300, "s")
    harness.at_most("  memory", run.peak_mb, 1024, "MB")


def main() -> None:
    time_example()
    early = SCHEDULES.read_text().replace("campaigns = 100", f"campaigns = {CAMPAIGNS}")
    cases = {
        "1": later_ages(early).replace("mean = 0.3, sd = 0.05", "mean = 0.65, sd = 0.07"),
        "2b": later_ages(early),
        "2a": early,
        "2a, age factor known": early.replace(AGE_FACTOR, "0.3"),
    }
    results = {}
    for case, study in cases.items():
        results[case] = schemes(study)
        for statistic in ("mean", "sd"):
            cells = [percent(one["parameters"]["diffusion"][statistic]) for one in results[case]]
            print(f"| {case} | {statistic} | {' | '.join(cells)} |", flush=True)
    for scheme in (3, 4):
        first, second = results["2a"][scheme], results["2b"][scheme]
        gain = second["relative_error"] - first["relative_error"]
        error = math.hypot(first["standard_error"], second["standard_error"])
        check = f"gain in mean D from an early age, scheme {scheme + 1}"
        harness.row(check, f"{100 * gain:.1f} ± {100 * error:.1f} %")
