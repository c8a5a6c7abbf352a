"""Discrete Bayesian networks, with exact inference."""

import itertools
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NoReturn

import numpy as np

from . import _core
from ._errors import InputError, issue
from ._progress import Progress, shown
from ._tables import Array, is_frame, is_missing, label_text, pandas_if_installed, to_columns

# As in the program.
_MAX_BYTES = 4 << 30


def _listed(names: str | Iterable[object]) -> list[str]:
    return [names] if isinstance(names, str) else [str(name) for name in names]


def _label(value: Any) -> str:
    return str(value) if isinstance(value, bool | np.bool_) else label_text(value)


def _order(labels: Iterable[Any], wanted: Sequence[tuple[str, ...]], what: str) -> list[int]:
    """Where each wanted combination of states stands among the labels of a dict or of pandas."""
    given = [tuple(map(_label, one if isinstance(one, tuple) else [one])) for one in labels]
    if sorted(given) == sorted(wanted):
        places = {one: i for i, one in enumerate(given)}
        return [places[one] for one in wanted]
    listed = (", ".join(map("/".join, names[:8])) for names in (given, wanted))
    raise InputError(
        "{} is labelled {}, but the states are {}; give those, or a plain array".format(
            what, *listed
        )
    )


class Posterior(dict[str, Array]):
    """The marginal of each variable, by its name, in the order of its states."""

    __slots__ = ("_answer", "_tree")
    _answer: _core.Posterior
    _tree: _core.Tree

    @property
    def log_evidence(self) -> float:
        """The natural logarithm of the probability of the evidence."""
        return self._answer.log_evidence()

    def joint(self, *variables: str) -> Array:
        """The joint distribution of a few variables, with an axis for each."""
        sizes = [self._tree.joint(self._answer, [name]).size for name in variables]
        return self._tree.joint(self._answer, variables).reshape(sizes)

    def __reduce__(self) -> tuple[Any, ...]:
        # The marginals alone go to another process.
        return dict, (dict(self),)


