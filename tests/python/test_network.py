import copy

import numpy as np
import pandas as pd
import pytest

import brine


def random_network(seed):
    """With its joint distribution, by enumeration."""
    random = np.random.default_rng(seed)
    sizes = random.integers(2, 5, 6)
    network = brine.Network()
    factors = []
    for i, size in enumerate(sizes):
        parents = random.permutation(i)[: random.integers(0, 4)].tolist()
        table = random.dirichlet(np.ones(size), tuple(sizes[parents]))
        network.add_variable(f"v{i}", [f"s{k}" for k in range(size)])
        # Not in C's order, as a transposed table is not.
        network.set_table(f"v{i}", np.asfortranarray(table), [f"v{k}" for k in parents])
        assert network.table(f"v{i}") == pytest.approx(table)
        factors += [table, [*parents, i]]
    return network, np.einsum(*factors, range(6))


def survey_network():
    network = brine.Network()
    network.add_variable("steel", ["passive", "active"])
    network.add_variable("rust", [0, 1])
    network.set_table("steel", [0.8, 0.2])
    network.set_table("rust", [[1, 0], [0.25, 0.75]], "steel")
    return network


@pytest.mark.parametrize("seed", range(20))
def test_a_query_agrees_with_enumeration(seed):
    network, joint = random_network(seed)
    likelihood = np.linspace(0.1, 0.9, joint.shape[5])
    joint = joint * likelihood
    joint[np.arange(joint.shape[0]) != 1] = 0
    joint[:, :, 2:] = 0
    posterior = network.query({"v0": "s1", "v2": "..s1", "v3": None, "v5": likelihood})
    assert posterior.log_evidence == pytest.approx(np.log(joint.sum()))
    joint /= joint.sum()
    assert list(posterior) == network.variables
    for i in range(6):
        assert posterior[f"v{i}"] == pytest.approx(np.einsum(joint, range(6), [i]))
    assert posterior.joint("v4", "v1") == pytest.approx(np.einsum(joint, range(6), [4, 1]))
    likeliest = np.unravel_index(joint.argmax(), joint.shape)
    explanation = network.most_probable_explanation({"v0": "s1", "v2": "..s1", "v5": likelihood})
    assert list(explanation.values()) == [f"s{k}" for k in likeliest]


@pytest.mark.filterwarnings("ignore:pyAgrum")
@pytest.mark.parametrize("extension", ["bif", "xmlbif", "net", "xdsl"])
def test_a_written_network_is_read_back_and_by_the_workflows(extension, tmp_path):
    network, _ = random_network(1)
    network.write(tmp_path / f"n.{extension}")
    expected = network.query({"v5": "s0"})["v0"]
    brine.convert(tmp_path / f"n.{extension}", tmp_path / "other.bif")
    assert brine.Network.read(tmp_path / "other.bif").query({"v5": "s0"})["v0"] == pytest.approx(
        expected
    )
    for evidence in (
        {"observe": {"v5": "s0"}},
        {"likelihood": {"v5": np.eye(len(network.states("v5")))[0]}},
    ):
        found = brine.infer(tmp_path / "other.bif", **evidence).to_dict()["marginals"]["v0"]
        assert list(found.values()) == pytest.approx(expected)


def test_each_row_of_a_table_is_a_case_even_a_blank_one():
    cases = pd.DataFrame({"rust": [np.nan, 1, 0, np.nan, np.nan]}, index=list("abcde"))
    found = survey_network().query_cases(cases)
    assert list(found.index) == list("abcde")
    assert found["steel", "active"].tolist() == pytest.approx([0.2, 1, 0.05 / 0.85, 0.2, 0.2])
    assert np.exp(found["log_evidence"]).tolist() == pytest.approx([1, 0.15, 0.85, 1, 1])


