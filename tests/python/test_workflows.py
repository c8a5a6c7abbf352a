import gc
import json
import os
import warnings

import numpy as np
import pandas as pd
import pytest
from support import STUDIES, in_memory, numbers, program, python

import brine

pytestmark = pytest.mark.filterwarnings("ignore::brine.BrineWarning")

SPOT = STUDIES / "update-cover.toml"


@pytest.fixture(autouse=True)
def in_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("file", sorted(STUDIES.glob("*.toml")), ids=lambda file: file.stem)
def test_a_reference_study_gives_the_programs_numbers_exactly(file):
    first = file.stem.split("-")[0]
    command = first if first in ("predict", "system") else "update"
    expected = program(command, file)
    assert "probability" in expected
    assert getattr(brine, command)(file).to_dict() == expected
    assert numbers(getattr(brine, command)(in_memory(file)).to_dict()) == numbers(expected)


@pytest.mark.parametrize("command", ["calibrate", "design", "plan"])
def test_the_other_studies_give_the_programs_numbers(command):
    study = brine.init(command).study
    assert getattr(brine, command)(study, seed=3).to_dict() == program(command, study, "--seed", 3)


RANDOM = np.random.default_rng(1)
SIZES = RANDOM.uniform(0.2, 5, 80)
TRUTHS = np.repeat([0.2, 0.5, 1.0, 2.0], 6)
PROFILE = {"depth [mm]": [5, 15, 25, 35, 45], "chloride [% binder]": [2.4, 1.5, 0.8, 0.3, 0.1]}


@pytest.mark.parametrize(
    ("command", "table", "options", "flags"),
    [
        (
            "fit",
            PROFILE,
            {"time": "20 year", "skip_first": 1},
            ["--time=20 year", "--skip-first=1"],
        ),
        ("distribution", {"cover": 40 + 5 * SIZES}, {"unit": "mm"}, ["--unit=mm"]),
        (
            "errors",
            {"reference": TRUTHS, "measured": RANDOM.normal(TRUTHS, 0.03)},
            {"margin": [0.02, 0.05]},
            ["--margin=0.02", "--margin=0.05"],
        ),
        (
            "pod",
            {"size [mm]": SIZES, "found": RANDOM.random(80) < 1 / (1 + (2 / SIZES) ** 3)},
            {"size": "size", "hit": "found", "log_size": True},
            ["--size=size", "--hit=found", "--log-size"],
        ),
    ],
)
def test_a_table_in_memory_gives_what_its_file_does(command, table, options, flags):
    pd.DataFrame(table).to_csv("table.csv", index=False)
    expected = numbers(program(command, "table.csv", *flags))
    assert "answer" in expected
    for given in ("table.csv", table, pd.DataFrame(table)):
        assert numbers(getattr(brine, command)(given, **options).to_dict()) == expected


def test_a_bare_table_is_calibrated():
    brine.init("calibrate")
    table = pd.read_csv("calibrate-cores.csv", comment="#")
    expected = program("calibrate", "calibrate-cores.csv")
    assert brine.calibrate(table).to_dict()["parameters"] == expected["parameters"]


def covers_of(table, **keys):
    study = in_memory(SPOT)
    error = {"dist": "normal", "mean": 0, "sd": 0.1, "unit": "mm"}
    study["inspection"] = [{"kind": "cover", "file": table, "unit": "mm", "error": error, **keys}]
    elements = brine.update(study).tables["elements"]
    return sorted(zip(elements["x_m"], elements["y_m"], elements["cover_mm"].round(9), strict=True))


def test_a_map_may_be_a_long_table_or_a_matrix():
    rows = [[31.5, 42.0, 38.0], [45.0, np.nan, 36.25]]
    expected = [(0, 0, 31.5), (0, 1, 45), (1, 0, 42), (2, 0, 38), (2, 1, 36.25)]
    long = pd.DataFrame(expected, columns=["x [m]", "y [m]", "cover"])
    for table in (
        long,
        long.iloc[::-1],
        long.convert_dtypes(),
        long.astype("float32"),
        long.set_index(["x [m]", "y [m]"]),
        long.to_records(index=False),
    ):
        assert covers_of(table) == expected
    for table in (
        rows,
        np.array(rows),
        np.ma.masked_equal(np.nan_to_num(rows, nan=99), 99),
        pd.DataFrame(rows),
        pd.DataFrame(rows, index=["A", "B"], columns=[1, 2, 3]),
        pd.DataFrame(rows, index=[1, 2], columns=["A", "B", "C"]),
    ):
        assert covers_of(table, spacing="1 m") == expected


@pytest.mark.parametrize(
    "columns", [[0, 1, 2], [1, 2, 3], [0.0, 1.0, 2.0], ["A", "B", "C"], ["Bay 1", "Bay 2", "Bay 3"]]
)
@pytest.mark.parametrize("index", [[0, 1, 5], [2, 1, 0], [1, 2, 3], ["C", "B", "A"]])
def test_a_labelled_matrix_lies_as_its_own_csv_does(index, columns):
    frame = pd.DataFrame(30.5 + np.arange(9).reshape(3, 3), index, columns)
    frame.to_csv("matrix.csv")
    assert covers_of(frame, spacing="1 m") == covers_of("matrix.csv", spacing="1 m")


@pytest.mark.parametrize("axes", [("x [m]", "y [m]"), ("easting [m]", "northing [m]")])
def test_a_pivot_lies_as_its_long_table_does(axes):
    rows = [(x, y, 30 + x + 5 * y) for x in (0, 1, 2) for y in (0, 2)]
    long = pd.DataFrame(rows, columns=[*axes, "cover"])
    for index, columns in (axes, axes[::-1]):
        assert covers_of(long.pivot(index=index, columns=columns, values="cover")) == rows


