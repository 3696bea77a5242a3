"""Checks of the arguments that trajectories and waveforms share."""

import math
from collections.abc import Mapping
from typing import TypeVar

_T = TypeVar("_T")

# FEW's defaults. At these values the options ask for nothing that is missing here.
INTEGRATOR_DEFAULTS = {
    "integrate_constants_of_motion": False,
    "enforce_schwarz_sep": False,
    "convert_to_pex": True,
    "rootfind_separatrix": True,
}
STEP_DEFAULTS = {"err": 1e-11, "spline_kwargs": None}


def look_up(option: str, value: str | type, known: Mapping[str, _T]) -> _T:
    """The entry for a name. A class stands for its name, so that FEW's own classes are accepted."""
    name = value if isinstance(value, str) else getattr(value, "__name__", repr(value))
    if name not in known:
        raise ValueError(f"{option} = {name} is not available: it must be one of {', '.join(known)}")
    return known[name]


def require_defaults(options: Mapping[str, object], defaults: Mapping[str, object]) -> None:
    """Refuse every option that is unknown, or that does not have FEW's default value."""
    for name, value in options.items():
        # In FEW this option only reserves memory, so any value gives the same result.
        if name == "buffer_length":
            continue
        if name not in defaults:
            raise ValueError(f"the option {name} is not available in kerrspiral.few")
        default = defaults[name]
        is_default = value is None if default is None else value == default
        if not is_default:
            raise ValueError(f"{name} = {value!r} is not available: it must be {default!r}")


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
    if not 0 < value < math.inf:
        raise ValueError(f"{name} = {value} is out of range: it must be a finite number of {unit} above 0")
