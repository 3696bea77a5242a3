"""Populations as dictionaries, which hold what their TOML files would."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np

from ._units import unit_of


def is_population(value: object) -> bool:
    """Whether `value` says how to draw rows. Any other dictionary lists them."""
    if not isinstance(value, Mapping):
        return False
    has_count = "count" in value and np.ndim(value["count"]) == 0
    return has_count or any(isinstance(entry, Mapping) for entry in value.values())


def to_toml(population: Mapping[str, Any]) -> str:
    return "".join(f"{_text(key)} = {_value(key, entry)}\n" for key, entry in population.items())


def _value(key: str, value: object) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{_text(name)} = {_value(key, item)}" for name, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(_value(key, item) for item in value) + "]"
    # Not every number of a distribution has the unit of its column.
    if unit := unit_of(key, value):
        raise ValueError(f"{key} is in {unit!r}: give plain numbers, under the key '{key} [{unit}]'")
    if isinstance(value, np.ndarray | np.generic):
        return _value(key, np.asarray(value).tolist())
    if isinstance(value, bool | str):
        return json.dumps(value, ensure_ascii=False)
    if isinstance(value, int | float):
        return repr(value)
    raise ValueError(f"{key} holds {value!r}: a population has only numbers, text, lists and dictionaries")


def _text(key: object) -> str:
    return json.dumps(str(key), ensure_ascii=False)
