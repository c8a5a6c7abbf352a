import json
import re
import runpy

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm
from support import ROOT, STUDIES, Wear, assert_agrees, wear_study

import brine

Fick = runpy.run_path(str(ROOT / "examples" / "python" / "fick.py"))["Fick"]

TIMES = np.array([20, 40, 80])
# Of the logarithms, in mm and years.
RATE_VARIANCE, WALL_VARIANCE = np.log1p(0.4**2), np.log1p(0.1**2)
RATE, WALL = np.log(0.1) - RATE_VARIANCE / 2, np.log(8) - WALL_VARIANCE / 2


def perforated(rate=RATE, rate_variance=RATE_VARIANCE):
    return norm.cdf((rate + np.log(TIMES) - WALL) / np.sqrt(rate_variance + WALL_VARIANCE))


def measured(log_rates):
    """The normal posterior of the logarithm of the rate, after readings with an sd of 0.2."""
    variance = 1 / (1 / RATE_VARIANCE + len(log_rates) / 0.04)
    return perforated(variance * (RATE / RATE_VARIANCE + sum(log_rates) / 0.04), variance)


LOG_LOSS = {
    "kind": "measurement",
    "of": "log_loss",
    "error": {"dist": "normal", "mean": 0, "sd": 0.2},
}


@pytest.mark.filterwarnings("ignore::brine.BrineWarning")
@pytest.mark.parametrize(
    "file",
    [
        file
        for file in sorted(STUDIES.glob("*.toml"))
        if '"fick"' in file.read_text() and not file.stem.startswith("stages")
    ],
    ids=lambda file: file.stem,
)
def test_fick_in_python_agrees_with_the_references(file):
    reference = json.loads(file.with_suffix(".json").read_text())
    command, *tolerance = {
        "predict": ("predict", 0.003, 0.03),
        "system": ("system", 1, 0.05 if "correlated" in file.stem else 0.02),
    }.get(file.stem.split("-")[0], ("update", 0.01, 0.1))
    found = getattr(brine, command)(file, model=Fick())
    if "probability" in reference:
        assert_agrees(
            found.probability,
            reference["probability"],
            *tolerance,
            reference.get("standard_error", 0),
        )
    if "elements" in reference:
        tolerance = (0.02, np.inf) if file.stem.startswith("field") else tolerance
        by_place = {(one.x_m, one.y_m): one.probability for one in found.elements}
        for one in reference["elements"]:
            assert_agrees(
                by_place[one["x_m"], one["y_m"]],
                one["probability"],
                *tolerance,
                reference.get("standard_error", 0),
            )
    assert {"probability", "elements"} & set(reference)


def test_every_method_finds_the_closed_form_in_the_models_own_units():
    with pytest.warns(brine.BrineWarning, match="at 20 years the expansion"):
        found = brine.predict(wear_study(), model=Wear(), method="all")
    for method in ("bn", "form", "sorm"):
        assert_agrees(found.methods[method].probability, perforated(), 0.003, 0.03)
    for method in ("mc", "pce"):
        assert found.methods[method].probability == pytest.approx(perforated(), abs=0.003)


@pytest.mark.parametrize("method", ["bn", "mc"])
def test_measurements_give_the_normal_posterior(method):
    table = pd.DataFrame({"time [year]": [10, 20], "value": [0.5, 1.1]})
    found = brine.update(wear_study({**LOG_LOSS, "file": table}), model=Wear(), method=method)
    expected = measured([0.5 - np.log(10), 1.1 - np.log(20)])
    assert_agrees(
        found.probability, expected, 0.01, 0.1, 0 if method == "bn" else found.standard_error
    )


@pytest.mark.parametrize("seed", range(1, 5))
def test_each_place_of_a_map_has_its_own_posterior(seed):
    table = {"x [m]": [0, 1, 2], "y [m]": [0, 0, 0], "value": [0.7, 0.8, 0.9]}
    study = wear_study({**LOG_LOSS, "time": "10 year", "file": table})
    found = brine.update(study, model=Wear(), seed=seed)
    for element, value in zip(found.elements, table["value"], strict=True):
        assert_agrees(element.probability, measured([value - np.log(10)]), 0.01, 0.1)