def test_labels_are_matched_to_states_in_any_order():
    network = survey_network()
    network.set_table("steel", pd.Series({"active": 0.4, "passive": 0.6}))
    table = pd.DataFrame([[0.9, 0.1], [0.3, 0.7]], index=["active", "passive"], columns=[1, 0])
    network.set_table("rust", table, "steel")
    assert network.table("rust").ravel() == pytest.approx([0.7, 0.3, 0.1, 0.9])
    for weights in (
        {"active": 0.75, "passive": 0.25},
        pd.Series({"active": 0.75, "passive": 0.25}),
    ):
        assert network.query({"steel": weights})["steel"][1] == pytest.approx(0.3 / 0.45)
        assert network.query(jeffrey={"steel": weights})["steel"][1] == pytest.approx(0.75)
    row = pd.Series({"steel": np.nan, "rust": 1.0})
    assert network.query(row)["steel"][1] == pytest.approx(0.36 / 0.54)
    by_index = network.query_cases(pd.DataFrame({"steel": [None]}, pd.Index([1], name="rust")))
    assert by_index["steel", "active"].item() == pytest.approx(0.36 / 0.54)


def test_variables_may_be_numbered():
    network = brine.Network()
    for name in "01":
        network.add_variable(name, [0, 1])
        network.set_table(name, [0.5, 0.5])
    found = network.query_cases(pd.DataFrame({0: [1, 1, 0], 1: [0, 1, 0]}))
    assert found["0", "1"].tolist() == [1, 1, 0]


def test_a_copy_is_a_network_of_its_own():
    network = survey_network()
    for other in (copy.copy(network), copy.deepcopy(network)):
        other.set_table("steel", [0.5, 0.5])
        assert other.query()["steel"][1] == pytest.approx(0.5)
    assert network.table("steel")[1] == network.query()["steel"][1] == pytest.approx(0.2)


def test_impossible_evidence_is_an_error_or_a_warning():
    network = survey_network()
    cases = {"steel": ["active", "passive"], "rust": [1, 1]}
    with pytest.raises(brine.NoAnswerError, match="steel = passive"):
        network.query({"steel": "passive", "rust": 1})
    with pytest.raises(brine.NoAnswerError, match="<cases>:3"):
        network.query_cases(cases)
    with pytest.warns(brine.BrineWarning, match="1 of 2 cases"):
        found = network.query_cases(cases, variables="steel", skip_impossible=True)
    assert found["steel", "active"].isna().tolist() == [False, True]


def test_a_change_reaches_the_next_query_and_leaves_earlier_answers_alone():
    network = survey_network()
    earlier = network.query()
    network.set_table("steel", [0.5, 0.5])
    assert network.query(variables="rust")["rust"][1] == pytest.approx(0.375)
    assert network.query(jeffrey={"steel": [0, 1]})["rust"][1] == pytest.approx(0.75)
    del network
    assert earlier.joint("steel", "rust")[1, 1] == pytest.approx(0.15)


@pytest.mark.parametrize(
    ("slip", "message"),
    [
        (lambda n: n.set_table("rust", [0.5] * 4, "steel"), r'"rust" has the shape \(4,\)'),
        (lambda n: n.set_table("steel", [0.5, 0.6]), "steel"),
        (lambda n: n.set_table("steel", [np.nan, 1]), "steel"),
        (lambda n: n.set_table("steel", ["a", "b"]), "no array of numbers"),
        (lambda n: n.query({"steal": "active"}), "steel"),
        (lambda n: n.query({"steel": "activ"}), "active"),
        (lambda n: n.query({"steel": 1}), "passive"),
        (lambda n: n.query({"steel": [1, 2, 3]}), "steel"),
        (lambda n: n.query({"steel": ["active"]}), "no array of numbers"),
        (lambda n: n.query_cases({"steel": ["active", "we did not look here at all"]}), "<cases>"),
        (lambda n: n.query({"steel": {"passive": 1, "rusty": 2}}), "labelled passive, rusty"),
        (lambda n: n.read("missing.bif"), "no such file"),
    ],
)
def test_a_slip_is_named(slip, message):
    with pytest.raises(brine.InputError, match=message):
        slip(survey_network())
