"""Tables between Python and the library, which holds a column as numbers and texts."""

import datetime
import math
import numbers
import re
import sys
from collections.abc import Mapping
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from ._errors import InputError

Array = NDArray[np.float64]
Column = tuple[str, Array, list[str]]
# What the reader takes: a survey's matrix too; headings that may be depths; names alone; or cases.
Layout = Literal["survey", "profiles", "named", "cases"]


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


def is_missing(value: object) -> bool:
    if isinstance(value, str):
        return False
    return value is None or str(value) in ("nan", "NaT", "<NA>", "--")


def _cell(value: Any) -> float | str:
    if isinstance(value, str):
        return value
    if is_missing(value):
        return math.nan
    if isinstance(value, bool | np.bool_):
        return "TRUE" if value else "FALSE"
    if isinstance(value, datetime.timedelta):
        return f"{value / datetime.timedelta(days=1)} day"
    if isinstance(value, np.timedelta64):
        return f"{value / np.timedelta64(1, 'D')} day"
    if isinstance(value, numbers.Real):
        # By its shortest digits, so that a float32 of 0.1 stays 0.1.
        return float(str(value) if isinstance(value, np.floating) else value)
    if isinstance(value, datetime.datetime):
        value = value.replace(tzinfo=None)
    if type(value).__name__ == "Interval":
        return f"{value.left}-{value.right}"
    return str(value).removesuffix(" 00:00:00")


def _column(heading: str, values: Any) -> Column:
    if isinstance(getattr(values, "dtype", None), np.dtype) and not np.ma.is_masked(values):
        if values.dtype == np.float64 or values.dtype.kind in "iu":
            return heading, np.ascontiguousarray(values, dtype=np.float64), []
        if values.dtype.kind == "f":
            values = np.asarray(values)
    cells = [_cell(value) for value in values]
    found = np.array([math.nan if isinstance(cell, str) else cell for cell in cells], np.float64)
    return heading, found, [cell if isinstance(cell, str) else "" for cell in cells]


def label_text(label: Any) -> str:
    """A heading or a state, where 1.0 is "1"."""
    if isinstance(label, tuple):
        return " ".join(filter(None, map(label_text, label)))
    cell = _cell(label)
    if not isinstance(cell, str):
        return "" if math.isnan(cell) else repr(cell).removesuffix(".0")
    # What pandas calls a column that had no heading.
    return "" if re.fullmatch(r"Unnamed: \d+(_level_\d+)?", cell) else cell


def _headings(labels: Any) -> list[str]:
    """Without the ".1" that pandas adds to a repeated one, so that the reader sees the doubt."""
    texts = [label_text(label) for label in labels]
    repeats = (re.fullmatch(r"(.*[^\d\s].*)\.\d", text) for text in texts)
    return [
        repeat[1] if repeat and repeat[1] in texts else text
        for text, repeat in zip(texts, repeats, strict=True)
    ]


def _is_numbering(labels: Any) -> bool:
    """Whether pandas may have made them."""
    return labels.nlevels == 1 and labels.name is None and labels.dtype.kind in "iu"


def _counts_from_zero(labels: Any) -> bool:
    return _is_numbering(labels) and np.array_equal(labels, np.arange(len(labels)))


def _is_raw_sheet(frame: Any, name: str) -> bool:
    """As header=None gives it: any headings and labels are among its cells."""
    if not (_is_numbering(frame.columns) and _is_numbering(frame.index)):
        return False
    if _counts_from_zero(frame.columns) and _counts_from_zero(frame.index):
        return True
    # Titles and headings stand within so many rows.
    top = [[_cell(value) for value in row] for row in frame.head(20).to_numpy(dtype=object)]
    for row in top:
        texts = sum(isinstance(cell, str) for cell in row)
        if texts and 2 * texts >= sum(not is_missing(cell) for cell in row):
            return True
    if (
        frame.size
        and frame.shape[1] > 1
        and _counts_from_zero(frame.columns)
        and is_missing(top[0][0])
    ):
        raise InputError(
            f"{name}: its labels may be its index or its first cells; if they are its index, give "
            "that a name, and if not, call reset_index(drop=True)"
        )
    return False


def _frame_columns(frame: Any, name: str, layout: Layout) -> list[Column]:
    cells = [frame.iloc[:, i] for i in range(frame.shape[1])]
    if layout != "cases" and _is_raw_sheet(frame, name):
        return [_column("", values) for values in cells]
    axes = (frame.index, frame.columns)
    if layout == "survey" and all(axis.name and axis.dtype.kind in "iuf" for axis in axes):
        # A pivot is the long table that it came from, whichever way round its axes are.
        rows, columns = np.meshgrid(*axes, indexing="ij")
        long = {frame.index.name: rows, frame.columns.name: columns, "value": frame.to_numpy()}
        return [_column(label_text(label), values.ravel()) for label, values in long.items()]
    headings = _headings(frame.columns)
    # Such as "B", "12", "0.5" or "Bay 3".
    is_matrix = (
        layout == "survey"
        and len(cells) > 1
        and all(re.fullmatch(r"[A-W][A-Z]?|\D*[-+.\d]+", heading) for heading in headings[:2])
    )
    if layout == "cases":
        has_index = any(frame.index.names)
    else:
        has_index = not _is_numbering(frame.index) or (
            is_matrix and not (_counts_from_zero(frame.index) and headings[0].isalpha())
        )
    index = [
        frame.index.get_level_values(i) for i in range(frame.index.nlevels if has_index else 0)
    ]
    if layout == "named" or len(cells) == 1:
        headings = _as_names(headings, layout)
    return [_column(label_text(level.name), level) for level in index] + [
        _column(heading, values) for heading, values in zip(headings, cells, strict=True)
    ]


def _as_names(headings: list[str], layout: Layout) -> list[str]:
    """A heading that is a number would be read as one more reading."""
    if layout == "cases":
        return headings
    one = "value" if len(headings) == 1 else None
    return [
        one or f"column {text}" if re.fullmatch(r"[-+.\d]+", text) else text for text in headings
    ]


def to_columns(table: Any, name: str, layout: Layout) -> list[Column]:
    """From a DataFrame, a dict of columns, or the rows of a sheet."""
    if is_frame(table):
        return _frame_columns(table.to_frame() if table.ndim == 1 else table, name, layout)
    if isinstance(table, Mapping):
        for heading, values in table.items():
            if np.ndim(values) != 1:
                raise InputError(f'{name}: the column "{heading}" must be a list of values')
        headings = [label_text(heading) for heading in table]
        if layout == "named" or len(table) == 1:
            headings = _as_names(headings, layout)
        return list(map(_column, headings, table.values()))
    rows = table if isinstance(table, np.ndarray) else np.array(table, dtype=object)
    if rows.dtype.names:
        return to_columns({heading: rows[heading] for heading in rows.dtype.names}, name, layout)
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
