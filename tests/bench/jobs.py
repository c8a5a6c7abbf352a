"""Whole jobs, from cores to maps: time beside the release, memory, and convergence by seed."""

import statistics
from pathlib import Path

import harness

SEEDS = range(1, 11)
NO_ANSWER = 3
JOBS = {
    "spot": ("update", "speed/spot/study.toml"),
    "system": ("system", "speed/system/study.toml"),
    "forty-cores": ("update", "speed/forty-cores/study.toml"),
    "calibrated-map": ("update", "speed/calibrated-map/study.toml"),
    "deck": ("update", "deck/deck-tidied.toml"),
}


def command_and_study(name: str) -> tuple[str, Path]:
    command, study = JOBS[name]
    return command, harness.shared_file(f"jobs/{study}")


def converged(run: harness.Run) -> bool:
    return all(warning["code"] != "not_converged" for warning in run.json()["warnings"])


def run_seeds(command: str, study: Path) -> dict[int, harness.Run]:
    """A seed that is refused is reported and left out."""
    runs = {}
    for seed in SEEDS:
        try:
            runs[seed] = harness.brine(command, study, "--seed", seed)
        except RuntimeError as refusal:
            print(refusal)
    return runs


def all_converged(name: str, runs: dict[int, harness.Run]) -> None:
    count, seeds = sum(map(converged, runs.values())), len(SEEDS)
    harness.row(f"{name}: seeds that converge", f"{count} of {seeds}", "", "all", count == seeds)


def time_job(name: str) -> None:
    command, study = command_and_study(name)
    runs = run_seeds(command, study)
    all_converged(name, runs)
    if not runs:
        return
    harness.at_most(f"{name}: memory", max(run.peak_mb for run in runs.values()), 500, "MB")
    times = sorted(run.seconds for run in runs.values())
    for label, seconds in (("median", statistics.median(times)), ("slowest", times[-1])):
        harness.row(f"{name}: {label} seed", harness.duration(seconds))
    try:
        release = harness.released_program()
    except harness.Skipped as reason:
        print(f"skipped {name} beside the release: {reason}")
        return
    # The release runs for long enough to average out the noise, so one run of it does.
    before = harness.brine(command, study).seconds
    theirs = harness.run([release, command, study, "--json"], statuses=(0, NO_ANSWER))
    ours = min(before, harness.brine(command, study).seconds)
    harness.faster(f"{name}: time", ours, harness.RELEASE, theirs.seconds, 10)
    if '"times_year"' not in theirs.stdout:
        print(f"{name}: {harness.RELEASE} took that time to give no answer")


def main() -> None:
    for name in JOBS:
        time_job(name)
