"""A whole job's study as arrays, read without brine. Lengths are in mm and times in years.

It knows what the jobs of ../shared use: the fick model, normal errors, and one time of survey.
"""

import csv
import tomllib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import openpyxl
from cores import Array
from scipy import stats

Position: TypeAlias = tuple[float, float]
Table: TypeAlias = dict[str, Any]

TO_COPPER_SULFATE_MV = {"CSE": 0, "Ag/AgCl 0.5 M KCl": -66}
SPOT: Position = (0.0, 0.0)


@dataclass
class Core:
    """`error_sd` is that of its inspection, if any. A calibration estimates its own."""

    years: float
    position: Position | None
    calibrates: bool = field(default=False, compare=False)
    error_sd: float | None = field(default=None, compare=False)
    slices: list[tuple[float, float]] = field(default_factory=list)
    values: list[float] = field(default_factory=list)


@dataclass
class Element:
    """`active` and `passive` are the likelihoods of its readings, given the state at the survey.

    They leave out a potential whose populations are fitted, since those are unknowns of the chain.
    """

    cover: float | None = None
    active: float = 1.0
    passive: float = 1.0
    fitted_potential: float | None = None


@dataclass
class Job:
    parameters: Table
    times: list[float]
    system: Table | None
    fitted: Table | None
    survey_year: float | None = None
    cover_error_sd: float = 1.0
    cores: list[Core] = field(default_factory=list)
    elements: dict[Position, Element] = field(default_factory=dict)

    def element(self, position: Position) -> Element:
        return self.elements.setdefault(position, Element())


def number(quantity: str, unit: str) -> float:
    return float(quantity.removesuffix(f" {unit}"))


def distribution(entry: Table) -> Any:  # noqa: ANN401 (SciPy's have no public type)
    mean = entry["mean"]
    sd = entry["sd"] if "sd" in entry else entry["cov"] * mean
    if entry["dist"] == "lognormal":
        variance = np.log1p((sd / mean) ** 2)
        return stats.lognorm(np.sqrt(variance), scale=mean * np.exp(-variance / 2))
    if entry["dist"] == "beta":
        width = entry["max"] - entry["min"]
        share = (mean - entry["min"]) / width
        size = share * (1 - share) * (width / sd) ** 2 - 1
        return stats.beta(size * share, size * (1 - share), entry["min"], width)
    return {"normal": stats.norm}[entry["dist"]](mean, sd)


def read_rows(file: Path, sheet: str | None) -> list[list[Any]]:
    if sheet:
        return [list(row) for row in openpyxl.load_workbook(file)[sheet].values]
    with file.open() as lines:
        return list(csv.reader(lines))


def read_map(folder: Path, keys: Table) -> dict[Position, float]:
    """A long table, or a sheet with numbered columns and lettered rows."""
    rows = read_rows(folder / keys["file"], keys.get("sheet"))
    if "sheet" not in keys:
        return {(float(x), float(y)): float(value) for x, y, value in rows[1:]}
    spacing = number(keys["spacing"], "m")
    return {
        (spacing * column, spacing * (ord(row[0]) - ord("A"))): float(value)
        for row in rows
        if row[0] and len(row[0]) == 1
        for column, value in enumerate(row[1:])
        if value is not None
    }


def read_cores(file: Path, keys: Table) -> list[Core]:
    headings, *rows = read_rows(file, keys.get("sheet"))
    names = [heading.lower().replace("_", " ").split()[0] for heading in headings]
    cores: dict[object, Core] = {}
    for row in rows:
        cells = dict(zip(names, row, strict=True))
        position = (float(cells["x"]), float(cells["y"])) if "x" in cells else None
        years = float(cells["time"]) if "time" in cells else number(keys["time"], "year")
        core = cores.setdefault(cells.get("core", position), Core(years, position))
        ends = str(cells["depth"]).split("-")
        core.slices.append((float(ends[0]), float(ends[-1])))
        core.values.append(float(cells["chloride"]))
    return list(cores.values())


def add_chloride(job: Job, folder: Path, keys: Table) -> None:
    if "file" in keys:
        cores = read_cores(folder / keys["file"], keys)
    else:
        depth = number(keys["depth"], "mm")
        years = number(keys["time"], "year")
        cores = [Core(years, SPOT, slices=[(depth, depth)], values=[keys["value"]])]
    for core in cores:
        if core not in job.cores:
            job.cores.append(core)
        job.cores[job.cores.index(core)].error_sd = keys["error"]["sd"]
        job.element(core.position or SPOT)


def read_potentials(folder: Path, keys: Table) -> dict[Position, float]:
    shift = TO_COPPER_SULFATE_MV[keys["electrode"]]
    return {place: value + shift for place, value in read_map(folder, keys).items()}


def state_likelihoods(folder: Path, keys: Table) -> dict[Position, Array]:
    """Of a potential or an indication at each place, if active and if passive."""
    if keys["kind"] == "potential":
        readings = read_potentials(folder, keys)
        values = list(readings.values())
        densities = [distribution(keys[state]).pdf(values) for state in ("active", "passive")]
        return dict(zip(readings, np.transpose(densities), strict=True))
    if "components" in keys:
        first, last = map(int, keys["components"].split("-"))
        readings = {(float(k), 0.0): keys["indicated"] for k in range(first, last + 1)}
    else:
        readings = read_map(folder, keys)
    chances = np.array([keys["pod"], keys["pfa"]])
    return {place: chances if seen else 1 - chances for place, seen in readings.items()}


def read_job(study: Path, fitted: Table | None = None) -> Job:
    """`fitted` holds `active` and `passive` for potentials whose populations are fitted."""
    content, folder = tomllib.loads(study.read_text()), study.parent
    times = [number(time, "year") for time in content["predict"]["times"]]
    job = Job(content["parameters"], times, content.get("system"), fitted)
    if keys := content.get("calibrate"):
        job.cores = read_cores(folder / keys["profiles"], keys)
        for core in job.cores:
            core.calibrates = True
    for component in range(job.system["components"] if job.system else 0):
        job.element((component + 1.0, 0.0))
    for keys in content["inspection"]:
        if keys["kind"] == "chloride":
            add_chloride(job, folder, keys)
        elif keys["kind"] == "cover":
            job.cover_error_sd = keys["error"]["sd"]
            for position, cover in read_map(folder, keys).items():
                job.element(position).cover = cover
        elif keys.get("populations") == "fit":
            job.survey_year = number(keys["time"], "year")
            for position, potential in read_potentials(folder, keys).items():
                job.element(position).fitted_potential = potential
        else:
            job.survey_year = number(keys["time"], "year")
            for position, (active, passive) in state_likelihoods(folder, keys).items():
                job.element(position).active *= active
                job.element(position).passive *= passive
    return job
