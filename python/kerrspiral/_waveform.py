"""The strain of one system."""

import inspect
from collections.abc import Callable
from typing import ParamSpec

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._modes import MODE, WantedModes
from ._options import DEFAULT_GAP, Options, open_table
from ._table import Table
from ._types import Backend, Device, MassRatio, Matching, PathLike, Reals, Records
from ._units import number, unit_of
from ._warnings import warn

_Arguments = ParamSpec("_Arguments")


class Waveform:
    """The waveform of one system, with its amplitudes solved. It gives the strain in either domain.

    The system and the options not named here are those of `inspirals`. The strain follows the spinning
    body's `Trajectory` to its own end. An aliasing `dt` and the inspiral's flags give warnings.

    Args:
        distance: Luminosity distance in Gpc.
        theta: The observer's angle from the orbital angular momentum, from 0 to π.
        phi: The observer's azimuth.
        qS: Ecliptic polar angle of the source. The four ecliptic angles replace `theta` and `phi`, and
            give the strain in FastEMRIWaveforms' ecliptic basis.
        phiS: Ecliptic azimuth of the source.
        qK: Ecliptic polar angle of the primary's spin.
        phiK: Ecliptic azimuth of the primary's spin.
        phase_r0: Radial phase at t = 0; 0 is pericentre.
        phase_phi0: Azimuthal phase at t = 0.
        dt: Seconds between samples.
        mode_tolerance: The share of the power of the strain and of its derivatives that may be left out.
        amplitude_nodes: At how many orbits to solve the amplitudes; by default, as the tolerance needs.
        modes: Use only these modes: rows of l, m, n and optionally a weight, or what `Waveform.modes` gave.
        mirrors: Whether each of those brings its mirror image (l, −m, −n).
        l_max: Choose no mode above this l.
        n_max: Choose no mode above this |n|.
        spherical: Let the l of `modes` and `l_max` count spherical harmonics, as FastEMRIWaveforms does, and
            not spheroidal ones.
        backwards: Let the inspiral end on the orbit (`p0`, `e0`), with the phases `phase_r0` and
            `phase_phi0`, after its `duration`. The samples still run forwards from its start.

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
        distance: float,
        theta: float | None = None,
        phi: float | None = None,
        qS: float | None = None,
        phiS: float | None = None,
        qK: float | None = None,
        phiK: float | None = None,
        time_to_plunge: float | None = None,
        e_final: float | None = None,
        duration: float | None = None,
        chi2: float = 0.0,
        phase_r0: float = 0.0,
        phase_phi0: float = 0.0,
        dt: float = 10.0,
        mode_tolerance: float = 1e-5,
        amplitude_nodes: int | None = None,
        modes: ArrayLike | None = None,
        mirrors: bool = True,
        l_max: int | None = None,
        n_max: int | None = None,
        spherical: bool = False,
        backwards: bool = False,
        match: Matching = "frequencies",
        gap: float = DEFAULT_GAP,
        mass_ratio: MassRatio = "small",
        table: Table | PathLike | None = None,
        backend: Backend = "auto",
        device: Device | None = None,
        threads: int | None = None,
    ) -> None:
        angles = {"theta": theta, "phi": phi, "qS": qS, "phiS": phiS, "qK": qK, "phiK": phiK}
        given = [name for name, angle in angles.items() if angle is not None]
        if given not in (["theta", "phi"], ["qS", "phiS", "qK", "phiK"]):
            listed = ", ".join(given) or "none"
            raise ValueError(f"give either theta and phi, or all of qS, phiS, qK and phiK; given: {listed}")
        columns = {
            "m1": m1,
            "m2": m2,
            "a": a,
            "p0": p0,
            "e0": e0,
            "time_to_plunge": time_to_plunge,
            "e_final": e_final,
            "duration": duration,
            "chi2": chi2,
            "distance": distance,
            **angles,
            "phase_r0": phase_r0,
            "phase_phi0": phase_phi0,
        }
        values = [(name, number(name, value)) for name, value in columns.items() if value is not None]
        options = Options(
            match, gap, mass_ratio, table=open_table(table), backend=backend, device=device, threads=threads
        )
        wanted = WantedModes.of(modes, mirrors, l_max, n_max, spherical)
        sampling = (number("dt", dt), mode_tolerance, amplitude_nodes)
        self._native = _native.Waveform(options.checked(), values, sampling, wanted, backwards)

    @property
    def samples(self) -> int:
        """The length of the time series."""
        return self._native.samples()

    @property
    def seconds(self) -> float:
        """How long the inspiral lasts."""
        return self._native.seconds()

    @property
    def frequencies(self) -> Reals:
        """The frequencies of the time series' own transform in Hz, as `numpy.fft.rfftfreq` gives them."""
        return self._native.frequencies()

    @property
    def modes(self) -> Records:
        """Records of `l`, `m`, `n` and `weight`. Given as `modes`, they make the same strain."""
        return np.array(self._native.mode_list(), MODE)

    def strain(self) -> NDArray[np.complex128]:
        """The strain h₊ − i h× at t = 0, dt, 2dt, …, as `kerrspiral waveform` writes it."""
        for warning in self._native.warnings():
            warn(warning)
        strain = np.zeros(self.samples, np.complex128)
        self._native.fill(strain)
        return strain

    def transform(self, frequencies: ArrayLike | None = None) -> NDArray[np.complex128]:
        """The Fourier transforms ∫ h e^(−2πift) dt of h₊ and of h×, in seconds, along the first axis.

        The integral runs over the whole inspiral, with no taper.

        Args:
            frequencies: In Hz, of either sign and in any order. The default is `Waveform.frequencies`.
        """
        for warning in self._native.inspiral_warnings():
            warn(warning)
        grid = self.frequencies if frequencies is None else hertz(frequencies)
        transforms = np.zeros((2, grid.size), np.complex128)
        self._native.fill_transform(grid.ravel(), *transforms)
        return transforms.reshape(2, *grid.shape)


def hertz(frequencies: ArrayLike) -> Reals:
    """Plain numbers in Hz."""
    if hasattr(frequencies, "to_value"):
        frequencies = frequencies.to_value("Hz")
    plain = np.asarray(frequencies)
    if plain.dtype.kind not in "fiu" or unit_of("frequencies", frequencies) not in (None, "Hz"):
        raise ValueError("frequencies must be real numbers in Hz, or a quantity of astropy")
    return plain.astype(np.float64, copy=False)


def _strain_of(prepare: Callable[_Arguments, Waveform]) -> Callable[_Arguments, NDArray[np.complex128]]:
    """The function `waveform`. It is made from the class, so that their arguments are written only once."""

    def waveform(*system: _Arguments.args, **options: _Arguments.kwargs) -> NDArray[np.complex128]:
        return prepare(*system, **options).strain()

    waveform.__qualname__ = "waveform"
    _, arguments = (prepare.__doc__ or "\n").split("\n", 1)
    waveform.__doc__ = f"{Waveform.strain.__doc__}\n{arguments}"
    signature = inspect.signature(prepare).replace(return_annotation=NDArray[np.complex128])
    waveform.__dict__["__signature__"] = signature
    return waveform


waveform = _strain_of(Waveform)
