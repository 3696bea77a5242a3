"""Tables in memory as the content of an NPY file, so that the command's own reader reads them."""

import math
from collections.abc import Hashable, Mapping
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._types import Catalogue, Reals, Values
from ._units import (
    broadcast_shape,
    is_pandas,
    is_time_difference,
    name_of,
    noted_unit,
    noted_units,
    plain,
    unit_of,
)

# Version 3.0 of the format has its header in UTF-8.
_NPY_START = b"\x93NUMPY\x03\x00"


class _Column(NamedTuple):
    name: str
    values: NDArray[Any]
    unit: str | None = None
    description: str | None = None


class Packed(NamedTuple):
    """A table as an NPY file, and what that format cannot hold."""

    content: bytearray
    shape: tuple[int, ...] | None
    """The shape of the rows. That of a plain array is known only once it is read."""
    units: tuple[tuple[str, str], ...] = ()
    comments: tuple[str, ...] = ()


def is_table(value: object) -> bool:
    """Whether `value` has named columns."""
    return _names(value) is not None


def _names(table: Catalogue) -> list[Any] | None:
    if isinstance(table, Mapping):
        return list(table)
    if isinstance(table, np.ndarray | np.void):
        return None if table.dtype.names is None else list(table.dtype.names)
    # These are the attributes of astropy, of Arrow, and of pandas and polars.
    for attribute in ["colnames", "column_names", "columns"]:
        if hasattr(table, attribute):
            return list(getattr(table, attribute))
    return None


def pack(table: Catalogue, added: Mapping[str, float | Reals]) -> Packed:
    """Packs a table with the `added` columns, which are in our units, or packs a plain array."""
    if type(table).__name__.endswith("TableHDU"):
        table = table.data
    names = _names(table)
    if names is None:
        return _pack_plain(table, added)
    if len(set(names)) < len(names):
        twice = next(name for name in names if names.count(name) > 1)
        raise ValueError(f"the table has two columns called {twice!r}: remove one")
    columns = _index_columns(table, names) + [_column(table, name) for name in names]
    for name, values in added.items():
        if name in names:
            raise ValueError(f"{name} is both a keyword and a column of the table: give only one")
        columns.append(_Column(name, np.asarray(values), _native.own_unit(name)))
    shape = broadcast_shape({column.name: column.values for column in columns})
    fields = [((column.description or "", column.name), column.values.dtype.str) for column in columns]
    record = np.dtype([("", column.values.dtype) for column in columns])
    content, records = _npy(fields, record, (math.prod(shape),))
    for field, column in zip(record.names or (), columns, strict=True):
        records.reshape(shape)[field] = column.values
    units = tuple((column.name, column.unit) for column in columns if column.unit)
    return Packed(content, shape, units, _comments(_notes(table)))


def _notes(table: Catalogue) -> Mapping[Any, Any]:
    """The metadata of a DataFrame or of an astropy table."""
    notes = table.attrs if is_pandas(table) else getattr(table, "meta", None)
    return notes if isinstance(notes, Mapping) else {}


def _comments(notes: Mapping[Any, Any]) -> tuple[str, ...]:
    """The sentences in a table's metadata, which may state units."""
    comments = notes.get("comments", ())
    lines = [comments] if isinstance(comments, str) else list(comments)
    lines += [f"units: {units}" for units in noted_units(notes) if isinstance(units, str)]
    return tuple(map(str, lines))


def _pack_plain(array: Values, added: Mapping[str, float | Reals]) -> Packed:
    if added:
        raise ValueError(f"{', '.join(added)} cannot be added to an array with no fields: make it a column")
    if (unit := unit_of("the array", array)) is not None:
        raise ValueError(f"the whole array is in {unit!r}: state each column's unit, as in 'distance[Mpc]'")
    numbers = plain("the array", array)
    if numbers.dtype.kind not in "fiu":
        raise ValueError(
            f"a {type(array).__name__} of type {numbers.dtype} is no catalogue: give a path, a DataFrame, an "
            "astropy table, a structured array, a dictionary, or an array of numbers with columns=[...]"
        )
    content, elements = _npy(np.dtype(np.float64).str, np.dtype(np.float64), numbers.shape)
    elements[...] = numbers
    return Packed(content, None)


