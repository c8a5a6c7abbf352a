"""The answers of whole jobs, against a Markov chain that uses none of brine's code."""

import multiprocessing
import os
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from typing import Any

import harness
import jobs
import numpy as np
from cores import Array
from job_model import Position, Table, read_job
from job_sampler import Estimate, sample
from threadpoolctl import threadpool_limits

# For each chain: the draws, and the sweeps between them. A draw costs more where there are cored
# elements, and a sweep where there is a map.
LENGTHS = {
    "calibrated-map": (800, 5),
    "deck": (120, 12),
    "system": (2000, 1),
    "spot": (700, 2),
    "forty-cores": (150, 2),
}
# The chain cannot tell probabilities under this from 0: its quadrature ends at five sds, and its
# draws miss the populations that rarer events come from.
RESOLUTION = 1e-6
RARE_LIFE_YEAR = 12.7


@dataclass(frozen=True)
class Reference:
    whole: Estimate
    positions: list[Position]
    elements: Estimate


def fitted_populations(result: dict[str, Any]) -> Table | None:
    """The chain takes these from brine, as the centre of their prior."""
    for fit in result.get("potentials", []):
        if "active_share" in fit:
            return {
                state: {"dist": "normal", "mean": fit[state]["mean_mV"], "sd": fit[state]["sd_mV"]}
                for state in ("active", "passive")
            }
    return None


def chain_reference(name: str, fitted: Table | None) -> Reference:
    job = read_job(jobs.command_and_study(name)[1], fitted)
    whole, elements = sample(job, *LENGTHS[name])
    return Reference(whole, list(job.elements), elements)


def judge(check: str, ours: Array, expected: Estimate, tolerance: Array) -> None:
    """Shows the probability that uses the most of what is allowed."""
    tolerance = np.maximum(tolerance, RESOLUTION)
    shares = np.abs(ours - expected.mean) / (tolerance + 3 * expected.standard_error)
    worst = np.unravel_index(np.argmax(shares), shares.shape)
    harness.row(
        f"{check} ({shares[worst]:.0%} of the bar)",
        f"{ours[worst]:.4g}",
        f"chain {expected.mean[worst]:.4g} ± {expected.standard_error[worst]:.2g}",
        f"within {tolerance[worst]:.2g} + 3 se",
        bool(shares[worst] <= 1),
    )


def compare(name: str, result: dict[str, Any], reference: Reference) -> None:
    """The tolerances are those of ../shared/README.md. A calibration correlates a system."""

    def tolerance(expected: Array) -> Array:
        return 0.05 * expected if name == "system" else np.minimum(0.01, 0.1 * expected)

    whole, elements = reference.whole, reference.elements
    judge(f"{name}: worst time", np.array(result["probability"]), whole, tolerance(whole.mean))
    if name in ("spot", "system"):
        return
    found = {(one["x_m"], one["y_m"]): one["probability"] for one in result["elements"]}
    if found.keys() != set(reference.positions):
        raise RuntimeError(f"{name}: brine's elements are not those of the readings")
    ours = np.array([found[position] for position in reference.positions])
    judge(f"{name}: worst element", ours, elements, tolerance(elements.mean))


def rare_event() -> None:
    """The life is that of ../shared/faults/README.md."""
    runs = jobs.run_seeds("predict", harness.shared_file("faults/evidence/rare/study.toml"))
    jobs.all_converged("rare", runs)
    lives = np.array([run.json()["service_life_year"] for run in runs.values()])
    harness.at_most("rare: longest life over shortest", 100 * np.ptp(lives) / lives.min(), 4, "%")
    gap = np.abs(lives - RARE_LIFE_YEAR).max()
    harness.at_most(f"rare: furthest life from {RARE_LIFE_YEAR} years", gap, 1.2, "years")


def main() -> None:
    results = {name: harness.brine(*jobs.command_and_study(name)).json() for name in LENGTHS}
    # A fork would copy the threads' locks of the peers that ran before.
    context = multiprocessing.get_context("spawn")
    workers = min(len(results), len(os.sched_getaffinity(0)))
    with ProcessPoolExecutor(workers, context, threadpool_limits, (1,)) as pool:
        references = pool.map(chain_reference, results, map(fitted_populations, results.values()))
        for name, reference in zip(results, references, strict=True):
            compare(name, results[name], reference)
    rare_event()
