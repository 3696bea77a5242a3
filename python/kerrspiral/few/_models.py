"""Which of FEW's models and options exist here."""

import warnings
from collections.abc import Mapping
from typing import TypeVar

from .._options import DEFAULT_GAP

_T = TypeVar("_T")


class KerrEccEqFlux:
    """Eccentric equatorial orbits in Kerr. They stop 0.01 above the separatrix, and FEW's at 0.002."""

    gap = DEFAULT_GAP

    @staticmethod
    def spin(a: float) -> float:
        """The spin that the model uses."""
        return a


class SchwarzEccFlux:
    """Eccentric orbits in Schwarzschild. They stop 0.1 above the separatrix, as FEW's do."""

    gap = 0.1

    @staticmethod
    def spin(a: float) -> float:
        """The spin that the model uses: 0, as in FEW."""
        if a != 0:
            warnings.warn(f"a = {a} is taken as 0 by the Schwarzschild model", stacklevel=3)
        return 0.0


Model = type[KerrEccEqFlux] | type[SchwarzEccFlux]

TRAJECTORIES: dict[str, Model] = {"KerrEccEqFlux": KerrEccEqFlux, "SchwarzEccFlux": SchwarzEccFlux}
WAVEFORMS: dict[str, Model] = {
    "FastKerrEccentricEquatorialFlux": KerrEccEqFlux,
    "FastSchwarzschildEccentricFlux": SchwarzEccFlux,
    "FastSchwarzschildEccentricFluxBicubic": SchwarzEccFlux,
    "SlowSchwarzschildEccentricFlux": SchwarzEccFlux,
}

# FEW's defaults. At these values the options ask for nothing that is missing here.
INTEGRATOR_DEFAULTS = {
    "integrate_constants_of_motion": False,
    "enforce_schwarz_sep": False,
    "convert_to_pex": True,
    "rootfind_separatrix": True,
}
STEP_DEFAULTS = {"err": 1e-11, "spline_kwargs": None}


def named(option: str, value: str | type, known: Mapping[str, _T]) -> _T:
    """Looks up a name, or a class by its name, so that FEW's own classes will do."""
    name = value if isinstance(value, str) else getattr(value, "__name__", repr(value))
    if name not in known:
        raise ValueError(f"{option} = {name} is not available: it must be one of {', '.join(known)}")
    return known[name]


def refuse_others(options: Mapping[str, object], defaults: Mapping[str, object]) -> None:
    """Raises for any option but those at FEW's default, and `buffer_length`, which only reserves memory."""
    for name, value in options.items():
        if name in defaults:
            if value is not defaults[name] and (defaults[name] is None or value != defaults[name]):
                raise ValueError(f"{name} = {value!r} is not available: it must be {defaults[name]!r}")
        elif name != "buffer_length":
            raise ValueError(f"the option {name} is not available in kerrspiral.few")


def secondary_spin(extra: tuple[float, ...], chi2: float | None) -> float:
    """`chi2` is a keyword, or the one further argument as in FEW's own model with a spinning secondary."""
    given = extra if chi2 is None else (*extra, chi2)
    if len(given) > 1:
        raise ValueError(f"{len(given)} further parameters were given, but there is only one: chi2")
    return given[0] if given else 0.0


def require_equatorial(x0: float) -> None:
    if abs(x0) != 1:
        raise ValueError(f"x0 = {x0} is not equatorial: it must be 1 or -1")


def require_positive(name: str, value: float, unit: str) -> None:
    if not 0 < value < float("inf"):
        raise ValueError(f"{name} = {value} is out of range: it must be a finite number of {unit} above 0")
