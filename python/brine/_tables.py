"""Tables between Python and the library, which holds a column as numbers and texts."""

import datetime
import math
import numbers
import re
import sys
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import InputError

Array = NDArray[np.float64]
Column = tuple[str, Array, list[str]]


def is_frame(value: object) -> bool:
    # Nobody holds a DataFrame before pandas is imported, and importing it is slow.
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, pandas.DataFrame | pandas.Series)


def pandas_if_installed() -> Any:
    try:
        import pandas
    except ImportError:
        return None
    return pandas


def _cell(value: Any) -> float | str:
    if isinstance(value, bool | np.bool_):
        return "TRUE" if value else "FALSE"
    if isinstance(value, np.floating):
        # By its shortest digits, so that a float32 of 0.1 stays 0.1.
        return float(str(value))
    if isinstance(value, numbers.Real) and not isinstance(value, np.timedelta64):
        return float(value)
    text = str(value)
    if value is None or (not isinstance(value, str) and text in ("NaT", "<NA>", "--")):
        return math.nan
    if isinstance(value, datetime.date | np.datetime64):
        return text.removesuffix(" 00:00:00")
    return text


def _column(heading: str, values: Any) -> Column:
    if isinstance(getattr(values, "dtype", None), np.dtype) and not np.ma.is_masked(values):
        if values.dtype == np.float64 or values.dtype.kind in "iu":
            return heading, np.ascontiguousarray(values, dtype=np.float64), []
        if values.dtype.kind == "f":
            values = np.asarray(values)
    cells = [_cell(value) for value in values]
    found = np.array([math.nan if isinstance(cell, str) else cell for cell in cells], np.float64)
    return heading, found, [cell if isinstance(cell, str) else "" for cell in cells]


def _heading(label: Any) -> str:
    if isinstance(label, tuple):
        return " ".join(filter(None, map(_heading, label)))
    cell = _cell(label)
    if not isinstance(cell, str):
        return "" if math.isnan(cell) else repr(cell).removesuffix(".0")
    # What pandas calls a column that had no heading.
    return "" if re.fullmatch(r"Unnamed: \d+(_level_\d+)?", cell) else cell


def _index_holds_data(frame: Any) -> bool:
    """Row numbers that pandas made are not data, unless they label the rows of a matrix."""
    index = frame.index
    if any(name is not None for name in index.names) or index.dtype.kind not in "iu":
        return True
    is_matrix = frame.shape[1] > 1 and all(
        re.fullmatch(r"[A-W][A-Z]?|[-+.\d]+", _heading(label)) for label in frame.columns[:2]
    )
    return is_matrix and not np.array_equal(index, np.arange(len(index)))


def _frame_columns(frame: Any, with_index: bool) -> list[Column]:
    with_index = with_index and _index_holds_data(frame)
    counted = frame.columns.name is None and list(frame.columns) == list(range(frame.shape[1]))
    levels = range(frame.index.nlevels if with_index else 0)
    index = [frame.index.get_level_values(level) for level in levels]
    # A filtered sheet that was read with header=None has its own labels among its cells.
    if counted and (not with_index or (index[0].name is None and index[0].dtype.kind in "iu")):
        return [_column("", frame.iloc[:, i]) for i in range(frame.shape[1])]
    return [_column(_heading(level.name), level) for level in index] + [
        _column(_heading(label), frame.iloc[:, i]) for i, label in enumerate(frame.columns)
    ]


def to_columns(table: Any, name: str, with_index: bool = True) -> list[Column]:
    """From a DataFrame, a dict of columns, or the rows of a sheet."""
    if is_frame(table):
        return _frame_columns(table.to_frame() if table.ndim == 1 else table, with_index)
    if isinstance(table, Mapping):
        for heading, values in table.items():
            if np.ndim(values) != 1:
                raise InputError(f'{name}: the column "{heading}" must be a list of values')
        return [_column(_heading(heading), values) for heading, values in table.items()]
    rows = table if isinstance(table, np.ndarray) else np.array(table, dtype=object)
    if rows.dtype.names:
        return to_columns({heading: rows[heading] for heading in rows.dtype.names}, name)
    if rows.ndim != 2:
        raise InputError(
            f"{name}: a table is a path, a DataFrame, a dict of columns, or rows of one length"
        )
    return [_column("", rows[:, i]) for i in range(rows.shape[1])]


def _values(found: Array, texts: list[str]) -> NDArray[Any]:
    if not texts:
        return found
    cells = zip(found.tolist(), texts, strict=True)
    return np.array([text or (None if math.isnan(x) else x) for x, text in cells], dtype=object)


def from_columns(columns: list[Column]) -> Any:
    """A DataFrame, or without pandas a dict of arrays."""
    arrays = [_values(found, texts) for _, found, texts in columns]
    headings = [heading for heading, _, _ in columns]
    pandas = pandas_if_installed()
    if pandas is None:
        return dict(zip(headings, arrays, strict=True))
    # By number first, since two columns may have one heading.
    return pandas.DataFrame(dict(enumerate(arrays))).set_axis(headings, axis=1)
