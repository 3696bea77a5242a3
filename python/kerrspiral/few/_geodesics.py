"""Equatorial geodesics in FEW's convention, where x = −1 reverses the orbit but not the black hole."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from .. import _native
from .._types import Reals
from ._arguments import require_equatorial

Numbers = float | Reals


def get_separatrix(
    a: ArrayLike, e: ArrayLike, x: ArrayLike, tol: float = 1e-13, use_gpu: bool = False
) -> Numbers:
    """The least p of a stable orbit. It is exact to rounding whatever `tol` says, and computed on the CPU."""
    return _for_each(_separatrix, 1, a, e, x)[0]


def get_fundamental_frequencies(
    a: ArrayLike, p: ArrayLike, e: ArrayLike, x: ArrayLike, use_gpu: bool = False
) -> tuple[Numbers, ...]:
    """(Ω_φ, Ω_θ, Ω_r) in units of 1/M. Ω_φ has the sign of x."""
    return _for_each(_frequencies, 3, a, p, e, x)


def get_kerr_geo_constants_of_motion(
    a: ArrayLike, p: ArrayLike, e: ArrayLike, x: ArrayLike
) -> tuple[Numbers, ...]:
    """(E, L_z, Q) per unit mass. L_z has the sign of x, and Q is 0."""
    return _for_each(_constants, 3, a, p, e, x)


def _separatrix(a: float, e: float, x: float) -> tuple[float]:
    require_equatorial(x, "x")
    return (_native.separatrix(x * a, e),)


def _frequencies(a: float, p: float, e: float, x: float) -> tuple[float, float, float]:
    require_equatorial(x, "x")
    _, _, azimuthal, polar, radial = _native.geodesic(x * a, p, e)
    return x * azimuthal, polar, radial


def _constants(a: float, p: float, e: float, x: float) -> tuple[float, float, float]:
    require_equatorial(x, "x")
    energy, angular_momentum, *_ = _native.geodesic(x * a, p, e)
    return energy, x * angular_momentum, 0.0


def _for_each(
    function: Callable[..., tuple[float, ...]], count: int, *arguments: ArrayLike
) -> tuple[Numbers, ...]:
    """The `count` results of a function of numbers: numbers for numbers, and arrays for arrays."""
    if all(isinstance(argument, float | int) for argument in arguments):
        return function(*arguments)
    arrays = np.broadcast_arrays(*(np.asarray(argument, float) for argument in arguments))
    rows = zip(*(array.ravel().tolist() for array in arrays), strict=True)
    results = np.array([function(*row) for row in rows]).reshape(-1, count)
    return tuple(results.T.copy().reshape(count, *arrays[0].shape))