class Network:
    """A discrete Bayesian network. It is compiled at its first query, and again after a change.

    Work that needs more memory than `max_bytes` is refused.
    """

    def __init__(self, name: str = "network", *, max_bytes: int = _MAX_BYTES) -> None:
        self._network = _core.Network()
        self._network.name = name
        self._max_bytes = max_bytes
        self._tree: _core.Tree | None = None

    @classmethod
    def read(cls, file: str | os.PathLike[str], *, max_bytes: int = _MAX_BYTES) -> "Network":
        """From BIF, XMLBIF, NET, XDSL or UAI, plain or in gzip."""
        network = cls(max_bytes=max_bytes)
        network._network, warnings = _core.read_network(os.fsencode(file), max_bytes)
        issue(warnings)
        return network

    def write(self, file: str | os.PathLike[str]) -> None:
        """In the format of the file's extension: one that can be read, or DOT."""
        content, warnings = self._network.write(os.fspath(file))
        issue(warnings)
        Path(file).write_bytes(content)

    @property
    def name(self) -> str:
        """As its file calls it."""
        return self._network.name

    @property
    def variables(self) -> list[str]:
        """Their names, in the order in which they were added."""
        return self._network.variables()

    def states(self, variable: str) -> list[str]:
        """The names of a variable's states."""
        return self._network.states(variable)

    def parents(self, variable: str) -> list[str]:
        """In the order of the axes of its table."""
        return self._network.parents(variable)

    def table(self, variable: str) -> Array:
        """A copy of its table, with an axis for each parent and the last for its own states."""
        return self._network.table(variable).reshape(self._shape(variable, self.parents(variable)))

    def add_variable(self, name: str, states: Iterable[object]) -> None:
        """Adds a variable, which then needs a table."""
        self._network.add_variable(name, _listed(states))
        self._tree = None

    def set_table(self, variable: str, table: Any, parents: str | Sequence[str] = ()) -> None:
        """Sets or replaces the probabilities of a variable given its parents.

        The table has an axis for each parent, in their order, and sums to 1 along its last axis.
        A dict, a Series or a DataFrame is matched to the states by its labels.
        """
        names = _listed(parents)
        shape = self._shape(variable, names)
        if is_frame(table) and table.ndim == 2:
            what = f'the table of "{variable}"'
            rows = _order(table.index, list(itertools.product(*map(self.states, names))), what)
            columns = _order(table.columns, [(state,) for state in self.states(variable)], what)
            table = table.to_numpy()[np.ix_(rows, columns)].reshape(shape)
        values = self._numbers(variable, table, "table")
        if values.shape != shape:
            raise InputError(
                f'the table of "{variable}" has the shape {values.shape}; it must be {shape}, '
                f"for the states of {', '.join([*names, variable])}"
            )
        self._network.set_table(variable, names, values)
        self._tree = None

    def query(
        self,
        evidence: Mapping[str, Any] | None = None,
        *,
        variables: str | Sequence[str] | None = None,
        jeffrey: Mapping[str, Any] | None = None,
    ) -> Posterior:
        """The exact marginals of `variables`, or of all, given the evidence.

        Evidence on a variable is the name of a state, an interval "FIRST..LAST", or a likelihood
        for each state. `jeffrey` gives the posterior that a variable must have. Impossible evidence
        raises NoAnswerError.
        """
        posterior = Posterior()
        posterior._tree = tree = self._tree or self._compile()
        posterior._answer = tree.query(
            self._observed(evidence),
            {}
            if jeffrey is None
            else {name: self._weights(name, jeffrey[name]) for name in jeffrey},
            None if variables is None else _listed(variables),
            posterior,
        )
        return posterior

    def query_cases(
        self,
        cases: Any,
        *,
        variables: str | Sequence[str] | None = None,
        skip_impossible: bool = False,
        progress: bool | Progress | None = None,
    ) -> Any:
        """Answers a DataFrame, or a dict of columns, with a variable a column and a case a row.

        A missing value is not observed. The answer has the same rows, a column for each variable
        and state, and the column "log_evidence". Without pandas it is a dict of arrays. An
        impossible case raises NoAnswerError, or with `skip_impossible` warns and is NaN.
        """
        wanted = self.variables if variables is None else _listed(variables)
        # An index holds evidence only where it is named for a variable.
        has_labels = is_frame(cases) and not set(map(str, cases.index.names)) & set(self.variables)
        columns = to_columns(
            cases.reset_index(drop=True) if has_labels else cases, "<cases>", "cases"
        )
        with shown(progress) as callback:
            flat, warnings = self._network.query_cases(
                columns, wanted, skip_impossible, self._max_bytes, callback
            )
        issue(warnings)
        labels = [(name, state) for name in wanted for state in self.states(name)]
        found = flat.reshape(-1, len(labels) + 1)
        if pandas := pandas_if_installed():
            headings = pandas.MultiIndex.from_tuples([*labels, ("log_evidence", "")])
            return pandas.DataFrame(found, cases.index if is_frame(cases) else None, headings)
        ends = np.cumsum([len(self.states(name)) for name in wanted], dtype=int)
        *marginals, log_evidence = np.split(found, ends, axis=1)
        return {**dict(zip(wanted, marginals, strict=True)), "log_evidence": log_evidence[:, 0]}

    def most_probable_explanation(
        self, evidence: Mapping[str, Any] | None = None
    ) -> dict[str, str]:
        """The likeliest states of all variables together, given the evidence."""
        tree = self._tree or self._compile()
        states = tree.explanation(self._observed(evidence))
        return {name: self.states(name)[i] for name, i in zip(self.variables, states, strict=True)}

    def __repr__(self) -> str:
        return f"<brine.Network {self.name!r} of {len(self.variables)} variables>"

    def __copy__(self) -> "Network":
        copy = Network(max_bytes=self._max_bytes)
        copy._network = _core.Network(self._network)
        return copy

    def __deepcopy__(self, memo: object) -> "Network":
        return self.__copy__()

    def __reduce__(self) -> NoReturn:
        raise TypeError("a Network cannot be pickled; write() it, and read() it there")

    def _numbers(self, variable: str, given: Any, noun: str) -> Array:
        what = f'the {noun} of "{variable}"'
        if isinstance(given, Mapping) or is_frame(given):
            labels, values = zip(*given.items(), strict=True) if len(given) else ((), ())
            given = [values[i] for i in _order(labels, [(s,) for s in self.states(variable)], what)]
        try:
            return np.ascontiguousarray(given, dtype=np.float64)
        except (TypeError, ValueError) as error:
            raise InputError(f"{what} is no array of numbers: {error}") from None

    def _weights(self, variable: object, given: Any) -> list[float]:
        weights = self._numbers(str(variable), given, "evidence")
        if weights.ndim != 1:
            raise InputError(f'the evidence of "{variable}" must have one number for each state')
        return list(weights)

    def _observed(self, evidence: Mapping[str, Any] | None) -> dict[str, Any]:
        observed: dict[str, Any] = {}
        for name, value in () if evidence is None else evidence.items():
            if isinstance(value, str):
                observed[name] = value
            elif isinstance(value, Mapping) or np.ndim(value) > 0:
                observed[name] = self._weights(name, value)
            elif is_missing(value):
                self.states(str(name))  # A misspelt name is still an error.
            else:
                observed[name] = _label(value)
        return observed

    def _compile(self) -> _core.Tree:
        self._tree = _core.Tree(self._network, self._max_bytes)
        return self._tree

    def _shape(self, variable: str, parents: Sequence[str]) -> tuple[int, ...]:
        return tuple(len(self.states(name)) for name in (*parents, variable))