@pytest.mark.parametrize("hit", [True, False])
@pytest.mark.parametrize("method", ["bn", "mc"])
def test_a_detection_agrees_with_quadrature(hit, method):
    pod = {"a50": 3, "a90": "0.5 cm", "log_size": True, "link": "probit"}
    seen = {
        "kind": "detection",
        "of": "damage",
        "time": "20 year",
        "indicated": hit,
        "pod": pod,
        "pfa": 0.05,
    }
    scores = np.linspace(-8, 8, 4001)
    rates = RATE + np.sqrt(RATE_VARIANCE) * scores
    chance = 0.05 + 0.95 * norm.cdf(np.log(20 * np.exp(rates) / 3) / np.log(5 / 3) * norm.ppf(0.9))
    weights = norm.pdf(scores) * (chance if hit else 1 - chance)
    expected = weights @ perforated(rates[:, None], 0) / weights.sum()
    found = brine.update(wear_study(seen), model=Wear(), method=method)
    assert_agrees(
        found.probability,
        expected,
        0.01,
        0.1,
        0 if method == "bn" else np.maximum(found.standard_error, 1e-6),
    )


def test_a_measured_length_is_converted_to_the_models_unit():
    error = {"dist": "normal", "mean": 0, "sd": 1, "unit": "um"}
    seen = {
        "kind": "measurement",
        "of": "damage",
        "time": "10 year",
        "value": "0.15 cm",
        "error": error,
    }
    found = brine.update(wear_study(seen), model=Wear())
    assert found.probability == pytest.approx(perforated(np.log(0.15), 0), abs=0.003)


def test_symbols_that_differ_in_letter_case_are_different():
    class Symbols(brine.Model):
        capacity = "D"
        parameters = {"d": "mm/year", "D": "mm"}

        def damage(self, p, time):
            return p.d * time

    error = {"dist": "normal", "mean": 0, "sd": 1, "unit": "um"}
    table = {"d [mm]": [9], "D [mm]": [7]}
    study = wear_study(
        {"kind": "measurement", "of": "D", "time": "0 year", "file": table, "error": error}
    )
    study["parameters"] = dict(zip("dD", study["parameters"].values(), strict=True))
    expected = norm.cdf((RATE + np.log(TIMES / 7)) / np.sqrt(RATE_VARIANCE))
    assert_agrees(brine.update(study, model=Symbols()).probability, expected, 0.01, 0.1)


def test_a_capacity_may_be_of_any_sign_and_size():
    class Drift(brine.Model):
        capacity = "limit"
        parameters = {"start": "Pa", "limit": "Pa"}

        def damage(self, p, time):
            return p.start + 1e7 * time

    for limit in (-2e8, 0, 3e8):
        start = {"dist": "normal", "mean": limit - 4e8, "sd": 1e8}
        study = {
            "parameters": {"start": start, "limit": limit},
            "predict": {"times": ["5 year", "30 year"]},
        }
        assert_agrees(
            brine.predict(study, model=Drift()).probability, norm.cdf([-3.5, -1]), 0.003, 0.03
        )


@pytest.mark.parametrize("index", [1.5, 3.5, 5, 6])
def test_a_rare_failure_is_found_beyond_a_threshold_short_of_which_nothing_happens(index):
    class Overload(brine.Model):
        capacity = "limit"
        parameters = {"stress": "MPa", "threshold": "MPa", "limit": brine.Parameter(default=1)}

        def damage(self, p, time):
            return 1e3 * np.maximum(p.stress - p.threshold, 0) * time

    means = {"stress": 20, "threshold": 20 + index * np.sqrt(2)}
    parameters = {name: {"dist": "normal", "mean": mean, "sd": 1} for name, mean in means.items()}
    study = {"parameters": parameters, "predict": {"times": ["50 year"]}}
    assert_agrees(
        brine.predict(study, model=Overload()).probability, norm.cdf([-index]), 0.003, 0.03
    )


