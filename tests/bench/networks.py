"""Exact inference and loading, beside the faster of pyAgrum's two engines."""

import csv
import functools
import math
import os
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path

import harness
import pyagrum as gum

ENGINES = ("LazyPropagation", "ShaferShenoyInference")
# A peer's run stops after the case that passes this, so its time and memory are lower bounds.
PATIENCE_SECONDS = float(os.environ.get("BRINE_PEER_SECONDS", "1.5"))


def peer_network(cases: Path) -> gum.BayesNet:
    # pyAgrum cannot read the states of child.bif; child.net holds the same model.
    suffix = ".net" if cases.stem == "child" else ".bif"
    return gum.loadBN(str(cases.parents[1] / (cases.stem + suffix)))


def peer_seconds(
    network: gum.BayesNet, cases: Path, engine: str, threads: int, patience: float
) -> float:
    """All marginals for each case, with one engine kept for all."""
    with cases.open() as file:
        rows = list(csv.DictReader(file))
    evidence = [
        {name: network.variable(name).index(state) for name, state in row.items() if state}
        for row in rows
    ]
    nodes = list(network.nodes())
    gum.setNumberOfThreads(threads)
    start = time.perf_counter()
    inference = getattr(gum, engine)(network)
    inference.setNumberOfThreads(threads)
    for case in evidence:
        inference.setEvidence(case)
        inference.makeInference()
        for node in nodes:
            inference.posterior(node)
        if time.perf_counter() - start > patience:
            break
    return time.perf_counter() - start


def best_peer_seconds(cases: Path, threads: int) -> float:
    network = peer_network(cases)
    best = PATIENCE_SECONDS
    times = []
    for engine in ENGINES:
        times.append(peer_seconds(network, cases, engine, threads, best))
        if times[-1] < 0.2:
            times.append(peer_seconds(network, cases, engine, threads, best))
        best = min(best, *times)
    return min(times)


def own_run(cases: Path, threads: int, repeats: int) -> harness.Run:
    network = cases.parents[1] / f"{cases.stem}.bif"
    return harness.run([harness.BIN / "bench_networks", network, cases, threads, repeats])


def compare_inference(
    label: str, own_seconds: Callable[[Path], float], threads: Sequence[int], bar: float
) -> None:
    """The peer gets the best of these numbers of threads."""
    ratios = []
    for cases in sorted(harness.shared_file("data/networks/cases").glob("*.csv")):
        ours = own_seconds(cases)
        theirs = min(best_peer_seconds(cases, count) for count in threads)
        peer = "pyAgrum over" if theirs > PATIENCE_SECONDS else "pyAgrum"
        harness.faster(f"{cases.stem}: 20 cases, {label}", ours, peer, theirs, 1)
        ratios.append(theirs / ours)
    mean = math.exp(sum(map(math.log, ratios)) / len(ratios))
    harness.row(f"geometric mean, {label}", f"{mean:.1f}x", "", f"{bar:g}x faster", mean >= bar)


def inference_seconds(threads: int, cases: Path) -> float:
    return own_run(cases, threads, 3).json()["inference"]


def compare_memory(cases: Path) -> None:
    ours = own_run(cases, 1, 1).peak_mb
    theirs = min(harness.run([sys.executable, __file__, cases, one]).peak_mb for one in ENGINES)
    check = f"{cases.stem}: peak memory"
    harness.row(check, f"{ours:.0f} MB", f"pyAgrum {theirs:.0f} MB", "no more", ours <= theirs)


def main() -> None:
    for shape, milliseconds in harness.run([harness.BIN / "bench_network_shapes"]).json().items():
        harness.row(shape, harness.duration(milliseconds / 1000))
    folder = harness.shared_file("data/networks/cases")
    diabetes = folder / "diabetes.csv"
    theirs = harness.best_time(lambda: peer_network(diabetes), 2)
    ours = own_run(diabetes, 1, 3).json()["load"]
    harness.faster("loading diabetes.bif", ours, "pyAgrum", theirs, 10)
    for threads in (1, 2):
        compare_inference(
            f"threads {threads}", functools.partial(inference_seconds, threads), [threads], 5
        )
    for name in ("link", "munin1"):
        compare_memory(folder / f"{name}.csv")


if __name__ == "__main__":
    # One engine in a process of its own, for its peak memory.
    table = Path(sys.argv[1])
    peer_seconds(peer_network(table), table, sys.argv[2], 1, PATIENCE_SECONDS)
