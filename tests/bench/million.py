"""A calibrated map of a million elements with cores on it: time, memory, growth and truth."""

import json
from pathlib import Path

import harness
import numpy as np
from cores import Array, lognormal
from scipy.special import erfc

SURVEY_YEAR, LATER_YEAR = 30, 50
INITIAL = 0.05
DEPTHS_MM = (5, 10, 20, 30, 40, 50, 65)
CORE_ERROR = 0.04
ROWS, SPACING_M = 250, 0.25

STUDY = f"""format = 1
[model]
name = "fick"
chloride_unit = "% binder"
[calibrate]
profiles = "cores.csv"
time = "{SURVEY_YEAR} year"
[parameters]
cover = {{ dist = "lognormal", mean = 48, cov = 0.2, unit = "mm" }}
critical_chloride = {{ dist = "lognormal", mean = 0.6, cov = 0.25 }}
[predict]
times = ["{SURVEY_YEAR} year", "{LATER_YEAR} year"]
[[inspection]]
kind = "potential"
time = "{SURVEY_YEAR} year"
file = "potentials.csv"
electrode = "CSE"
active = {{ dist = "normal", mean = -350, sd = 70, unit = "mV" }}
passive = {{ dist = "normal", mean = -200, sd = 70, unit = "mV" }}
[[inspection]]
kind = "cover"
file = "cover.csv"
error = {{ dist = "normal", mean = 0, sd = 2, unit = "mm" }}
[[inspection]]
kind = "chloride"
time = "{SURVEY_YEAR} year"
file = "cores.csv"
error = {{ dist = "normal", mean = 0, sd = {CORE_ERROR} }}
"""


def write_study(folder: Path, elements: int, cores: int) -> Array:
    """Returns the share of the elements that have truly depassivated, at each time."""
    random = np.random.default_rng(1)
    surface, diffusion, cover, critical = (
        lognormal(random, mean, cov, elements)
        for mean, cov in ((2.5, 0.35), (12, 0.35), (48, 0.2), (0.6, 0.25))
    )

    def content(depth: Array | float, years: float) -> Array:
        return INITIAL + (surface - INITIAL) * erfc(depth / (2 * np.sqrt(diffusion * years)))

    states = [content(cover, years) >= critical for years in (SURVEY_YEAR, LATER_YEAR)]
    places = [f"{i // ROWS * SPACING_M},{i % ROWS * SPACING_M}" for i in range(elements)]
    # Readings keep all their digits, so that no two elements are alike.
    for name, heading, readings in (
        ("cover", "cover_mm", random.normal(cover, 2)),
        ("potentials", "potential_mV", random.normal(np.where(states[0], -350, -200), 70)),
    ):
        lines = (f"{at},{value}\n" for at, value in zip(places, readings.tolist(), strict=True))
        (folder / f"{name}.csv").write_text(f"x_m,y_m,{heading}\n" + "".join(lines))
    cored = random.choice(elements, cores, replace=False)
    profiles = np.transpose([content(depth, SURVEY_YEAR)[cored] for depth in DEPTHS_MM])
    lines = (
        f"K{element},{places[element]},{depth},{value:.4f}\n"
        for element, profile in zip(cored, random.normal(profiles, CORE_ERROR), strict=True)
        for depth, value in zip(DEPTHS_MM, profile, strict=True)
    )
    (folder / "cores.csv").write_text(
        "core,x_m,y_m,depth_mm,chloride [% binder]\n" + "".join(lines)
    )
    (folder / "study.toml").write_text(STUDY)
    return np.mean(states, axis=1)


def assess(elements: int, cores: int) -> harness.Run:
    check = f"{elements:,} elements, {cores} cores"
    with harness.scratch() as folder:
        truth = write_study(folder, elements, cores)
        command = [harness.BIN / "brine", "update", folder / "study.toml", "--out", folder / "out"]
        run = harness.run(command, harness.FEWEST_TURNS)
        result = json.loads((folder / "out" / "result.json").read_text())
    harness.row(f"{check}, with --out ({run.peak_mb:.0f} MB)", harness.duration(run.seconds))
    doubts = sum(warning["code"] == "not_converged" for warning in result["warnings"])
    harness.at_most(f"{check}: not converged", doubts, 0)
    gap = np.abs(result["probability"] - truth).max()
    harness.at_most(f"{check}: mean less truth", gap, 0.01)
    return run


def main() -> None:
    million = assess(1_000_000, 20)
    harness.at_most("A million elements: time", million.seconds, 30, "s")
    harness.at_most("A million elements: memory", million.peak_mb, 2000, "MB")
    tenth = assess(100_000, 20)
    harness.at_most("Time for ten times the elements", million.seconds / tenth.seconds, 12, "x")
    # On the smaller map, where the elements' time hides less of the cores'.
    cored = assess(100_000, 200)
    harness.at_most("Time for ten times the cores", cored.seconds / tenth.seconds, 12, "x")