def test_the_report_speaks_in_the_models_words():
    places = {"x [m]": [0, 1, 0, 1], "y [m]": [0, 0, 1, 1], "indicated": [1, 0, 0, 0]}
    survey = {"kind": "indication", "of": "perforation", "time": "60 year", "pod": 0.9, "pfa": 0.01}
    for inspection in ({**LOG_LOSS, "time": "10 year", "value": 0.3}, {**survey, "file": places}):
        study = wear_study(inspection)
        study["parameters"]["load"] = {"dist": "lognormal", "mean": 1, "cov": 0.1, "unit": "kN"}
        result = brine.update(study, model=Wear())
        report = result.to_html()
        assert result.limit_state == "perforation"
        assert "perforation" in result.answer and "mean 1 kN" in report
        assert not re.findall(r"(?i)chloride|\bcover|steel|corro|depassiv|concrete", report)


def changed(**members):
    return type("Wear", (Wear,), members)()


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (
            changed(damage=lambda _, p, time: p.rate),
            r"damage returned the shape .* rate, wall, load",
        ),
        (changed(damage=lambda _, p, time: (p.rate * time).T), "damage returned the shape"),
        (changed(damage=lambda _, p, time: None), "damage returned NoneType"),
        (
            changed(damage=lambda _, p, time: np.sqrt(p.rate - 0.05) * time),
            r"damage gives NaN .* rate = .* wherever rate is 0.0\d+ or less",
        ),
        (changed(damage=lambda _, p, time: p.rate * time * (time < 60)), "cannot fall with time"),
        (
            changed(log_loss=lambda _, p, time: np.log(p.wall - 8)),
            "log_loss gives NaN .* wherever wall is",
        ),
        (changed(log_loss=lambda _, p, time: 1.0), "log_loss returned the shape"),
        (changed(damage=lambda _, p, time: np.cumsum(p.rate + 0 * time, 0)), "same case alone"),
        (changed(damage=lambda _, p, time: p.rate.mean() * p.load * time), "same case alone"),
        (changed(damage=lambda _, p, time: p.rate * time > p.wall), "damage returned bool"),
        (changed(capacity="wal"), 'capacity "wal" is none of its parameters'),
        (changed(quantities={"depth": "mm"}), "depth needs a method"),
        (changed(parameters={"wall": "mm", "cover": "mm"}), "the name cover is kept"),
        (changed(parameters={"wall": 3}), "wall is 3; give its unit"),
    ],
)
def test_a_fault_in_a_model_names_it(model, message):
    with pytest.raises(brine.InputError, match=f"the model Wear: .*{message}"):
        brine.update(wear_study({**LOG_LOSS, "time": "10 year", "value": 0.3}), model=model)


@pytest.mark.parametrize("method", ["bn", "mc", "form", "sorm", "pce"])
def test_no_method_answers_for_damage_that_heals(method):
    healing = changed(damage=lambda _, p, time: p.rate * time * np.where(time < 15, 20, 1))
    with pytest.raises(brine.InputError, match="cannot fall with time"):
        brine.predict(wear_study(), model=healing, method=method)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"model": {"name": "fick"}}, "the model that was given with the study is Wear"),
        ({"parameters": {"load": "3 MN"}}, 'takes this in "kN", and "MN" is not converted'),
        ({"parameters": {"cover": "30 mm"}}, "the model Wear has no such parameter"),
        ({"parameters": {"rate": "1 mm/year"}}, "needs wall"),
        ({"calibrate": {}}, "only with the built-in models"),
        ({"inspection": [{"kind": "cover"}]}, "the model Wear has no cover"),
        ({"inspection": [{"kind": "chloride"}]}, "does not compute chloride"),
        ({"inspection": [{**LOG_LOSS, "time": "1 year", "file": {"wall": [7]}}]}, "no column is"),
        ({"inspection": [{**LOG_LOSS, "of": "loss"}]}, "log_loss"),
        ({"inspection": [{"kind": "detection", "of": "damage", "pod": 0.9}]}, "must be a curve"),
    ],
)
def test_a_study_that_does_not_suit_the_model_is_refused(change, message):
    with pytest.raises(brine.InputError, match=message):
        brine.update({**wear_study(), **change}, model=Wear())
