"""The path of one spinning body."""

import warnings

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._options import DEFAULT_GAP, Options, open_table
from ._table import Table
from ._types import MassRatio, Matching, PathLike, Records
from ._units import number, reals

POSITION = np.dtype([(name, np.float64) for name in _native.POSITION_FIELDS])

# Ctrl-C is noticed only between calls of the extension module.
_TIMES_PER_CALL = 1 << 16


class Trajectory:
    """The inspiral of a body with the spin `chi2`, to its `duration` or to the `gap` from its own separatrix.

    The system and the options are those of `inspirals`. That function gives a body without spin, and the
    shifts per unit `chi2`. Here the spin is included. The inspiral's flags give warnings.

    Args:
        backwards: Let the inspiral end on the orbit (`p0`, `e0`), after its `duration`. It is shorter if
            the table does not reach so far back. Times and phases still count from its start.

    Raises:
        ValueError: An option is not allowed, or the system cannot run.
    """

    def __init__(
        self,
        m1: float,
        m2: float,
        a: float,
        p0: float | None = None,
        e0: float | None = None,
        *,
        time_to_plunge: float | None = None,
        e_final: float | None = None,
        duration: float | None = None,
        chi2: float = 0.0,
        backwards: bool = False,
        match: Matching = "frequencies",
        gap: float = DEFAULT_GAP,
        mass_ratio: MassRatio = "small",
        table: Table | PathLike | None = None,
    ) -> None:
        start = {"p0": p0, "e0": e0, "time_to_plunge": time_to_plunge, "e_final": e_final}
        columns = {"m1": m1, "m2": m2, "a": a, **start, "duration": duration, "chi2": chi2}
        values = [(name, number(name, value)) for name, value in columns.items() if value is not None]
        options = Options(match, gap, mass_ratio, table=open_table(table))
        self._native = _native.Trajectory(options.checked(), values, backwards)
        for warning in self._native.warnings():
            warnings.warn(warning, stacklevel=2)

    @property
    def seconds(self) -> float:
        """How long the inspiral lasts."""
        return self._native.seconds()

    def at(self, seconds: ArrayLike) -> Records:
        """Records of t, p, e, gap, phase_r, phase_phi, f_r and f_phi, at times from 0 to `seconds`."""
        times = np.asarray(reals("seconds", seconds, like="dt"))
        flat = times.ravel()
        positions = np.empty(flat.shape, POSITION)
        for first in range(0, flat.size, _TIMES_PER_CALL):
            part = slice(first, first + _TIMES_PER_CALL)
            positions[part] = self._native.at(flat[part]).view(POSITION)
        return positions.reshape(times.shape)
