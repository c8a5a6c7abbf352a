"""`brine predict`: speed and accuracy beside OpenTURNS."""

import harness
import numpy as np
import openturns_peer as peer
from scipy import special, stats

WALL_YEARS = [10.0, 25.0, 47.0, 100.0]


def speed() -> None:
    wall = harness.STUDIES / "predict-wall.toml"
    seconds = harness.best_time(lambda: peer.monte_carlo("predict-wall", WALL_YEARS, 10**6), 2)
    for check, method in (("by the network", "bn"), ("by 1e6 samples", "mc")):
        label = f"predict-wall {check}"
        ours = harness.beside_release(label, "predict", wall, "--method", method, "--json")
        harness.faster(label, ours.seconds, "OpenTURNS", seconds, 10)


def design_points() -> None:
    result = harness.brine("predict", harness.STUDIES / "predict-girder.toml", "--method", "sorm")
    ours = result.json()
    gaps: dict[str, float] = {}
    for k, years in enumerate(ours["times_year"]):
        for name, value in peer.form_and_sorm("predict-girder", years).items():
            gaps[name] = max(gaps.get(name, 0), abs(ours[f"{name}_probability"][k] - value))
    for name, gap in gaps.items():
        harness.at_most(f"predict-girder: {name} less OpenTURNS'", gap, 0.001)


def deck_times() -> np.ndarray:
    """Sorted years to depassivation of the deck, by the closed form on Sobol points."""
    scores = special.ndtri(stats.qmc.Sobol(4, seed=1).random(2**20)).T
    sigmas = np.sqrt(np.log1p(np.array([[0.3], [0.2], [0.25], [0.2]]) ** 2))
    means = np.array([[6], [0.7], [20], [70]])
    surface, critical, diffusion, cover = means * np.exp(sigmas * (scores - sigmas / 2))
    return np.sort(cover**2 / (4 * diffusion * special.erfcinv(critical / surface) ** 2))


def chaos() -> None:
    exact = deck_times()
    indices = {
        "cover": 0.568,
        "diffusion": 0.220,
        "surface_chloride": 0.147,
        "critical_chloride": 0.067,
    }
    cdf_gap = index_gap = 0.0
    for seed in range(1, 11):
        deck = harness.STUDIES / "predict-deck.toml"
        ours = harness.brine("predict", deck, "--method", "pce", "--seed", seed).json()
        cdf = np.searchsorted(exact, ours["curve"]["times_year"]) / len(exact)
        cdf_gap = max(cdf_gap, np.abs(cdf - ours["curve"]["probability"]).max())
        total = ours["sobol_indices"]["total"]
        index_gap = max(index_gap, *(abs(total[name] - indices[name]) for name in indices))
    harness.at_most("predict-deck: chaos CDF gap, worst of 10 seeds", cdf_gap, 0.002)
    harness.at_most("predict-deck: Sobol index gap, worst of 10 seeds", index_gap, 0.01)


def main() -> None:
    speed()
    design_points()
    chaos()
