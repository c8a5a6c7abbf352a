"""Bands on six real bridges, each core judged by a calibration that never saw it."""

import csv
import json

from harness import at_most, brine, row, scratch, shared_file

BRIDGES = ["BSB", "CCC", "DPE", "HFB", "SHB", "SSK"]
DEPTH, TIME, CHLORIDE = "depth [in]", "time [year]", "chloride [lb/yd3]"
ELEVATION = "elevation [ft]"


def readings_of(table: str) -> list[dict[str, str]]:
    with shared_file(f"data/{table}.csv").open() as file:
        return [line for line in csv.DictReader(file) if float(line[DEPTH]) >= 0.1]


def judge_core(
    readings: list[dict[str, str]], core: str, by_height: bool
) -> list[tuple[bool, float]]:
    """Whether each reading lies in its 90 % band, and the band's interval score."""
    held = [line for line in readings if line["core"] == core]
    depths = json.dumps([f"{line[DEPTH]} in" for line in held])
    covariates = 'covariates = ["elevation"]\n' if by_height else ""
    at = f', at = {{ elevation = "{held[0][ELEVATION]} ft" }}' if by_height else ""
    with scratch() as folder:
        with (folder / "cores.csv").open("w") as file:
            writer = csv.DictWriter(file, list(held[0]))
            writer.writeheader()
            writer.writerows(line for line in readings if line["core"] != core)
        (folder / "study.toml").write_text(
            'format = 1\n[model]\nname = "fick"\nchloride_unit = "lb/yd3"\n'
            f'[calibrate]\nprofiles = "cores.csv"\n{covariates}'
            f'bands = {{ depths = {depths}, times = ["{held[0][TIME]} year"]{at} }}\n'
        )
        bands = brine("calibrate", folder / "study.toml").json()["bands"]
    verdicts = []
    for line, band in zip(held, bands, strict=True):
        value, low, high = float(line[CHLORIDE]), band["reading_q05"], band["reading_q95"]
        miss = max(low - value, value - high, 0)
        verdicts.append((miss == 0, high - low + 20 * miss))
    return verdicts


def judge_bridges(tables: list[str], by_height: bool) -> tuple[float, float]:
    """The percentage of readings that lie in their bands, and the mean interval score."""
    verdicts = []
    for table in tables:
        readings = readings_of(table)
        for core in dict.fromkeys(line["core"] for line in readings):
            verdicts += judge_core(readings, core, by_height)
    inside, scores = zip(*verdicts, strict=True)
    return 100 * sum(inside) / len(inside), sum(scores) / len(scores)


def main() -> None:
    tables = [f"florida/{bridge}" for bridge in BRIDGES]
    covered, score = judge_bridges(tables, by_height=False)
    row(
        "90 % bands on readings left out", f"{covered:.1f} %", "", "85 to 95 %", 85 <= covered <= 95
    )
    at_most("Mean interval score", score, 24, "lb/yd3")
    tables[-1] = "florida-heights/SSK"
    covered, score = judge_bridges(tables, by_height=True)
    without = judge_bridges(tables, by_height=False)
    check, peer = "With high cores and the elevation: bands", f"without it {without[0]:.1f} %"
    row(check, f"{covered:.1f} %", peer, "86 to 96 %", 86 <= covered <= 96)
    row(
        "Mean interval score",
        f"{score:.1f}",
        f"without it {without[1]:.1f}",
        "at most 19",
        score <= 19,
    )
