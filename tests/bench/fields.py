"""Random fields: their references, their time and memory, and the covers of a real viaduct."""

import csv
import json

import harness
import numpy as np
from patchy_walls import Design, write_study, write_wall
from update import probabilities

VIADUCT = """format = 1
[model]
name = "fick"
chloride_unit = "% binder"
[parameters]
surface_chloride = 2
critical_chloride = 0.6
diffusion = "10 mm2/year"
cover = {{ dist = "normal", mean = {mean}, sd = {sd}, unit = "mm", correlation_length = "fit" }}
[predict]
times = ["50 year"]
[[inspection]]
kind = "cover"
file = "covers.csv"
error = {{ dist = "normal", mean = 0, sd = 1, unit = "mm" }}
"""


def references() -> None:
    for study in sorted(harness.STUDIES.glob("field-*.toml")):
        expected = probabilities(json.loads(study.with_suffix(".json").read_text()))
        network = harness.brine("update", study, repeats=3)
        sampled = harness.brine("update", study, "--method", "mc")
        ours, theirs = (
            np.abs(probabilities(run.json()) - expected).max() for run in (network, sampled)
        )
        check = f"{study.stem}: largest error"
        harness.row(check, f"{ours:.4f}", f"mc {theirs:.4f}", "at most 0.035", bool(ours <= 0.035))
        times = [harness.duration(run.seconds) for run in (network, sampled)]
        harness.row(f"{study.stem}: time", times[0], f"mc {times[1]}")


def large_maps() -> None:
    two = ("surface_chloride", "cover")
    for check, design, limit in (
        ("1,000 elements, two fields, 10 cores", Design(50, 20, two, cores=10), 3),
        ("100,000 elements, two fields, 10 cores", Design(500, 200, two, cores=10), 30),
        ("A million elements, one field", Design(1000, 1000, two[:1]), 120),
    ):
        with harness.scratch() as folder:
            truth = write_wall(folder, design, seed=1)
            command = [harness.BIN / "brine", "update", write_study(folder, design), "--out", "out"]
            run = harness.run(command, 3 if limit < 10 else 1, folder)
            result = json.loads((folder / "out" / "result.json").read_text())
        harness.at_most(check, run.seconds, limit, "s")
        harness.at_most("  memory", run.peak_mb, 4000, "MB")
        harness.row(
            "  largest standard error of an element", f"{result['last_refinement_change']:.3f}"
        )
        gap = np.abs(result["probability"] - truth.mean(axis=0)).max()
        harness.row("  mean less truth", f"{gap:.4f}")


def viaduct() -> None:
    """Leaves out every third column, in each of the three ways, but never an outer one."""
    with harness.shared_file("data/cover/viaduct.csv").open() as file:
        covers = {(int(x), int(y)): float(value) for x, y, value in list(csv.reader(file))[1:]}
    ends = (min(covers)[0], max(covers)[0])
    rows = []
    for phase in range(3):
        kept = {at: value for at, value in covers.items() if at[0] % 3 != phase or at[0] in ends}
        mean, sd = np.mean(list(kept.values())), np.std(list(kept.values()), ddof=1)
        with harness.scratch() as folder:
            lines = (f"{x},{y},{value}\n" for (x, y), value in kept.items())
            (folder / "covers.csv").write_text("x_m,y_m,cover_mm\n" + "".join(lines))
            (folder / "study.toml").write_text(VIADUCT.format(mean=mean, sd=sd))
            elements = harness.brine("update", folder / "study.toml").json()["elements"]
        found = {(element["x_m"], element["y_m"]): element for element in elements}
        rows += [
            (covers[at], mean, found[at]["cover_mm"], *found[at]["cover_interval_mm"])
            for at in covers.keys() - kept.keys()
        ]
    read, overall, estimate, low, high = np.transpose(rows)
    held = 100 * float(np.mean((low <= read) & (read <= high)))
    check = f"Viaduct: 90 % bands on {len(read)} covers left out"
    harness.row(check, f"{held:.1f} %", "", "83 to 97 %", 83 <= held <= 97)
    ours, theirs = (float(np.sqrt(np.mean((guess - read) ** 2))) for guess in (estimate, overall))
    peer = f"overall mean {theirs:.2f} mm"
    harness.row("Viaduct: rms error", f"{ours:.2f} mm", peer, "smaller", ours < theirs)


def main() -> None:
    references()
    large_maps()
    viaduct()
