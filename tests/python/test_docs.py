import doctest
import re
import sys

import nbclient
import nbformat
import numpy as np
import pytest
from support import ROOT, assert_agrees, python

import brine


@pytest.mark.filterwarnings("ignore::brine.BrineWarning")
def test_the_manuals_page_runs_as_written(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = (ROOT / "docs" / "python.md").read_text()
    session = "\n".join(re.findall(r"```pycon\n(.*?)```", page, re.DOTALL))
    examples = doctest.DocTestParser().get_doctest(session, {}, "python.md", None, 0)
    failed, tried = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples)
    assert failed == 0 and tried == page.count(">>> ")


def test_the_notebook_shows_its_report_and_agrees_with_monte_carlo(tmp_path):
    notebook = nbformat.read(ROOT / "examples" / "python" / "fatigue.ipynb", as_version=4)
    check = (
        "print(*comparison.to_numpy().ravel(), missed_twice.sum() ** 2 / (missed_twice**2).sum())"
    )
    notebook.cells.append(nbformat.v4.new_code_cell(check))
    nbclient.execute(notebook, cwd=tmp_path)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert any(
        "Forecast of fracture" in output.get("data", {}).get("text/html", "") for output in outputs
    )
    *figures, effective = map(float, outputs[-1].text.split())
    before, sampled_before, after, sampled_after = np.reshape(figures, (4, 4)).T
    assert_agrees(before, sampled_before, 0.003, 0.03, np.sqrt(sampled_before / 2e6))
    assert_agrees(
        after,
        sampled_after,
        0.01,
        0.1,
        np.sqrt(np.maximum(sampled_after, 1 / effective) / effective),
    )


def test_all_that_is_public_has_a_docstring():
    public = [getattr(brine, name) for name in brine.__all__ if name != "__version__"]
    members = [
        member
        for kind in public
        if isinstance(kind, type)
        for name, member in vars(kind).items()
        if not name.startswith("_") and (callable(member) or isinstance(member, property))
    ]
    assert [one for one in public + members if not one.__doc__] == []


def test_the_stubs_name_what_the_extension_has():
    stubs = (ROOT / "python" / "brine" / "_core.pyi").read_text()
    core = sys.modules["brine._core"]
    owners = [core, *(kind for kind in vars(core).values() if isinstance(kind, type))]
    names = {name for owner in owners for name in vars(owner) if not name.startswith("_")}
    assert (
        set(re.findall(r"(?m)^(?: *def |class |(?: {4})?(?=\w+: str$))([a-zA-Z]\w*)", stubs))
        == names
    )


def test_importing_brine_leaves_pandas_alone():
    assert python("import sys, brine; print('pandas' in sys.modules)") == "False\n"
