"""What the benchmarks share: running programs, timing peers, and a table of results."""

import functools
import json
import math
import os
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
BIN = ROOT / "build" / "bin"
STUDIES = ROOT / "tests" / "studies"
RELEASE = "ed09bf9"
# Noise only ever adds time, so a program's time is the best of its turns. Short runs are the
# noisiest, and get the most.
FEWEST_TURNS, MOST_TURNS, ENOUGH_SECONDS = 2, 9, 5.0


class Skipped(Exception):
    """A benchmark cannot run here."""


def shared_file(relative: str) -> Path:
    """A file under ../shared. Without it, the rest of the benchmark is skipped."""
    path = ROOT.parent / "shared" / relative
    if not path.exists():
        raise Skipped(f"../shared/{relative} is not here")
    return path


@contextmanager
def scratch() -> Iterator[Path]:
    """A temporary folder."""
    with tempfile.TemporaryDirectory(prefix="brine-bench-") as folder:
        yield Path(folder)


@dataclass(frozen=True)
class Run:
    seconds: float
    peak_mb: float
    stdout: str

    def json(self) -> dict[str, Any]:
        return json.loads(self.stdout)


def run(
    command: Sequence[object],
    repeats: int = 1,
    cwd: Path | None = None,
    statuses: Sequence[int] = (0,),
) -> Run:
    """The fastest of some runs of a program, start-up included. Any other status raises."""
    runs = []
    for _ in range(repeats):
        # A child of this process would inherit its peak memory; a child of GNU time does not.
        with scratch() as folder:
            words = ["/usr/bin/time", "-f", "%M", "-o", folder / "peak", *command]
            start = time.perf_counter()
            done = subprocess.run(list(map(str, words)), capture_output=True, text=True, cwd=cwd)
            seconds = time.perf_counter() - start
            if done.returncode not in statuses:
                raise RuntimeError(f"{command} ended with {done.returncode}: {done.stderr}")
            peak_kb = int((folder / "peak").read_text().split()[-1])
            runs.append(Run(seconds, peak_kb / 1024, done.stdout))
    return min(runs, key=lambda one: one.seconds)


def brine(*arguments: object, repeats: int = 1, cwd: Path | None = None) -> Run:
    """Runs the program with --json."""
    return run([BIN / "brine", *arguments, "--json"], repeats, cwd)


@functools.cache
def released_program() -> Path:
    """The program that BRINE_RELEASE names, or else the release, built once from the history."""
    if named := os.environ.get("BRINE_RELEASE"):
        return Path(named).resolve(strict=True)
    folder = ROOT / "build" / RELEASE
    program = folder / "bin" / "brine"
    if program.exists():
        return program
    try:
        archive = subprocess.check_output(
            ["git", "archive", RELEASE], cwd=ROOT, stderr=subprocess.DEVNULL
        )
    except (FileNotFoundError, subprocess.CalledProcessError):
        raise Skipped(f"no git history holds {RELEASE}, and BRINE_RELEASE is not set") from None
    print(f"Building {RELEASE} in {folder}, which takes a few minutes, once", flush=True)
    source = folder / "source"
    source.mkdir(parents=True, exist_ok=True)
    subprocess.run(["tar", "-x", "-C", source], input=archive, check=True)
    run(["cmake", "-S", source, "-B", folder, "-G", "Ninja", "-DBRINE_TESTS=OFF"])
    jobs = os.environ.get("BRINE_JOBS") or len(os.sched_getaffinity(0))
    run(["cmake", "--build", folder, "-j", jobs, "--target", "brine"])
    return program


def best_time(work: Callable[[], object], repeats: int = 3) -> float:
    """The fastest of some calls, in seconds."""
    best = math.inf
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        best = min(best, time.perf_counter() - start)
    return best


missed: list[str] = []


def line(*cells: str) -> None:
    print("{:<52} {:>16}  {:<30} {:<24} {}".format(*cells).rstrip(), flush=True)


def row(check: str, ours: str, peer: str = "", bar: str = "", met: bool | None = None) -> None:
    """One line of the table. `met` is None for a figure that has no bar."""
    line(check, ours, peer, bar, {True: "met", False: "MISSED", None: ""}[met])
    if met is not None and not met:
        missed.append(check)


def duration(seconds: float) -> str:
    return f"{seconds * 1000:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"


def faster(check: str, seconds: float, peer: str, peer_seconds: float, times: float) -> None:
    """A line for the bar "`times` times faster than `peer`"."""
    ratio = peer_seconds / seconds
    against = f"{peer} {duration(peer_seconds)} ({ratio:.1f}x)"
    row(check, duration(seconds), against, f"{times:g}x faster", ratio >= times)


def at_most(check: str, value: float, limit: float, unit: str = "") -> None:
    """A line for a bar on time, memory or error."""
    row(check, f"{value:.4g} {unit}".strip(), "", f"at most {limit:g} {unit}", value <= limit)


def beside_release(check: str, *arguments: object) -> Run:
    """Runs the program and the release in turns, for the bar "no more than a fifth slower"."""
    try:
        # The release goes first, so that the files left under --out are the program's.
        programs = [released_program(), BIN / "brine"]
    except Skipped as reason:
        print(f"skipped {check} beside the release: {reason}")
        return run([BIN / "brine", *arguments], FEWEST_TURNS)
    turns: list[list[Run]] = []
    end = time.perf_counter() + ENOUGH_SECONDS
    while len(turns) < FEWEST_TURNS or (len(turns) < MOST_TURNS and time.perf_counter() < end):
        turns.append([run([program, *arguments]) for program in programs])
    theirs, ours = (min(runs, key=lambda one: one.seconds) for runs in zip(*turns, strict=True))
    share = ours.seconds / theirs.seconds
    against = f"{RELEASE} {duration(theirs.seconds)} ({share - 1:+.0%})"
    row(check, duration(ours.seconds), against, "at most a fifth slower", share <= 1.2)
    return ours
