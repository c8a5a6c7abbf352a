"""What a workflow returns."""

import functools
import html
import json
import os
from collections.abc import Iterator, Mapping
from typing import Any, NoReturn

import numpy as np

from . import _core
from ._errors import issue
from ._tables import from_columns


def _is_numeric(value: Any) -> bool:
    if isinstance(value, list):
        return bool(value) and all(map(_is_numeric, value))
    return value is None or isinstance(value, int | float)


def _converted(value: Any) -> Any:
    if isinstance(value, dict):
        return Record(value)
    if not isinstance(value, list):
        return value
    if _is_numeric(value):
        try:
            array = np.array(value)
            # A probability of 0 is written as a whole number, and is still a float.
            return array if array.dtype == bool else array.astype(np.float64)
        except ValueError:
            pass  # Rows of different lengths stay a list.
    return [_converted(item) for item in value]


class Record:
    """A JSON object, whose keys are attributes and items.

    A list of numbers is a NumPy array, with NaN for null, and an object is another Record.
    """

    def __init__(self, members: dict[str, Any]) -> None:
        self._members = members
        self._known: dict[str, Any] = {}

    def keys(self) -> list[str]:
        """The names of its members."""
        return list(self._members)

    def __iter__(self) -> Iterator[str]:
        return iter(self._members)

    def __getitem__(self, key: str) -> Any:
        if key not in self._known:
            self._known[key] = _converted(self._members[key])
        return self._known[key]

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        if name not in self._members:
            raise AttributeError(f"there is no {name!r} here, only {', '.join(self._members)}")
        return self[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._members]

    def __repr__(self) -> str:
        return f"Record({', '.join(f'{key}={self[key]!r}' for key in self)})"


class _Tables(Mapping[str, Any]):
    def __init__(self, output: _core.Output) -> None:
        self._output = output

    def __getitem__(self, name: str) -> Any:
        if name not in self:
            raise KeyError(f"there is no table {name!r}, only {list(self)}")
        return from_columns(self._output.table(name))

    def __contains__(self, name: object) -> bool:
        return name in self._output.table_names()

    def __iter__(self) -> Iterator[str]:
        return iter(self._output.table_names())

    def __len__(self) -> int:
        return len(self._output.table_names())

    def __repr__(self) -> str:
        return f"<tables: {', '.join(self)}>"


class Result(Record):
    """The answer of a workflow. The keys of its JSON are its attributes, such as `probability`.

    It prints as the program's summary, and a notebook shows it as its report.
    """

    def __init__(self, output: _core.Output) -> None:
        self._output = output
        self._known = {}

    @functools.cached_property
    def _members(self) -> dict[str, Any]:  # type: ignore[override]
        # The JSON of a large map takes seconds, and its tables may be all that is wanted.
        return self.to_dict()

    @property
    def tables(self) -> Mapping[str, Any]:
        """What the CSV files hold, by name: DataFrames, or without pandas dicts of arrays."""
        return _Tables(self._output)

    def to_dict(self) -> dict[str, Any]:
        """What the program prints with --json."""
        members: dict[str, Any] = json.loads(self._output.json())
        return members

    def to_html(self) -> str:
        """The report, as one page that needs no other file."""
        return self._output.report()

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Writes what --out writes: the report, the JSON, the tables and the plots."""
        issue(self._output.save(os.fsencode(folder)))

    def __reduce__(self) -> NoReturn:
        raise TypeError("a Result cannot be copied or pickled; keep its to_dict(), or save() it")

    def __repr__(self) -> str:
        return self._output.summary().rstrip()

    def _repr_html_(self) -> str:
        # In a frame, since the report's styles would otherwise restyle the notebook.
        style = "width: 100%; height: 48em; border: none; background: white"
        page = html.escape(self.to_html())
        return f'<div><iframe title="Report" style="{style}" srcdoc="{page}"></iframe></div>'
