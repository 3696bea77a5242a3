"""The strain of one system."""

import warnings

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._options import DEFAULT_GAP, Options, open_table
from ._table import Table
from ._types import Backend, Device, MassRatio, Matching, PathLike
from ._units import number


def waveform(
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
    match: Matching = "frequencies",
    gap: float = DEFAULT_GAP,
    mass_ratio: MassRatio = "small",
    table: Table | PathLike | None = None,
    backend: Backend = "auto",
    device: Device | None = None,
    threads: int | None = None,
) -> NDArray[np.complex128]:
    """The strain h₊ − i h× at t = 0, dt, 2dt, …, as `kerrspiral waveform` writes it.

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
        mode_tolerance: The share of the signal's power that may be left out.
        amplitude_nodes: At how many orbits to solve the amplitudes; by default, as the tolerance needs.

    Raises:
        ValueError: An option is not allowed, or the system cannot run.
    """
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
    source = _native.Waveform(options.checked(), values, number("dt", dt), mode_tolerance, amplitude_nodes)
    for warning in source.warnings():
        warnings.warn(warning, stacklevel=2)
    strain = np.zeros(source.samples(), np.complex128)
    source.fill(strain)
    return strain
