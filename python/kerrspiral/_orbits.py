"""One orbit, in units of G = c = M = 1. Results have the keys of the command line's JSON."""

import warnings
from typing import overload

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._options import machine
from ._types import Backend, Device, Matching, Reals
from ._units import broadcast_shape, number, reals


@overload
def separatrix(a: float, e: float) -> float: ...
@overload
def separatrix(a: ArrayLike, e: ArrayLike) -> Reals: ...
def separatrix(a: ArrayLike, e: ArrayLike) -> float | Reals:
    """The semi-latus rectum below which a geodesic of eccentricity `e` plunges, for signed spin `a`.

    Arrays are broadcast against each other. A NaN in one, as of a row that did not run, gives NaN.
    """
    given = {"a": reals("a", a), "e": reals("e", e, like="e0")}
    shape = broadcast_shape(given)
    if shape == ():
        return _native.separatrix(*map(float, given.values()))
    spins, eccentricities = (np.broadcast_to(value, shape).flatten() for value in given.values())
    return _native.separatrices(spins, eccentricities).reshape(shape)


def orbit(a: float, p: float, e: float, *, sigma: float | None = None) -> dict[str, float]:
    """The constants of motion and frequencies of an orbit, and their spin derivatives `delta_*`.

    Args:
        a: Signed spin of the black hole; negative for a retrograde orbit.
        p: Semi-latus rectum.
        e: Eccentricity.
        sigma: Solve at this finite secondary spin S/(μM), with no `delta_*` keys.
    """
    return _native.orbit(_elements(a, p, e, sigma))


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
    record = _native.mode(_elements(a, p, e, sigma), (l, m, n), _checked_fixed(fixed, sigma), where)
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
    return _native.flux(_elements(a, p, e, sigma), tolerance, _checked_fixed(fixed, sigma), where)


def _elements(a: float, p: float, e: float, sigma: float | None) -> tuple[float, float, float, float | None]:
    return number("a", a), number("p", p, like="p0"), number("e", e, like="e0"), sigma


def _checked_fixed(fixed: Matching | None, sigma: float | None) -> Matching:
    if fixed is not None and sigma is not None:
        raise ValueError("fixed cannot be used with sigma: at a finite spin there are no delta_* keys")
    return "orbit" if fixed is None else fixed
