"""Numbers and arrays as callers give them, with the units that they carry."""

from collections.abc import Mapping
from datetime import timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._types import Reals, Values
from ._warnings import warn


def is_pandas(value: object) -> bool:
    return hasattr(value, "iloc") and hasattr(value, "attrs")


def unit_of(name: str, value: Values) -> str | None:
    """The unit of an array of astropy, pint, unyt or xarray, of a time difference, or of a list of these."""
    if isinstance(value, list | tuple):
        units = {unit_of(name, item) for item in _unusual_items(value)}
        if len(units) > 1:
            listed = ", ".join(sorted(repr(unit or "") for unit in units))
            raise ValueError(f"{name} mixes the units {listed}: give it one unit")
        return units.pop() if units else None
    if is_time_difference(value):
        return "s"
    # A Series answers to the labels of its rows too, so there only the type can have a unit.
    owner = value.dtype if is_pandas(value) else value
    attributes = getattr(owner, "attrs", {})
    stated = [getattr(owner, "unit", None), getattr(owner, "units", None), attributes.get("units")]
    stated += noted_units(getattr(getattr(value, "dtype", None), "metadata", None))
    return next((str(unit) for unit in stated if unit is not None), None)


def noted_units(notes: object) -> list[Any]:
    """What a dictionary of metadata has under the key "unit" or "units"."""
    items = notes.items() if isinstance(notes, Mapping) else ()
    return [value for key, value in items if str(key).lower() in ("unit", "units")]


def noted_unit(notes: object, name: object) -> str | None:
    """The unit of a column in the metadata of its table: `notes["units"][name]`, or `notes["name_unit"]`."""
    if not isinstance(notes, Mapping):
        return None
    units = [listed.get(name) for listed in noted_units(notes) if isinstance(listed, Mapping)]
    units += [notes.get(f"{name}_unit"), notes.get(f"{name}_units")]
    return next((str(unit) for unit in units if unit is not None), None)


def _unusual_items(items: list[Any] | tuple[Any, ...]) -> list[Any] | tuple[Any, ...]:
    """All `items`, or none if they are plain numbers. This keeps a long list quick."""
    return () if set(map(type, items)) <= {float, int, np.float64} else items


def is_time_difference(value: object) -> bool:
    is_numpys = getattr(getattr(value, "dtype", None), "kind", None) == "m"
    return is_numpys or isinstance(value, timedelta) or type(value).__name__ == "TimeDelta"


def _seconds(difference: Values) -> NDArray[Any]:
    if isinstance(difference, timedelta):
        return np.asarray(difference.total_seconds())
    if type(difference).__name__ == "TimeDelta":
        return plain("a time difference", difference.sec)
    return np.asarray(np.asarray(difference) / np.timedelta64(1, "s"))


def name_of(column: object) -> str | None:
    """The name that a column of pandas or astropy has in its table."""
    name = getattr(column, "name", None)
    if name is None and not is_pandas(column):
        name = getattr(getattr(column, "info", None), "name", None)
    # pandas reads a header with a second row as pairs.
    if isinstance(name, tuple):
        return f"{name[0]} [{name[-1]}]" if len(name) > 1 else str(name[0])
    return name if isinstance(name, str) else None


def plain(name: str, value: Values) -> NDArray[Any]:
    """`value` as an array in the unit that `unit_of` gives. A masked number is a blank."""
    if isinstance(value, list | tuple) and _unusual_items(value) and unit_of(name, value) is not None:
        return np.array([plain(name, item) for item in value])
    if is_time_difference(value):
        return _seconds(value)
    array = np.asarray(value)
    mask = getattr(value, "mask", None) if isinstance(value, np.ndarray) else None
    if mask is None or not np.any(mask):
        return array
    if array.dtype.kind in "fiub":
        return np.where(mask, _native.BLANK, array.astype(np.float64))
    return np.where(mask, np.zeros((), array.dtype), array)


def reals(name: str, value: Values, like: str | None = None) -> float | Reals:
    """The keyword `name` in double precision, and in its unit, which is that of the column `like` if given.

    A plain number stays one, which keeps a single call quick.
    """
    if isinstance(value, float | int):
        return float(value)
    unit = unit_of(name, value)
    array = plain(name, value)
    if array.dtype.kind not in "fiu":
        raise ValueError(f"{name} has type {array.dtype}: it must hold real numbers")
    numbers = array.astype(np.float64, copy=False)
    if unit is None:
        _warn_of_label(name, value)
        return numbers
    try:
        times, over = _native.conversion(like or name, unit)
    except ValueError as error:
        raise ValueError(str(error).replace(like or name, name, 1)) from None
    return np.asarray(numbers * times / over)


def _warn_of_label(name: str, value: object) -> None:
    """A Series keeps its name and attributes through arithmetic, so a unit there may be out of date."""
    label = name_of(value)
    if label is None:
        return
    noted = noted_unit(getattr(value, "attrs", None), label)
    if unit := _native.other_unit_in_label(name, label if noted is None else f"{name} [{noted}]"):
        warn(
            f"{name} is taken to be in {_native.own_unit(name)}, although the column {label!r} was in "
            f"{unit.strip('[]()')}: convert it, or give the whole table"
        )


def number(name: str, value: Values, like: str | None = None) -> float:
    """The same for a keyword that takes one number."""
    if isinstance(value, float | int) or unit_of(name, value) is None:
        return float(value)
    return float(np.asarray(reals(name, value, like)).item())


def broadcast_shape(columns: Mapping[str, float | NDArray[Any]]) -> tuple[int, ...]:
    shapes = {name: value.shape for name, value in columns.items() if not isinstance(value, float)}
    try:
        return np.broadcast_shapes(*shapes.values()) if shapes else ()
    except ValueError:
        listed = ", ".join(f"{name} {shape}" for name, shape in shapes.items())
        raise ValueError(f"the shapes do not broadcast against each other: {listed}") from None
