"""brine update: its references, and its time and memory from one spot to a million elements."""

import json
from pathlib import Path
from typing import Any

import harness
import numpy as np
import walls


def probabilities(result: dict[str, Any]) -> walls.Array:
    places = sorted(result.get("elements", []), key=lambda place: (place["x_m"], place["y_m"]))
    return np.array([place["probability"] for place in places or [result]])


def references() -> None:
    for study in sorted(
        [*harness.STUDIES.glob("update-*.toml"), *harness.STUDIES.glob("map-*.toml")]
    ):
        reference = json.loads(study.with_suffix(".json").read_text())
        expected = probabilities(reference)
        allowed = np.minimum(0.01, 0.1 * expected) + 3 * reference["standard_error"]
        network = harness.beside_release(study.stem, "update", study, "--json")
        sampled = harness.brine("update", study, "--method", "mc")
        errors = np.abs(probabilities(network.json()) - expected)
        harness.row(
            f"{study.stem}: largest error",
            f"{errors.max():.4f}",
            f"mc {np.abs(probabilities(sampled.json()) - expected).max():.4f}",
            "the reference's tolerance",
            bool((errors <= allowed).all()),
        )
        limit = 5 if 'kind = "chloride"' in study.read_text() else 1
        harness.row(
            f"{study.stem}: time",
            harness.duration(network.seconds),
            f"mc {harness.duration(sampled.seconds)}",
            f"at most {limit} s",
            network.seconds <= limit,
        )


def two_correlated(study: Path) -> None:
    study.write_text(study.read_text().replace("max = 1 }", "max = 1, correlation = 0.6 }"))
    harness.beside_release("1,000 elements, two correlated", "update", study, "--json")


def large_maps() -> None:
    seconds = {}
    for elements, rows in ((1000, 20), (250_000, 500), (1_000_000, 1000)):
        label = f"{elements:,} elements, with --out"
        with harness.scratch() as folder:
            wall = walls.simulate(elements, 0.6, seed=1)
            walls.write_maps(folder, wall, rows)
            study = walls.write_study(folder, wall, walls.DENSITIES)
            run = harness.beside_release(label, "update", study, "--out", folder / "out")
            report_mb = (folder / "out" / "report.html").stat().st_size / 2**20
            if elements == 1000:
                two_correlated(study)
        seconds[elements] = run.seconds
        harness.at_most(label, run.seconds, 2 if elements == 1000 else 30, "s")
        harness.at_most(f"{elements:,} elements, memory", run.peak_mb, 2000, "MB")
        harness.at_most(f"{elements:,} elements, report", report_mb, 10, "MB")
    harness.at_most(
        "time for four times the elements", seconds[1_000_000] / seconds[250_000], 5, "x"
    )


def main() -> None:
    references()
    example = harness.ROOT / "examples" / "wall" / "wall.toml"
    harness.beside_release("the wall example: 944 elements, two cores", "update", example, "--json")
    large_maps()
    florida = harness.shared_file("reference/florida-bsb.toml")
    check = "florida-bsb: nine cores and a cover"
    harness.at_most(
        check, harness.beside_release(check, "update", florida, "--json").seconds, 5, "s"
    )
