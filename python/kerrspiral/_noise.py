"""Sensitivity curves."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._portable import PortableFile
from ._types import PathLike, Reals
from ._units import name_of, plain, reals, unit_of

# The frequencies in Hz at which a curve may be asked for its density.
_LOWEST_FREQUENCY = 1e-12
_HIGHEST_FREQUENCY = 1e6


class NoiseCurve:
    """A one-sided power spectral density, already averaged over the sky and polarisation.

    Make one with `lisa`, `scird`, `from_points` or `read`. It can be pickled.
    """

    def __init__(self, build: Callable[[Any], _native.NoiseCurve], source: object) -> None:
        self._native = build(source)
        self._recipe = (build, source)

    def __reduce__(self) -> tuple[Any, ...]:
        return NoiseCurve, self._recipe

    @staticmethod
    def lisa(foreground: float | None = None) -> "NoiseCurve":
        """LISA's sensitivity from Robson, Cornish and Liu (arXiv:1803.01944).

        `foreground` adds the galactic foreground that is left after 0.5, 1, 2 or 4 years.
        """
        return NoiseCurve(_lisa, foreground)

    @staticmethod
    def scird(foreground: float | None = None) -> "NoiseCurve":
        """The noise of the LISA Science Requirements Document, over the mean response of A and E.

        `foreground` adds the galactic foreground that is left after a mission of 0.5 to 10 years, by the
        fit of Karnesis et al. (arXiv:2103.14598).
        """
        return NoiseCurve(_scird, foreground)

    @staticmethod
    def from_points(frequencies: ArrayLike, densities: ArrayLike) -> "NoiseCurve":
        """Power laws through points, outside of which the detector is deaf.

        They are in Hz and 1/Hz, unless the columns carry other units. The unit 1/sqrt(Hz) makes the
        densities amplitudes. Names such as "f [mHz]" and "ASD" count if the values are too large otherwise.
        """
        units = [unit_of("frequencies", frequencies) or "", unit_of("densities", densities) or ""]
        x = np.asarray(plain("frequencies", frequencies), float)
        y = np.asarray(plain("densities", densities), float)
        if x.ndim != 1 or x.shape != y.shape:
            raise ValueError(f"the shapes {x.shape} and {y.shape} are no curve: give two lists of one length")
        points = list(zip(x.tolist(), y.tolist(), strict=True))
        return NoiseCurve(
            _through_columns, (points, units, [name_of(frequencies) or "", name_of(densities) or ""])
        )

    @staticmethod
    def read(path: PathLike) -> "NoiseCurve":
        """The same from a file, as `kerrspiral run --noise` takes it."""
        # Reading it in place first puts the user's own path in any message.
        _native.NoiseCurve.read(path)
        return NoiseCurve(_parse, PortableFile.read(path))

    def __call__(self, frequency: ArrayLike) -> Reals:
        """The density in 1/Hz at frequencies in Hz; infinite where the detector is deaf."""
        hertz = np.array(reals("frequency", frequency))
        allowed = (hertz >= _LOWEST_FREQUENCY) & (hertz <= _HIGHEST_FREQUENCY)
        bad = hertz[~allowed]
        if bad.size:
            limits = f"from {_LOWEST_FREQUENCY:g} to {_HIGHEST_FREQUENCY:g} Hz"
            raise ValueError(f"frequency = {bad[0]} is out of range: it must be {limits}")
        return self._native.density(hertz.ravel()).reshape(hertz.shape)


# A pickled curve names one of these functions, and is made again by calling it.


def _lisa(foreground: float | None) -> _native.NoiseCurve:
    return _native.NoiseCurve.built_in("robson", foreground)


def _scird(foreground: float | None) -> _native.NoiseCurve:
    return _native.NoiseCurve.built_in("scird", foreground)


def _through(points: list[tuple[float, float]]) -> _native.NoiseCurve:
    return _through_columns((points, ["", ""], ["", ""]))


def _through_columns(curve: tuple[list[tuple[float, float]], list[str], list[str]]) -> _native.NoiseCurve:
    return _native.NoiseCurve.from_points(*curve)


def _parse(file: PortableFile) -> _native.NoiseCurve:
    with file.on_disk() as path:
        return _native.NoiseCurve.read(path)
