"""The times of the guides, and repair areas in other readers and on a million elements."""

import json
from pathlib import Path

import ezdxf
import harness
import openpyxl
import walls
from ezdxf.math import area

GUIDES = {
    "quay": "update",
    "deck": "update",
    "facade": "update",
    "design": "design",
    "laboratory": "calibrate",
}
TITLE = "=1+1 Süd 100%"


def guides() -> None:
    for name, command in GUIDES.items():
        with harness.scratch() as folder:
            harness.brine("init", name, cwd=folder)
            run = harness.brine(command, f"{name}.toml", "--out", "out", repeats=2, cwd=folder)
        harness.at_most(f"The guide {name}, from workbook to report", run.seconds, 5, "s")


def write_speckled_wall(folder: Path, elements: int, rows: int, more: str) -> Path:
    """Independent elements, which give the most areas."""
    wall = walls.simulate(elements, 0, seed=1)
    walls.write_maps(folder, wall, rows)
    study = walls.write_study(folder, wall, walls.DENSITIES)
    study.write_text(study.read_text() + more)
    return study


def other_readers() -> None:
    with harness.scratch() as folder:
        more = f'[structure]\ntitle = "{TITLE}"\n[repair]\nmargin = "0.1 m"\n'
        study = write_speckled_wall(folder, 2000, 40, more)
        result = harness.brine("update", study, "--out", folder / "out").json()
        drawing = ezdxf.readfile(folder / "out" / "repair-areas.dxf")
        book = openpyxl.load_workbook(folder / "out" / "tables.xlsx")
    stated = sum(one["area_m2"] for one in result["repair_areas"])
    drawn = 0.0
    for line in drawing.modelspace().query("POLYLINE"):
        sign = -1 if line.dxf.layer == "REPAIR-HOLES" else 1
        drawn += sign * area(list(line.points()))  # type: ignore[attr-defined]
    listed = sum(row[1] for row in book["repair-areas"].iter_rows(min_row=2, values_only=True))
    harness.at_most("Area by ezdxf, less the stated", abs(drawn - stated), 1e-6, "m2")
    harness.at_most("Area by openpyxl, less the stated", abs(listed - stated), 1e-6, "m2")
    harness.at_most("Faults in ezdxf's audit", len(drawing.audit().errors), 0)
    cell = book["Finding"]["A1"]
    texts = [text.dxf.text for text in drawing.modelspace().query("TEXT")]
    kept = (cell.value, cell.data_type) == (TITLE, "s") and TITLE in texts
    harness.row("A title like a formula stays text in both", "yes" if kept else "no", met=kept)


def million() -> None:
    with harness.scratch() as folder:
        runs = []
        for more in ("[repair]\nthreshold = 0.999999999999\n", ""):
            study = write_speckled_wall(folder, 10**6, 1000, more)
            runs.append(
                harness.run([harness.BIN / "brine", "update", study, "--out", "out"], 2, folder)
            )
        count = len(json.loads((folder / "out" / "result.json").read_text())["repair_areas"])
        size = (folder / "out" / "report.html").stat().st_size / 1e6
    harness.row(f"A million elements in {count:,} areas", harness.duration(runs[1].seconds))
    harness.at_most("  beyond the same with no area", runs[1].seconds - runs[0].seconds, 5, "s")
    harness.at_most("  its report", size, 10, "MB")


def main() -> None:
    guides()
    other_readers()
    million()