def _npy(
    description: object, element: np.dtype[Any], shape: tuple[int, ...]
) -> tuple[bytearray, NDArray[Any]]:
    """An NPY file of zeros, and a view through which to fill it."""
    header = repr({"descr": description, "fortran_order": False, "shape": shape}).encode()
    start = _NPY_START + len(header).to_bytes(4, "little") + header
    content = bytearray(len(start) + math.prod(shape) * element.itemsize)
    content[: len(start)] = start
    return content, np.ndarray(shape, element, content, len(start))


def _index_columns(table: Catalogue, names: list[Any]) -> list[_Column]:
    """The levels of a DataFrame's index that have names of their own, as after `set_index("id")`."""
    levels = table.index.names if is_pandas(table) else []
    named = [name for name in levels if name is not None and name not in names]
    return [_Column(str(name), _cells(str(name), table.index.get_level_values(name))) for name in named]


def _column(table: Catalogue, key: Hashable) -> _Column:
    values = table[key]
    whole = _with_unit(table, key)
    name = (name_of(values) if isinstance(key, tuple) else None) or str(key)
    if isinstance(table, np.ndarray | np.void):
        # A field with a title has it as a third item.
        description = (*(table.dtype.fields or {})[name], None)[2]
    else:
        description = getattr(getattr(whole, "info", None), "description", None)
    cells = _cells(name, values)
    # A cell that holds a whole array can be neither read nor kept, but its column's name still counts.
    if not isinstance(table, Mapping) and cells.ndim > _axes(table):
        cells = np.zeros((), "V1")
    unit = unit_of(name, whole) or noted_unit(_notes(table), key)
    return _Column(name, cells, unit, description if isinstance(description, str) else None)


def _with_unit(table: Catalogue, key: Hashable) -> Values:
    """What knows the unit of a column. The cells of an astropy row and of a FITS file do not."""
    if _is_astropy_row(table):
        return table.table[key]
    return table.columns[key] if type(table).__name__ == "FITS_rec" else table[key]


def _axes(table: Catalogue) -> int:
    """How many axes the rows have. One row of an astropy table has none."""
    if isinstance(table, np.ndarray | np.void):
        return table.ndim
    return 0 if _is_astropy_row(table) else 1


def _is_astropy_row(table: Catalogue) -> bool:
    return hasattr(type(table), "as_void")


def _cells(name: str, values: Values) -> NDArray[Any]:
    """A column as numbers or as text."""
    # astropy's times and places on the sky are no arrays.
    if hasattr(values, "shape") and not hasattr(values, "dtype") and not is_time_difference(values):
        return np.zeros((), "V1")
    cells = plain(name, values)
    # pandas has no other mark for a blank than NaN.
    missing = np.asarray(values.isna()) if hasattr(values, "isna") else np.zeros(cells.shape, bool)
    if cells.dtype.kind in "OTM":
        cells = _objects(cells, missing)
    if cells.dtype.kind == "f":
        return np.where(missing, _native.BLANK, cells.astype(np.float64, copy=False))
    return cells


def _objects(cells: NDArray[Any], missing: NDArray[np.bool_]) -> NDArray[Any]:
    """Python's objects as numbers if all are, and otherwise as text."""
    items = [None if is_missing else item for item, is_missing in zip(cells.flat, missing.flat, strict=True)]
    if all(item is None or isinstance(item, Real) for item in items):
        numbers = np.array([_native.BLANK if item is None else item for item in items])
        if numbers.dtype.kind != "O":
            return numbers.reshape(cells.shape)
    return np.array(["" if item is None else str(item) for item in items]).reshape(cells.shape)
