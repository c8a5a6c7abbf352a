"""Whether areas and probabilities come true on synthetic walls with patches."""

import harness
import numpy as np
from patchy_walls import SPACING_M, TIMES, Design, write_study, write_wall
from update_walls import reliability_table

WALLS = 100
DESIGNS = {
    "three fields": Design(),
    "patchy errors": Design(damp=True),
    "two surveys": Design(damp=True, survey_years=(20, 25)),
}


def judge(name: str, design: Design, lengths: str) -> None:
    truths, results = [], []
    for seed in range(WALLS):
        with harness.scratch() as folder:
            truths.append(write_wall(folder, design, seed))
            study = write_study(folder, design, lengths)
            # With one seed the walls would share a sampling error, and not be independent trials.
            results.append(harness.brine("update", study, "--seed", str(seed + 1)).json())
    truth = np.array(truths)
    stated = np.array([[element["probability"] for element in run["elements"]] for run in results])
    bounds = np.array([run["corroding_area"]["interval"] for run in results])
    areas = truth.sum(axis=1) * SPACING_M**2
    held = ((bounds[..., 0] <= areas) & (areas <= bounds[..., 1])).sum(axis=0)
    label = f"{name}, lengths {lengths}"
    for years, count in zip(TIMES, held.tolist(), strict=True):
        bar, met = {
            "stated": ("83 to 97", 83 <= count <= 97),
            "fit": ("at least 80", count >= 80),
            "none": ("", None),
        }[lengths]
        harness.row(f"{label}: area held at {years} years", f"{count} of {WALLS}", "", bar, met)
    for k in (0, -1) if lengths == "stated" else ():
        reliability_table(f"{name}, {TIMES[k]} years", stated[..., k], truth[..., k])


def main() -> None:
    for name, design in DESIGNS.items():
        for lengths in ("stated", "fit", "none"):
            judge(name, design, lengths)
