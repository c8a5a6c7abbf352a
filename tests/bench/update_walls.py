"""Whether the probabilities of brine update come true, on synthetic walls with a known state."""

from dataclasses import replace
from itertools import pairwise
from typing import Any

import harness
import numpy as np
import walls
from walls import Array

WALLS, VARIED_WALLS = 40, 300
ELEMENTS = 400
TOLERANCE = 0.01
METHODS = {"densities": walls.DENSITIES, "fitted": walls.FITTED, "threshold": walls.THRESHOLD}


def reliability_table(label: str, stated: Array, truth: Array) -> None:
    """Arrays are by wall and element. Walls are independent, so errors are summed within each."""
    for low, high in pairwise((0, 0.02, 0.1, 0.3, 0.7, 0.9, 0.98, 1.001)):
        chosen = (stated >= low) & (stated < high)
        excess = ((truth - stated) * chosen).sum(axis=1)
        binomial = (stated * (1 - stated) * chosen).sum()
        score = excess.sum() / np.sqrt(max((excess**2).sum(), binomial))
        harness.row(
            f"{label}, {chosen.sum()} elements from {low:g}",
            f"stated {stated[chosen].mean():.3f}",
            f"observed {truth[chosen].mean():.3f} ({score:+.1f} se)",
            "within 3 se",
            bool(abs(score) <= 3),
        )


def brier_scores(stated: dict[str, Array], truth: Array, potentials: Array) -> None:
    def brier(probability: Array) -> float:
        return float(np.mean((probability - truth) ** 2))

    classes = np.digitize(potentials, [-350, -199.5])
    frequencies = np.array([truth[classes == i].mean() for i in range(3)])
    rivals = {
        "C876 as 0.95, 0.5, 0.05": brier(np.array([0.95, 0.5, 0.05])[classes]),
        "C876 at observed rates": brier(frequencies[classes]),
        "yes or no by threshold": brier((potentials < walls.THRESHOLD_MV).astype(np.float64)),
        "update by threshold": brier(stated["threshold"]),
    }
    for method in ("densities", "fitted"):
        ours = brier(stated[method])
        for rival, score in rivals.items():
            peer = f"{rival} {score:.4f}"
            harness.row(f"Brier score, {method}", f"{ours:.4f}", peer, "lower", ours < score)


def varied_populations() -> None:
    """Each wall has populations of its own, as real ones do, so the fit errs to both sides."""
    stated, truth = [], []
    for seed in range(VARIED_WALLS):
        wall = walls.simulate(ELEMENTS, 0.6, seed)
        random = np.random.default_rng(seed + 9999)
        passive = random.normal(-90, 40)
        gap, active_sd, passive_sd = random.lognormal(np.log([220, 75, 45]), [0.25, 0.3, 0.3])
        active = wall.depassivated[:, 0] > 0
        readings = random.normal(passive - gap * active, np.where(active, active_sd, passive_sd))
        with harness.scratch() as folder:
            walls.write_maps(folder, replace(wall, potential_mv=readings), rows=20)
            study = walls.write_study(folder, wall, walls.FITTED, TOLERANCE)
            result = harness.brine("update", study).json()
        if result["potentials"][0]["populations"] == 2:
            stated.append([element["probability"][0] for element in result["elements"]])
            truth.append(wall.depassivated[:, 0])
    harness.row("varied walls that show two populations", f"{len(stated)} of {VARIED_WALLS}")
    reliability_table("varied", np.array(stated), np.array(truth))


def main() -> None:
    varied_populations()
    simulated = [walls.simulate(ELEMENTS, 0.6, seed) for seed in range(WALLS)]
    results: dict[str, list[dict[str, Any]]] = {method: [] for method in METHODS}
    for wall in simulated:
        with harness.scratch() as folder:
            walls.write_maps(folder, wall, rows=20)
            for method, keys in METHODS.items():
                study = walls.write_study(folder, wall, keys, TOLERANCE)
                results[method].append(harness.brine("update", study).json())
    truth = np.array([wall.depassivated for wall in simulated])
    stated = {
        method: np.array([[element["probability"] for element in run["elements"]] for run in runs])
        for method, runs in results.items()
    }
    for k in (0, -1):
        reliability_table(f"{walls.TIMES[k]:g} years", stated["densities"][..., k], truth[..., k])
    reliability_table("fitted", stated["fitted"][..., 0], truth[..., 0])
    at_survey = {method: values[..., 0] for method, values in stated.items()}
    brier_scores(at_survey, truth[..., 0], np.array([wall.potential_mv for wall in simulated]))

    single = sum(run["potentials"][0]["populations"] == 1 for run in results["fitted"])
    harness.row("walls where the fit saw one population", f"{single} of {WALLS}")
    areas = truth.sum(axis=1) / 16
    for method in ("densities", "fitted"):
        bounds = np.array([run["corroding_area"]["interval"] for run in results[method]])
        inside = float(np.mean((bounds[..., 0] <= areas) & (areas <= bounds[..., 1])))
        check = f"areas inside their 90 % interval, {method}"
        harness.row(check, f"{100 * inside:.0f} %", "", "80 to 98 %", 0.8 <= inside <= 0.98)
