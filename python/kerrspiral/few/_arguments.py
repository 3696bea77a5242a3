"""Checks of the arguments that trajectories and waveforms share."""

import math
from collections.abc import Callable, Mapping
from numbers import Real
from typing import Any, NamedTuple, TypeVar

_T = TypeVar("_T")


class Harmless(NamedTuple):
    """An option that cannot change a result beyond our accuracy, so that every sensible value is taken."""

    is_sensible: Callable[[Any], bool]
    allowed: str


ANYTHING = Harmless(lambda _: True, "anything")
POSITIVE = Harmless(lambda value: isinstance(value, Real) and float(value) > 0, "a number above 0")
_BACKENDS = (None, "cpu", "gpu", "cuda", "cuda11x", "cuda12x", "cuda13x")
BACKEND = Harmless(lambda value: value in _BACKENDS, f"one of {_BACKENDS}")

# FEW's defaults. At these values the options ask for nothing that is missing here.
INTEGRATOR_DEFAULTS = {
    # The equations are the same in (E, L, Q) as in (p, e, x).
    "integrate_constants_of_motion": ANYTHING,
    "flux_output_convention": Harmless(lambda value: value in ("pex", "ELQ"), "'pex' or 'ELQ'"),
    "enforce_schwarz_sep": False,
    "convert_to_pex": True,
    "rootfind_separatrix": ANYTHING,
    "downsample": None,
    "force_backend": BACKEND,
    "use_gpu": ANYTHING,
}
# These steer FEW's adaptive steps, or reserve memory for them. Our steps depend on the orbit alone.
STEP_DEFAULTS = {
    "err": POSITIVE,
    "buffer_length": ANYTHING,
    "max_init_len": ANYTHING,
    "max_iter": ANYTHING,
    "use_rk4": ANYTHING,
    "spline_kwargs": ANYTHING,
}


def look_up(option: str, value: str | type, known: Mapping[str, _T]) -> _T:
    """The entry for a name. A class stands for its name, so that FEW's own classes are accepted."""
    name = value if isinstance(value, str) else getattr(value, "__name__", repr(value))
    if any(base.__name__ == name for base in getattr(value, "__mro__", ())[1:]):
        raise ValueError(f"{option} = {name} is not available: a model cannot be changed by a subclass")
    if name not in known:
        raise ValueError(f"{option} = {name} is not available: it must be one of {', '.join(known)}")
    return known[name]


def require_defaults(options: Mapping[str, object], defaults: Mapping[str, object]) -> None:
    """Refuse every option that is unknown, or that is neither `Harmless` nor at FEW's default value."""
    for name, value in options.items():
        # FEW lets this option into every dictionary.
        if name == "buffer_length":
            continue
        if name not in defaults:
            raise ValueError(f"the option {name} is not available in kerrspiral.few")
        default = defaults[name]
        if isinstance(default, Harmless):
            if not default.is_sensible(value):
                raise ValueError(f"{name} = {value!r} is not allowed: it must be {default.allowed}")
        elif not (value is None if default is None else value == default):
            raise ValueError(f"{name} = {value!r} is not available: it must be {default!r}")


def secondary_spin(extra: tuple[float, ...], chi2: float | None) -> float:
    """`chi2` is a keyword, or the one further argument as in FEW's own model with a spinning secondary."""
    given = extra if chi2 is None else (*extra, chi2)
    if len(given) > 1:
        raise ValueError(f"{len(given)} further parameters were given, but there is only one: chi2")
    return given[0] if given else 0.0


def require_equatorial(x0: float, name: str = "x0") -> None:
    if abs(x0) != 1:
        raise ValueError(f"{name} = {x0} is not equatorial: it must be 1 or -1")


def require_positive(name: str, value: float, unit: str) -> None:
    if not 0 < value < math.inf:
        raise ValueError(f"{name} = {value} is out of range: it must be a finite number of {unit} above 0")