def test_a_heading_that_is_a_number_is_no_reading():
    covers = 40 + 5 * SIZES
    for table in (
        covers,
        pd.Series(covers, name=28),
        {28: covers},
        pd.DataFrame({2: covers})[::-1],
    ):
        assert brine.distribution(table, unit="mm").count == 80
    table = pd.DataFrame({7: SIZES, 28: covers})
    assert brine.distribution(table, column="column 28", unit="mm").count == 80


def test_a_repeated_heading_is_in_doubt_as_in_a_file():
    table = pd.DataFrame({**PROFILE, "chloride [% binder].1": [2.1, 1.2, 0.7, 0.2, 0.1]})
    with pytest.raises(brine.InputError, match="chloride"):
        brine.fit(table, time="20 year")


def test_dates_are_read_as_dates():
    expected = brine.fit(PROFILE, time="7305 day").profiles[0].diffusion_m2_s
    start, end = pd.Timestamp("2000-01-01"), pd.Timestamp("2020-01-01")
    for times in (
        {"exposed": start, "sampled": end},
        {"exposed": start.tz_localize("UTC"), "sampled": end.tz_localize("UTC")},
        {"time": end - start},
    ):
        assert (
            brine.fit(pd.DataFrame(PROFILE).assign(**times)).profiles[0].diffusion_m2_s == expected
        )


def test_a_result_outlives_its_study_and_saves_what_the_program_does():
    file = STUDIES / "map-independent.toml"
    study = in_memory(file)
    result = brine.update(study)
    study.clear()
    gc.collect()
    result.save("ours")
    expected = program("update", file, "--out", "theirs")
    assert sorted(os.listdir("ours")) == sorted(os.listdir("theirs"))
    assert json.load(open("ours/result.json")) == result.to_dict()
    assert isinstance(result.probability, np.ndarray)
    assert result.curve.probability.tolist() == expected["curve"]["probability"]
    assert result.elements[3]["probability"].tolist() == expected["elements"][3]["probability"]
    pd.testing.assert_frame_equal(
        result.tables["elements"],
        pd.read_csv("theirs/elements.csv"),
        check_dtype=False,
        rtol=1e-13,
        atol=0,
    )
    assert repr(result).startswith(expected["answer"])
    assert result.to_html() == open("ours/report.html").read()
    assert "brine update" not in result.to_html()
    with pytest.raises(AttributeError, match="no 'probabilty' here, only .*probability"):
        _ = result.probabilty


def test_errors_have_the_programs_messages():
    text = SPOT.read_text()
    for broken, kind in (
        (text.replace("[predict]", "[predikt]"), brine.InputError),
        (
            text + "[[inspection]]\nkind = 'bound'\nparameter = 'cover'\nabove = '90 m'\n",
            brine.NoAnswerError,
        ),
    ):
        open("study.toml", "w").write(broken)
        with pytest.raises(kind) as raised:
            brine.update("study.toml")
        assert str(raised.value) == program("update", "study.toml")["error"]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"valu": 3}, r'<study>.inspection\[0\].valu: unknown key "valu"'),
        ({"value": "-3 mm"}, r"<study>.inspection\[0\].value: .* cannot be negative"),
        ({"value": np.nan}, r"<study>.inspection\[0\].value: it is nan"),
        ({"value": {1, 2}}, "a set cannot stand here"),
        ({"value": None, "file": {"cover [mm]": [30, "thin"]}}, r'\[0\].file:3: .*"thin"'),
        ({"value": None, "file": {"cover [mm]": [30, np.inf]}}, r'\[0\].file:3: .*"inf"'),
        ({"value": None, "file": {"x": [1], "cover": [30, 40]}}, "does not have the 1 row"),
        ({"value": None, "file": pd.DataFrame()}, "it is empty"),
        ({"value": None, "file": [[1, 2], [3]]}, "rows of one length"),
    ],
)
def test_a_fault_in_a_dict_is_named_by_its_keys(change, message):
    study = in_memory(SPOT)
    study["inspection"][0].update(change)
    with pytest.raises(brine.InputError, match=message):
        brine.update(study)


def test_options_are_checked_as_the_program_checks_them():
    with pytest.raises(brine.InputError, match='--method is "mcc"'):
        brine.update(SPOT, method="mcc")
    with pytest.raises(brine.InputError, match="--threads is 0"):
        brine.update(SPOT, threads=0)
    for slip in ({"sede": 2}, {"sede": None}, {"out": "results"}):
        with pytest.raises(TypeError, match=f"update.*{next(iter(slip))}"):
            brine.update(SPOT, **slip)
    with pytest.raises(brine.InputError, match="--seed"):
        brine.update(SPOT, seed=False)


def test_a_warning_points_at_the_callers_line_every_time():
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("default")
        for _ in range(2):
            result = brine.update(STUDIES / "predict-girder.toml")
    assert [(w.message.code, w.filename) for w in caught] == 2 * [("no_inspections", __file__)]
    assert str(caught[0].message) == result.warnings[0].message


def test_pandas_is_optional():
    printed = python("""
import sys
sys.modules["pandas"] = None
import brine
result = brine.predict("../studies/predict-girder.toml")
print(type(result.tables["probability"]["probability"]).__name__)
network = brine.Network()
network.add_variable("a", ["no", "yes"])
network.set_table("a", [0.75, 0.25])
print(network.query_cases({"a": [None, "yes"]})["a"].tolist())
""")
    assert printed == "ndarray\n[[0.75, 0.25], [0.0, 1.0]]\n"
