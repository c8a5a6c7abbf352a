"""The stages, carbonation and design: their times, and young depths of real concretes."""

import csv
import json
from pathlib import Path

import harness
import numpy as np
import openturns_peer as peer
from scipy.special import erfcinv
from walls import Array, lognormal

CONCRETES = """format = 1
[model]
name = "carbonation"
[calibrate]
depths = "young.csv"
columns = {{ core = "concrete, condition" }}
bands = {{ times = {times} }}
"""


def references() -> None:
    for study in sorted(harness.STUDIES.glob("stages-*.toml")):
        reference = json.loads(study.with_suffix(".json").read_text())
        runs = [harness.brine("update", study, repeats=3)]
        runs.append(harness.brine("update", study, "--method", "mc"))
        worst = [0.0, 0.0]
        for stage, expected in reference["limit_states"].items():
            for key, most, share in (
                ("prior_probability", 0.003, 0.03),
                ("probability", 0.01, 0.1),
            ):
                values = np.array(expected[key])
                allowed = np.minimum(most, share * values) + 3 * reference["standard_error"]
                for i, run in enumerate(runs):
                    errors = np.abs(run.json()["limit_states"][stage][key] - values)
                    worst[i] = max(worst[i], (errors / allowed).max())
        check = f"{study.stem}: error over the tolerance"
        harness.row(check, f"{worst[0]:.2f}", f"mc {worst[1]:.2f}", "at most 1", worst[0] <= 1)
        ours, sampled = (harness.duration(run.seconds) for run in runs)
        harness.row("  time", ours, f"mc {sampled}", "at most 1 s", runs[0].seconds <= 1)


def write_surveys(folder: Path, count: int) -> str:
    """A synthetic wall from the prior of stages-sounding. Returns the study of its maps."""
    random = np.random.default_rng(1)
    surface, critical, diffusion, cover, rate, factor, further = (
        lognormal(mean, cov * mean, random.normal(size=count))
        for mean, cov in zip(
            (5, 0.7, 30, 55, 12, 1, 110), (0.3, 0.2, 0.25, 0.2, 0.9, 0.4, 0.4), strict=True
        )
    )
    onset = (cover / (2 * erfcinv(critical / surface))) ** 2 / diffusion
    cracks = onset + factor * (7.53 + 9.32 * cover / 16) / rate

    def seen(times: Array, pod: float, pfa: float) -> Array:
        return 1 * (random.random(count) < np.where(times <= 25, pod, pfa))

    study = (harness.STUDIES / "stages-sounding.toml").read_text()
    for name, line, heading, values in (
        ("covers", 'value = "48 mm"', "cover_mm", np.round(cover + random.normal(0, 2, count))),
        ("cracks", "indicated = true", "indicated", seen(cracks, 0.9, 0.05)),
        ("hammer", "indicated = false", "indicated", seen(cracks + further / rate, 0.85, 0.01)),
    ):
        lines = (f"{i // 20 / 2},{i % 20 / 2},{value:g}\n" for i, value in enumerate(values))
        (folder / f"{name}.csv").write_text(f"x_m,y_m,{heading}\n" + "".join(lines))
        study = study.replace(line, f'file = "{name}.csv"')
    return study


def maps() -> None:
    with harness.scratch() as folder:
        study = write_surveys(folder, 1000)
        for name, keys in (
            ("independent", ""),
            ("correlated", ", correlation = 0.5"),
            ("a random field", ', correlation_length = "2 m"'),
        ):
            (folder / "s.toml").write_text(study.replace("5, cov = 0.3", "5, cov = 0.3" + keys))
            run = harness.brine("update", folder / "s.toml", repeats=2)
            harness.at_most(f"1,000 elements, three stages, {name}", run.seconds, 3, "s")


def design() -> None:
    study = harness.ROOT / "tools" / "templates" / "design" / "design.toml"
    seconds = harness.brine("design", study, repeats=3).seconds
    harness.at_most("design of three concretes", seconds, 1, "s")


def carbonation() -> None:
    study = "stages-fib-carbonation"
    ours = harness.brine("predict", harness.STUDIES / f"{study}.toml", repeats=9)
    years = ours.json()["times_year"]
    seconds = harness.best_time(lambda: peer.monte_carlo(study, years, 10**6), 2)
    harness.faster("a prediction by fib34_carbonation", ours.seconds, "OpenTURNS", seconds, 20)
    gaps = np.subtract(ours.json()["probability"], peer.monte_carlo(study, years, 10**6))
    harness.at_most("  less OpenTURNS' probabilities", np.abs(gaps).max(), 0.003)


def real_concretes() -> None:
    with harness.shared_file("data/carbonation/natural-india.csv").open() as file:
        heading, *rows = (row[:4] for row in csv.reader(file))
    young = [row for row in rows if float(row[2]) < 6]
    old = [(f"{row[0]} {row[1]}", float(row[2]), float(row[3])) for row in rows]
    old = [reading for reading in old if reading[1] > 10]
    ages = sorted({age for _, age, _ in old})
    with harness.scratch() as folder:
        (folder / "young.csv").write_text("\n".join(map(",".join, [heading, *young])))
        (folder / "s.toml").write_text(CONCRETES.format(times=[f"{age} year" for age in ages]))
        places = harness.brine("calibrate", folder / "s.toml").json()["places"]
    bands = {place["core"]: place["bands"] for place in places}
    low, high = (
        np.array([bands[name][ages.index(age)][key] for name, age, _ in old])
        for key in ("reading_q05", "reading_q95")
    )
    depths = np.array([depth for _, _, depth in old])
    outside = np.maximum(0, np.maximum(low - depths, depths - high))
    held = 100 * np.mean(outside == 0)
    check = f"{len(old)} depths past 10 years: within the 90 % band"
    harness.row(check, f"{held:.1f} %", "", "83 to 96 %", bool(83 <= held <= 96))
    harness.at_most("  interval score", np.mean(high - low + 20 * outside), 9, "mm")


def main() -> None:
    references()
    maps()
    design()
    carbonation()
    real_concretes()
