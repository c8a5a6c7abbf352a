"""A study in a dict, as the JSON and the tables that the library reads."""

import json
import math
import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from ._errors import InputError
from ._tables import Column, is_frame, to_columns

STUDY_NAME = "<study>"


def _takes_table(keys: tuple[str | int, ...]) -> bool:
    return keys[-1] == "file" or keys in (("calibrate", "profiles"), ("calibrate", "depths"))


def _plain(value: Any, keys: tuple[str | int, ...], tables: dict[str, list[Column]]) -> Any:
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if value is None or isinstance(value, str):
        return value
    place = STUDY_NAME + "".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in keys)
    if _takes_table(keys):
        tables[place] = to_columns(
            value, place, "survey" if keys[0] == "inspection" else "profiles"
        )
        return place
    if isinstance(value, Mapping):
        return {str(key): _plain(item, (*keys, str(key)), tables) for key, item in value.items()}
    if isinstance(value, np.ndarray | np.generic) or (is_frame(value) and value.ndim == 1):
        value = value.tolist()
    if isinstance(value, list | tuple | range):
        return [_plain(item, (*keys, i), tables) for i, item in enumerate(value)]
    if isinstance(value, float) and not math.isfinite(value):
        raise InputError(f"{place}: it is {value}; it must be finite")
    if isinstance(value, int | float):
        return value
    hint = "a table goes under file or profiles" if is_frame(value) else "write a number or a text"
    raise InputError(f"{place}: a {type(value).__name__} cannot stand here; {hint}")


def to_json(study: Mapping[str, Any], tables: dict[str, list[Column]]) -> str:
    """Each table moves to `tables`, under the name that then stands in its place."""
    whole = {"format": 1, **study}
    return json.dumps({key: _plain(value, (key,), tables) for key, value in whole.items()})
