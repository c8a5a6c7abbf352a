"""Synthetic walls whose salt, concrete, cover and reading errors come in patches."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.special import erfc
from walls import Array, lognormal

SPACING_M = 0.5
TIMES = (25, 35, 50)
LENGTHS_M = {"surface_chloride": 2.0, "diffusion": 1.5, "cover": 1.0}
MOMENTS = {"surface_chloride": (1.6, 0.64), "diffusion": (25, 7.5), "cover": (48, 8)}
UNITS = {"surface_chloride": "% binder", "diffusion": "mm2/year", "cover": "mm"}
DAMP_MV, DAMP_LENGTH_M, PERSISTENCE = 40, 2.0, 0.8
CORE_DEPTHS_MM, CORE_ERROR = (10, 20, 30, 45), 0.08


@dataclass(frozen=True)
class Design:
    columns: int = 24
    rows: int = 10
    fields: tuple[str, ...] = tuple(LENGTHS_M)
    survey_years: tuple[int, ...] = (25,)
    damp: bool = False
    cores: int = 0


def field_scores(random: np.random.Generator, design: Design, length_m: float) -> Array:
    """Exponentially correlated scores, by circulant embedding. They stand by x, then by y."""
    margin = int(12 * length_m / SPACING_M)
    sides = [2 * max(count, margin) for count in (design.columns, design.rows)]
    x, y = (np.minimum(np.arange(side), side - np.arange(side)) * SPACING_M for side in sides)
    spectrum = np.fft.rfft2(np.exp(-np.hypot(x[:, None], y) / length_m)).real
    noise = np.fft.rfft2(random.normal(size=sides))
    scores = np.fft.irfft2(np.sqrt(np.maximum(spectrum, 0)) * noise, sides)
    return np.ravel(scores[: design.columns, : design.rows])


def write_wall(folder: Path, design: Design, seed: int) -> Array:
    """Writes the readings, and returns 1 or 0 for each element and time."""
    random = np.random.default_rng(seed)
    count = design.columns * design.rows
    surface, diffusion, cover = (
        lognormal(
            *MOMENTS[name],
            field_scores(random, design, length)
            if name in design.fields
            else random.normal(size=count),
        )
        for name, length in LENGTHS_M.items()
    )
    critical = lognormal(0.6, 0.12, random.normal(size=count))
    places = [f"{i // design.rows * SPACING_M},{i % design.rows * SPACING_M}" for i in range(count)]

    def content(depth: Array | float, years: float) -> Array:
        return surface * erfc(depth / (2 * np.sqrt(diffusion * years)))

    def write_map(name: str, heading: str, readings: Array) -> None:
        lines = (f"{at},{value:.1f}\n" for at, value in zip(places, readings.tolist(), strict=True))
        (folder / f"{name}.csv").write_text(f"x_m,y_m,{heading}\n" + "".join(lines))

    write_map("cover", "cover_mm", random.normal(cover, 2))
    damp = field_scores(random, design, DAMP_LENGTH_M) if design.damp else np.zeros(count)
    for years in design.survey_years:
        active = content(cover, years) >= critical
        dry = random.normal(np.where(active, -230, -90), np.where(active, 70, 45))
        write_map(f"potentials{years}", "potential_mV", dry + DAMP_MV * damp)
        if design.damp:
            fresh = field_scores(random, design, DAMP_LENGTH_M)
            damp = PERSISTENCE * damp + np.sqrt(1 - PERSISTENCE**2) * fresh
    cored = random.choice(count, design.cores, replace=False)
    lines = (
        f"K{element},{places[element]},{depth},{value:.3f}\n"
        for depth in CORE_DEPTHS_MM
        for element, value in zip(
            cored, np.abs(random.normal(content(depth, TIMES[0])[cored], CORE_ERROR)), strict=True
        )
    )
    heading = "core,x_m,y_m,depth_mm,chloride [% binder]\n"
    (folder / "cores.csv").write_text(heading + "".join(lines))
    return np.column_stack([content(cover, years) >= critical for years in TIMES]).astype(float)


def write_study(folder: Path, design: Design, lengths: str = "stated") -> Path:
    """`lengths` is "stated", "fit" or "none"."""

    def length_key(length_m: float) -> str:
        value = {"stated": f"{length_m} m", "fit": "fit", "none": None}[lengths]
        return f', correlation_length = "{value}"' if value else ""

    text = 'format = 1\n[model]\nname = "fick"\nchloride_unit = "% binder"\n[parameters]\n'
    for name, (mean, sd) in MOMENTS.items():
        key = length_key(LENGTHS_M[name]) if name in design.fields else ""
        unit = UNITS[name]
        text += (
            f'{name} = {{ dist = "lognormal", mean = {mean}, sd = {sd}, unit = "{unit}"{key} }}\n'
        )
    text += f"""critical_chloride = {{ dist = "lognormal", mean = 0.6, sd = 0.12 }}
[predict]
times = {[f"{years} year" for years in TIMES]}
[[inspection]]
kind = "cover"
file = "cover.csv"
error = {{ dist = "normal", mean = 0, sd = 2, unit = "mm" }}
"""
    for survey, years in enumerate(design.survey_years):
        text += f"""[[inspection]]
kind = "potential"
time = "{years} year"
file = "potentials{years}.csv"
electrode = "CSE"
active = {{ dist = "normal", mean = -230, sd = 70, unit = "mV" }}
passive = {{ dist = "normal", mean = -90, sd = 45, unit = "mV" }}
"""
        if design.damp and lengths != "none":
            keys = length_key(DAMP_LENGTH_M) + (f", persistence = {PERSISTENCE}" if survey else "")
            text += f'offset = {{ dist = "normal", mean = 0, sd = {DAMP_MV}, unit = "mV"{keys} }}\n'
    if design.cores:
        text += f"""[[inspection]]
kind = "chloride"
time = "{TIMES[0]} year"
file = "cores.csv"
error = {{ dist = "normal", mean = 0, sd = {CORE_ERROR} }}
"""
    (folder / "wall.toml").write_text(text)
    return folder / "wall.toml"
