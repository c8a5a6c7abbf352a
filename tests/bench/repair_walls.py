"""The corrosion that repair areas leave out, against the truth of synthetic walls."""

from typing import Any

import harness
import numpy as np
import patchy_walls
import walls


def outside_areas(result: dict[str, Any], truth: walls.Array) -> walls.Array:
    """For each time: the true count outside the areas, the stated one, and its interval."""
    left_alone = np.array([element["probability"][0] <= 0.5 for element in result["elements"]])
    stated = [
        [total["outside"], *total["outside_interval"]] for total in result["repair"]["totals"]
    ]
    size = np.prod(result["element_size_m"])
    return np.column_stack([truth[left_alone].sum(axis=0), np.array(stated) / size])


def judge_walls(name: str, rows: list[walls.Array], times: tuple[float, ...]) -> None:
    for years, (true, stated, low, high) in zip(times, np.transpose(rows, (1, 2, 0)), strict=True):
        errors = np.mean(true - stated) / (np.std(true - stated, ddof=1) / len(true) ** 0.5)
        check = f"100 {name}: outside the areas at {years:g} years"
        truth = f"true {true.mean():.2f} ({errors:+.1f} s.e.)"
        harness.row(check, f"{stated.mean():.2f}", truth, "within 3 s.e.", bool(abs(errors) <= 3))
        held = int(np.sum((true >= low - 1e-9) & (true <= high + 1e-9)))
        harness.row("  within the 90 % interval", str(held), "", "at least 83", held >= 83)


def main() -> None:
    correlated, patchy = [], []
    design = patchy_walls.Design(fields=("surface_chloride", "cover"))
    for seed in range(100):
        with harness.scratch() as folder:
            wall = walls.simulate(240, 0.5, seed)
            walls.write_maps(folder, wall, 12)
            study = walls.write_study(folder, wall, walls.DENSITIES)
            correlated.append(
                outside_areas(harness.brine("update", study).json(), wall.depassivated)
            )
            truth = patchy_walls.write_wall(folder, design, seed)
            study = patchy_walls.write_study(folder, design)
            patchy.append(outside_areas(harness.brine("update", study).json(), truth))
    judge_walls("correlated walls", correlated, walls.TIMES)
    judge_walls("patchy walls", patchy, patchy_walls.TIMES)
