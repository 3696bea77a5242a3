"""Lists of modes, on their way to and from the extension module."""

import operator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

MODE = np.dtype([("l", np.int64), ("m", np.int64), ("n", np.int64), ("weight", np.float64)])
"""The record of a mode. The weight is the factor on its amplitude."""

# Whole numbers below this size survive both double precision and the conversion to an integer.
_LARGEST_INDEX = 2.0**53


class WantedModes(NamedTuple):
    """The keywords that say which modes a waveform has."""

    listed: list[tuple[int, int, int, float]] | None
    mirrors: bool
    l_max: int | None
    n_max: int | None
    spherical: bool

    @classmethod
    def of(
        cls, modes: ArrayLike | None, mirrors: bool, l_max: int | None, n_max: int | None, spherical: bool
    ) -> "WantedModes":
        listed = None if modes is None else _listed(modes)
        return cls(listed, bool(mirrors), _limit("l_max", l_max), _limit("n_max", n_max), bool(spherical))


def _limit(name: str, value: int | None) -> int | None:
    try:
        return None if value is None else operator.index(value)
    except TypeError:
        raise ValueError(f"{name} = {value!r} is not allowed: it must be a whole number") from None


def _listed(modes: ArrayLike) -> list[tuple[int, int, int, float]]:
    """The rows (l, m, n, weight), from rows that may lack the weight or from records with these names."""
    rows = np.asarray(modes)
    if rows.dtype.names is not None:
        names = ["l", "m", "n", "weight"] if "weight" in rows.dtype.names else ["l", "m", "n"]
        rows = np.stack([rows[name] for name in names], axis=-1)
    if rows.ndim != 2 or rows.shape[1] not in (3, 4) or rows.dtype.kind not in "fiu":
        raise ValueError(
            f"modes has the shape {rows.shape}: it must be rows of l, m, n and optionally a weight"
        )
    indices = rows[:, :3]
    is_whole = (np.abs(indices) < _LARGEST_INDEX) & (indices == np.round(indices))
    if not is_whole.all():
        raise ValueError(f"modes has the index {indices[~is_whole][0]}: l, m and n must be whole numbers")
    weights = rows[:, 3] if rows.shape[1] == 4 else np.ones(len(rows))
    columns = indices.astype(int).T.tolist()
    return list(zip(columns[0], columns[1], columns[2], weights.tolist(), strict=True))
