"""One orbit, in units of G = c = M = 1. Results have the keys of the command line's JSON."""

import warnings

from . import _native
from ._options import machine
from ._types import Backend, Device, Matching


def separatrix(a: float, e: float) -> float:
    """The semi-latus rectum below which a geodesic of eccentricity `e` plunges, for signed spin `a`."""
    return _native.separatrix(a, e)


def orbit(a: float, p: float, e: float, *, sigma: float | None = None) -> dict[str, float]:
    """The constants of motion and frequencies of an orbit, and their spin derivatives `delta_*`.

    Args:
        a: Signed spin of the black hole; negative for a retrograde orbit.
        p: Semi-latus rectum.
        e: Eccentricity.
        sigma: Solve at this finite secondary spin S/(μM), with no `delta_*` keys.
    """
    return _native.orbit((a, p, e, sigma))


def mode(
    a: float,
    p: float,
    e: float,
    l: int,  # noqa: E741
    m: int,
    n: int,
    *,
    sigma: float | None = None,
    fixed: Matching | None = None,
    backend: Backend = "auto",
    device: Device | None = None,
    threads: int | None = None,
) -> dict[str, float]:
    """The amplitudes and fluxes of the Teukolsky mode (l, m, n) of an `orbit`.

    `fixed` says what the `delta_*` keys hold fixed, "orbit" by default. It does not go with `sigma`.

    A weak mode is solved at a higher precision. If it is still lost in rounding, `unresolved` is true, and
    `c_plus_bound`, `c_minus_bound`, `energy_infinity_bound` and `energy_horizon_bound` limit its size.
    """
    where = machine(backend, threads, device)
    record = _native.mode((a, p, e, sigma), (l, m, n), _checked_fixed(fixed, sigma), where)
    if record["static"]:
        warnings.warn("the mode with m = n = 0 is static: its amplitudes are given as 0", stacklevel=2)
    if record["unresolved"]:
        warnings.warn("a mode is unresolved: the *_bound keys limit its size", stacklevel=2)
    return record


def flux(
    a: float,
    p: float,
    e: float,
    *,
    tolerance: float = 1e-8,
    sigma: float | None = None,
    fixed: Matching | None = None,
    backend: Backend = "auto",
    device: Device | None = None,
    threads: int | None = None,
) -> dict[str, float]:
    """The fluxes of an `orbit` per q², summed over modes to `tolerance` of the flux to infinity.

    `fixed` says what the `delta_*` keys hold fixed, "orbit" by default. It does not go with `sigma`.
    """
    where = machine(backend, threads, device)
    return _native.flux((a, p, e, sigma), tolerance, _checked_fixed(fixed, sigma), where)


def _checked_fixed(fixed: Matching | None, sigma: float | None) -> Matching:
    if fixed is not None and sigma is not None:
        raise ValueError("fixed cannot be used with sigma: at a finite spin there are no delta_* keys")
    return "orbit" if fixed is None else fixed
