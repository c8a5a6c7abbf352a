"""A function for each command of the program."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, TypedDict

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._errors import InputError, issue
from ._model import Adapter, Model
from ._progress import Progress, shown
from ._result import Result
from ._study import STUDY_NAME, to_json
from ._tables import Column, is_frame, to_columns

if TYPE_CHECKING:
    from typing_extensions import Unpack

File = str | os.PathLike[str]
Study = File | Mapping[str, Any]
# A path, a DataFrame, a dict of columns, or the rows of a sheet.
Table = Any
Names = str | Sequence[str]


class Options(TypedDict, total=False):
    """What every workflow takes."""

    seed: int
    threads: int
    max_memory: str | int
    progress: bool | Progress | None


class SheetOptions(Options, total=False):
    """What a workflow on a table takes."""

    sheet: str
    decimal: str
    where: Mapping[str, Any]
    hidden: Literal["read", "skip"]


class TableOptions(SheetOptions, total=False):
    """The same, where the columns are known by name."""

    column: Mapping[str, str]
    unit: Mapping[str, str]


def _is_file(value: object) -> bool:
    return isinstance(value, str | os.PathLike)


def _items(value: Any) -> list[Any]:
    return (
        list(value) if isinstance(value, list | tuple | np.ndarray) or is_frame(value) else [value]
    )


def _groups(names: Any) -> Any:
    """A flat list of names is one group."""
    return [names] if names and all(isinstance(name, str) for name in _items(names)) else names


def _flags(name: str, value: Any) -> Iterator[str]:
    """An option as the command line has it."""
    flag = "--" + name.replace("_", "-")
    if value is None or name in ("log_size", "log_signal", "mpe", "skip_impossible"):
        yield from [flag] if value else []
    elif isinstance(value, Mapping):
        for key, given in value.items():
            # Weights are one value, where the texts of `where` are several.
            if name != "where" and (is_frame(given) or isinstance(given, Mapping)):
                raise InputError(f"{name} of {key} must be a list, in the order of its states")
            items = _items(given)
            texts = items if name == "where" else [",".join(map(str, items))]
            yield from (f"{flag}={key}={text}" for text in texts)
    else:
        for item in _items(value):
            yield from (flag, ",".join(map(str, _items(item))))


def _run(
    command: str,
    arguments: Sequence[Any],
    options: Mapping[str, Any],
    model: Model | None = None,
    is_study: bool = True,
    **own: Any,
) -> Result:
    """`is_study` says what a first argument in memory is."""
    takes_table = command == "calibrate" or not is_study
    known = (TableOptions if takes_table else Options).__annotations__
    if unknown := [name for name in options if name not in known]:
        raise TypeError(f"{command}() got an unexpected keyword argument {unknown[0]!r}")
    given = {**options, **own}
    progress = given.pop("progress", None)
    studies: dict[str, str] = {}
    tables: dict[str, list[Column]] = {}
    first, *others = arguments
    if not _is_file(first) and not is_study:
        tables["<table>"] = to_columns(
            first, "<table>", "profiles" if command in ("fit", "calibrate") else "named"
        )
        first = "<table>"
    elif isinstance(first, Mapping):
        studies[STUDY_NAME] = to_json(first, tables)
        first = STUDY_NAME
    elif not _is_file(first):
        raise TypeError(f"{command} takes a path or a dict, not a {type(first).__name__}")
    if given.get("cases") is not None and not _is_file(given["cases"]):
        tables["<cases>"] = to_columns(given["cases"], "<cases>", "cases")
        given["cases"] = "<cases>"
    flags = [word for name, value in given.items() for word in _flags(name, value)]
    words = [os.fsencode(word) for word in (command, *flags, "--", first, *others)]
    with shown(progress) as callback:
        output = _core.run(
            words, studies, tables, None if model is None else Adapter(model), callback
        )
    issue(output.warnings(), calls=2)
    return Result(output)


def fit(
    table: Table,
    *,
    time: str | None = None,
    initial_chloride: float | str | None = None,
    skip_first: int | None = None,
    skip_depth: str | None = None,
    **options: Unpack[TableOptions],
) -> Result:
    """Fits chloride profiles and their age factor, or depths of carbonation, by least squares."""
    return _run(
        "fit",
        [table],
        options,
        is_study=False,
        time=time,
        initial_chloride=initial_chloride,
        skip_first=skip_first,
        skip_depth=skip_depth,
    )


def calibrate(
    study: Study | Table,
    *,
    procedure: Literal["iterative", "joint", "published"] | None = None,
    time: str | None = None,
    skip_depth: str | None = None,
    **options: Unpack[TableOptions],
) -> Result:
    """Finds the distributions of the parameters from profiles or depths.

    A table in place of the study is calibrated on defaults, and only that takes `time`,
    `skip_depth` and the options for tables.
    """
    is_study = isinstance(study, Mapping) and any(
        isinstance(part, Mapping) for part in study.values()
    )
    return _run(
        "calibrate",
        [study],
        options,
        is_study=is_study,
        procedure=procedure,
        time=time,
        skip_depth=skip_depth,
    )


def distribution(
    table: Table,
    *,
    column: str | None = None,
    unit: str | None = None,
    **options: Unpack[SheetOptions],
) -> Result:
    """Ranks distributions for a column of measurements, or for a plain list of them."""
    if (
        not (_is_file(table) or is_frame(table) or isinstance(table, Mapping))
        and np.ndim(table) == 1
    ):
        table = {"value": table}
    return _run("distribution", [table], options, is_study=False, column=column, unit=unit)


def predict(
    study: Study,
    *,
    model: Model | None = None,
    method: Literal["bn", "mc", "form", "sorm", "pce", "all"] | None = None,
    samples: int | None = None,
    fit: Literal["regression", "quadrature"] | None = None,
    runs: int | None = None,
    degree: int | None = None,
    **options: Unpack[Options],
) -> Result:
    """The probability of the limit state over time, before inspections.

    The default method is the network. `samples` is for "mc"; `fit`, `runs` and `degree` are for
    "pce".
    """
    return _run(
        "predict",
        [study],
        options,
        model,
        method=method,
        samples=samples,
        fit=fit,
        runs=runs,
        degree=degree,
    )


def update(
    study: Study,
    *,
    model: Model | None = None,
    method: Literal["bn", "mc"] | None = None,
    samples: int | None = None,
    **options: Unpack[Options],
) -> Result:
    """The probability of the limit state given the inspections, for a spot or a map.

    The default method is the network, and "mc" is a check by sampling.
    """
    return _run("update", [study], options, model, method=method, samples=samples)


def system(
    study: Study,
    *,
    model: Model | None = None,
    method: Literal["bn", "mc", "enhanced-mc"] | None = None,
    samples: int | None = None,
    **options: Unpack[Options],
) -> Result:
    """The probability that enough components of a system have reached the limit state."""
    return _run("system", [study], options, model, method=method, samples=samples)


def plan(study: Study, **options: Unpack[Options]) -> Result:
    """Compares inspections and test schedules before they are paid for."""
    return _run("plan", [study], options)


def design(study: Study, **options: Unpack[Options]) -> Result:
    """The cover that meets the target, for one concrete or several."""
    return _run("design", [study], options)


def errors(
    table: Table,
    *,
    margin: ArrayLike | None = None,
    critical_value: float | None = None,
    **options: Unpack[TableOptions],
) -> Result:
    """A model of the measurement error from repeat tests. The table "bonnet" is a published one."""
    return _run(
        "errors", [table], options, is_study=False, margin=margin, critical_value=critical_value
    )


def pod(
    table: Table,
    *,
    size: Names,
    hit: Names | None = None,
    signal: Names | None = None,
    unit: str | None = None,
    log_size: bool = False,
    link: Literal["logit", "probit", "cloglog"] | None = None,
    decision_level: float | None = None,
    censor_below: float | None = None,
    censor_above: float | None = None,
    log_signal: bool = False,
    critical_size: float | None = None,
    **options: Unpack[SheetOptions],
) -> Result:
    """A curve of the probability of detection against the size of a defect.

    `size`, and `hit` or `signal`, name the table's columns.
    """
    return _run(
        "pod",
        [table],
        options,
        is_study=False,
        size=size,
        hit=hit,
        signal=signal,
        unit=unit,
        log_size=log_size,
        link=link,
        decision_level=decision_level,
        censor_below=censor_below,
        censor_above=censor_above,
        log_signal=log_signal,
        critical_size=critical_size,
    )


def infer(
    network: Study,
    *,
    observe: Mapping[str, str] | None = None,
    likelihood: Mapping[str, Sequence[float]] | None = None,
    jeffrey: Mapping[str, Sequence[float]] | None = None,
    evidence: File | None = None,
    cases: Table | None = None,
    sheet: str | None = None,
    skip_impossible: bool = False,
    query: Names | None = None,
    joint: Sequence[Names] | None = None,
    mutual_information: Sequence[Names] | None = None,
    mpe: bool = False,
    samples: int | None = None,
    **options: Unpack[Options],
) -> Result:
    """Exact posteriors of a network's file, or of a study's network, with a report.

    `joint` and `mutual_information` take a group of variables, or a list of groups. For many
    queries, `Network` is quicker.
    """
    return _run(
        "infer",
        [network],
        options,
        observe=observe,
        likelihood=likelihood,
        jeffrey=jeffrey,
        evidence=evidence,
        cases=cases,
        sheet=sheet,
        skip_impossible=skip_impossible,
        query=query,
        joint=_groups(joint),
        mutual_information=_groups(mutual_information),
        mpe=mpe,
        samples=samples,
    )


def convert(
    network: Study,
    target: File,
    *,
    observe: Mapping[str, str] | None = None,
    evidence: File | None = None,
    **options: Unpack[Options],
) -> Result:
    """Writes a network's file, or a study's network, in the format of the target's extension."""
    return _run("convert", [network, target], options, observe=observe, evidence=evidence)


def init(name: str) -> Result:
    """Writes a commented study, such as "update" or "quay", into the current folder."""
    return _run("init", [name], {})
