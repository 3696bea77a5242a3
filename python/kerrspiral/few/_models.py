"""Which of FEW's flux models exist here: their domains and their rates."""

import warnings
from collections.abc import Sequence
from typing import Any, ClassVar, TypeVar

import numpy as np

from .._table import Table
from .._types import Reals
from ._arguments import BACKEND, INTEGRATOR_DEFAULTS, require_defaults, require_positive
from ._geodesics import Numbers, get_fundamental_frequencies, get_separatrix
from ._roots import find_root

_Spin = TypeVar("_Spin", bound=Numbers)

# These are `separatrix_buffer_dist` of the two models in FEW 2.2.1.
_FEW_KERR_GAP = 0.002
_FEW_SCHWARZSCHILD_GAP = 0.1

_TABLE = Table()
_DOMAIN = _TABLE.info()
INNER_GAP: float = _DOMAIN["gap"][0]
"""The least distance from the separatrix that the embedded table covers."""
_OUTER_GAP: float = _DOMAIN["gap"][1]
_MAX_ECCENTRICITY: float = _DOMAIN["e"][1]
_MAX_SPIN: float = _DOMAIN["a"][1]

_MODEL_DEFAULTS = {
    "use_ELQ": False,
    "integrate_backwards": False,
    "downsample": None,
    "flux_output_convention": INTEGRATOR_DEFAULTS["flux_output_convention"],
    "force_backend": BACKEND,
}


class FluxModel:
    """What the two models share. The limits are those of the embedded table, which is wider than FEW's."""

    gap: ClassVar[float]
    background: ClassVar[str]
    equatorial = True
    circular = False
    convert_Y = False
    supports_ELQ = False
    nparams = 6
    flux_output_convention = "pex"

    def __init__(self, **options: object) -> None:
        if type(self) not in TRAJECTORIES.values():
            raise ValueError(
                f"{type(self).__name__} is not available: a model cannot be changed by a subclass"
            )
        require_defaults(options, _MODEL_DEFAULTS)
        self.a: float | None = None

    @staticmethod
    def spin(a: _Spin) -> _Spin | float:
        """The spin that the model uses."""
        return a

    @property
    def separatrix_buffer_dist(self) -> float:
        """How far above the separatrix a trajectory stops."""
        return self.gap

    def min_p(
        self,
        e: Numbers = 0,
        x: Numbers = 1,
        a: Numbers = 0,
        separatrix_buffer: float | None = None,
        max_e_buffer: float | None = 0,
    ) -> Numbers:
        """Where a trajectory stops, or `separatrix_buffer` above the separatrix. A start lies further out.

        `max_e_buffer` has no effect, because the table has every e down to the separatrix.
        """
        return self._separatrix(e, x, a) + (self.gap if separatrix_buffer is None else separatrix_buffer)

    def max_p(self, e: Numbers = 0, x: Numbers = 1, a: Numbers = 0) -> Numbers:
        """The largest p of a start."""
        return self._separatrix(e, x, a) + _OUTER_GAP

    def bounds_p(
        self,
        e: Numbers = 0,
        x: Numbers = 1,
        a: Numbers = 0,
        p_buffer: Sequence[float] = (0, 0),
        separatrix_buffer: float | None = None,
        max_e_buffer: float | None = 0,
    ) -> list[Numbers]:
        """`min_p` and `max_p`, each moved inwards by its `p_buffer`."""
        return [self.min_p(e, x, a, separatrix_buffer) + p_buffer[0], self.max_p(e, x, a) - p_buffer[1]]

    def max_e(
        self,
        p: float = 20,
        x: float = 1,
        a: float = 0,
        separatrix_buffer: float | None = None,
        max_e_buffer: float = 0,
    ) -> float:
        """The largest e at which `p` is not below `min_p`, less the share `max_e_buffer`."""

        def room(e: float) -> float:
            return float(p - self.min_p(e, x, a, separatrix_buffer))

        if not room(0) >= 0:
            least = self.min_p(0, x, a, separatrix_buffer)
            raise ValueError(f"p = {p} is out of range: even a circular orbit needs {least} or more")
        edge = find_root(room, 0, _MAX_ECCENTRICITY)
        return (_MAX_ECCENTRICITY if edge is None else edge) * (1 - max_e_buffer)

    def add_fixed_parameters(
        self, m1: float, m2: float, a: float, additional_args: Sequence[float] | None = None
    ) -> None:
        """Set the black hole for which a call gives the rates. They are those of a body without spin."""
        require_positive("m1", m1, "solar masses")
        require_positive("m2", m2, "solar masses")
        if additional_args is not None and np.any(additional_args):
            raise ValueError(f"additional_args = {additional_args} is not available: the rates take none")
        self.massratio = m1 * m2 / (m1 + m2) ** 2
        self.a = self.spin(a)

    def __call__(self, y: Sequence[float]) -> Reals:
        """(ṗ, ė, ẋ, Ω_φ, Ω_θ, Ω_r) at y = (p, e, x), in units of M. ṗ and ė are per unit mass ratio."""
        if self.a is None:
            raise ValueError("the spin is not set: call add_fixed_parameters(m1, m2, a) first")
        p, e, x = y[:3]
        frequencies = get_fundamental_frequencies(self.a, p, e, x)
        rates = _TABLE.rates(x * self.a, p, e)
        return np.array([rates["p_dot"], rates["e_dot"], 0, *frequencies])

    def _separatrix(self, e: Numbers, x: Numbers, a: Numbers) -> Numbers:
        a = self.spin(a)
        if np.any(np.abs(a) > _MAX_SPIN):
            raise ValueError(f"a = {a} is outside the table: it must be from {-_MAX_SPIN} to {_MAX_SPIN}")
        if np.any(np.greater(e, _MAX_ECCENTRICITY)):
            raise ValueError(f"e = {e} is outside the table: it must be from 0 to {_MAX_ECCENTRICITY}")
        return get_separatrix(a, e, x)


class KerrEccEqFlux(FluxModel):
    """Eccentric equatorial orbits in Kerr.

    They stop 0.002 above the separatrix as FEW's do, or at the table's inner gap if that is larger.
    """

    gap = max(_FEW_KERR_GAP, INNER_GAP)
    background = "Kerr"


class SchwarzEccFlux(FluxModel):
    """Eccentric orbits in Schwarzschild. They stop 0.1 above the separatrix, as FEW's do."""

    gap = _FEW_SCHWARZSCHILD_GAP
    background = "Schwarzschild"

    @staticmethod
    def spin(a: _Spin) -> _Spin | float:
        """The spin that the model uses: 0. Any other gives a warning here, and an error in FEW."""
        if np.count_nonzero(a):
            warnings.warn(f"a = {a} is taken as 0 by the Schwarzschild model", stacklevel=3)
        return 0.0


def get_ode_properties(inst_cls: FluxModel) -> dict[str, Any]:
    """What a model assumes, by the names of its attributes."""
    names = ["convert_Y", "equatorial", "circular", "supports_ELQ", "background", "separatrix_buffer_dist"]
    return {name: getattr(inst_cls, name) for name in [*names, "nparams", "flux_output_convention"]}


Model = type[KerrEccEqFlux] | type[SchwarzEccFlux]

TRAJECTORIES: dict[str, Model] = {"KerrEccEqFlux": KerrEccEqFlux, "SchwarzEccFlux": SchwarzEccFlux}
