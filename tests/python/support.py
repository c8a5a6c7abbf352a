"""What the tests of the Python package share."""

import json
import os
import subprocess
import sys
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd

import brine

ROOT = Path(__file__).resolve().parents[2]
STUDIES = ROOT / "tests" / "studies"


def program(*words):
    command = [os.environ["BRINE_PROGRAM"], *map(str, words), "--json", "--quiet"]
    return json.loads(subprocess.run(command, capture_output=True).stdout)


def python(code):
    """In a process of its own, so that a crash or a deadlock is one failed test."""
    done = subprocess.run(
        [sys.executable, "-c", code],
        capture_output=True,
        text=True,
        cwd=Path(__file__).parent,
        timeout=300,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def in_memory(file):
    """A study as a dict, with a DataFrame for each of its tables."""
    study = tomllib.loads(file.read_text())
    for section in [study.get("calibrate", {}), *study.get("inspection", [])]:
        for key in {"file", "profiles", "depths"} & set(section):
            section[key] = pd.read_csv(file.parent / section[key], comment="#")
    return study


def numbers(value):
    """Without what names the input's files and lines."""
    if isinstance(value, dict):
        naming = {"inputs", "name", "message", "line"}
        return {key: numbers(item) for key, item in value.items() if key not in naming}
    return [numbers(item) for item in value] if isinstance(value, list) else value


def assert_agrees(found, expected, absolute, relative, standard_error=0):
    expected = np.asarray(expected)
    allowed = np.minimum(absolute, relative * expected) + 3 * np.asarray(standard_error)
    assert np.shape(found) == expected.shape
    assert np.all(np.abs(found - expected) <= allowed), (found, expected)


class Wear(brine.Model):
    """Both parameters are lognormal in wear_study(), so its probabilities have a closed form."""

    limit_state = "perforation"
    capacity = "wall"
    parameters = {"rate": "mm/year", "wall": "mm", "load": brine.Parameter("kN", default=1)}
    quantities = {"log_loss": ""}

    def damage(self, p, time):
        return p.rate * p.load * time

    def log_loss(self, p, time):
        return np.log(p.rate * p.load * time)


def wear_study(*inspections):
    return {
        "parameters": {
            "rate": {"dist": "lognormal", "mean": 100, "cov": 0.4, "unit": "um/year"},
            "wall": {"dist": "lognormal", "mean": 0.8, "cov": 0.1, "unit": "cm"},
        },
        "predict": {"times": ["20 year", "40 year", "80 year"]},
        "inspection": list(inspections),
    }
