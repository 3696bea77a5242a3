"""FEW's generic waveform interface."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._native import GIGAPARSEC_SECONDS, SOLAR_MASS_SECONDS, YEAR_SECONDS
from .._types import Backend, Reals
from .._waveform import waveform
from ._arguments import (
    INTEGRATOR_DEFAULTS,
    STEP_DEFAULTS,
    look_up,
    require_defaults,
    require_equatorial,
    require_positive,
    secondary_spin,
)
from ._frames import OBSERVER_AZIMUTH, polarisation_turn, viewing_angle
from ._models import WAVEFORMS
from ._path import Path

_INSPIRAL_DEFAULTS = {
    **INTEGRATOR_DEFAULTS,
    **STEP_DEFAULTS,
    "DENSE_STEPPING": False,
    "max_step_size": None,
}
_CALL_DEFAULTS = {"show_progress": False, "batch_size": -1, "mode_selection": None, "include_minus_mkn": None}
_BACKENDS: dict[str, Backend] = {"None": "auto", "cpu": "cpu"}

_Keywords = Mapping[str, Any] | None
_Strain = NDArray[np.complex128]


class GenerateEMRIWaveform:
    """A time-domain waveform, called like `few.waveform.GenerateEMRIWaveform`.

    Args:
        waveform_class: "FastKerrEccentricEquatorialFlux" or one of FEW's Schwarzschild flux models.
        frame: "detector" for the ecliptic polarisation basis, or "source" for the source's own basis
            with the factor μ/D left out.
        return_list: Return [h₊, h×] in place of h₊ − i h×.
        flip_output: Reverse the samples, which puts a backward waveform in forward order.
        inspiral_kwargs: May hold `integrate_backwards` and `func`.
        sum_kwargs: May hold `pad_output`, for zeros from the plunge to `T`, and `odd_len`.
        amplitude_kwargs: As in the other dictionaries, FEW's options are accepted at their defaults only.
        Ylm_kwargs: The same.
        mode_selector_kwargs: The same.
        force_backend: "cpu" keeps the sum off the GPU. The result is a NumPy array either way.
    """

    def __init__(
        self,
        waveform_class: str | type,
        *,
        frame: str = "detector",
        return_list: bool = False,
        flip_output: bool = False,
        inspiral_kwargs: _Keywords = None,
        sum_kwargs: _Keywords = None,
        amplitude_kwargs: _Keywords = None,
        Ylm_kwargs: _Keywords = None,
        mode_selector_kwargs: _Keywords = None,
        force_backend: str | None = None,
        **options: object,
    ) -> None:
        self._model = look_up("waveform_class", waveform_class, WAVEFORMS)
        self.frame = look_up("frame", frame, {"detector": "detector", "source": "source"})
        self.return_list = return_list
        self.flip_output = flip_output
        self._backend = look_up("force_backend", str(force_backend), _BACKENDS)

        inspiral = dict(inspiral_kwargs or {})
        # The only trajectory that `func` may name is the waveform's own.
        look_up("func", inspiral.pop("func", self._model), {self._model.__name__: self._model})
        self._backwards = _integrates_backwards(inspiral, default=False)

        summation = dict(sum_kwargs or {})
        self._pad_output = summation.pop("pad_output", False)
        self._odd_len = summation.pop("odd_len", False)
        require_defaults(summation, {"output_type": "td"})
        require_defaults(Ylm_kwargs or {}, {"include_minus_m": False})
        for others in (amplitude_kwargs, mode_selector_kwargs, options):
            require_defaults(others or {}, {})

    def __call__(
        self,
        m1: float,
        m2: float,
        a: float,
        p0: float,
        e0: float,
        x0: float,
        dist: float,
        qS: float,
        phiS: float,
        qK: float,
        phiK: float,
        Phi_phi0: float,
        Phi_theta0: float,
        Phi_r0: float,
        *extra: float,
        chi2: float | None = None,
        T: float = 1.0,
        dt: float = 10.0,
        mode_selection_threshold: float = 1e-5,
        inspiral_kwargs: _Keywords = None,
        **options: object,
    ) -> _Strain | list[Reals]:
        """The strain h₊ − i h× at t = 0, dt, 2dt, …, until `T` years or the plunge.

        The system, its phases and `chi2` are as for `EMRIInspiral`. An equatorial orbit's strain does
        not depend on `Phi_theta0`.

        Args:
            dist: Luminosity distance in Gpc.
            qS: Ecliptic polar angle of the source on the sky.
            phiS: Its azimuth.
            qK: Ecliptic polar angle of the primary's spin.
            phiK: Its azimuth.
            mode_selection_threshold: The share of the signal's power that may be left out.
            inspiral_kwargs: Overrides the constructor's, for this call alone.
            **options: FEW's other options, which are accepted at their defaults only.
        """
        require_defaults(options, _CALL_DEFAULTS)
        require_equatorial(x0)
        require_positive("T", T, "years")
        for name, angle in {"qS": qS, "phiS": phiS, "qK": qK, "phiK": phiK}.items():
            if not math.isfinite(angle):
                raise ValueError(f"{name} = {angle} is not allowed: it must be finite")
        backwards = _integrates_backwards(inspiral_kwargs or {}, default=self._backwards)
        if x0 < 0:
            # The source frame's axis is the orbital angular momentum, here opposite to the spin.
            qK = math.pi - qK
            phiK = phiK + math.pi
            Phi_phi0 = Phi_phi0 + math.pi

        system = {"m1": m1, "m2": m2, "a": x0 * self._model.spin(a), "chi2": secondary_spin(extra, chi2)}
        find_path = Path.ending_at if backwards else Path.starting_at
        path = find_path(system, p0, e0, T, self._model.gap)
        if backwards:
            # The given phases belong to the end of the path, but `waveform` takes those of its start.
            [end] = path.at(np.array([path.seconds]))
            Phi_phi0 -= float(end["phase_phi"])
            Phi_r0 -= float(end["phase_r"])
        strain = waveform(
            **path.columns,
            distance=dist,
            theta=viewing_angle(qS, phiS, qK, phiK),
            phi=OBSERVER_AZIMUTH,
            phase_r0=Phi_r0,
            phase_phi0=Phi_phi0,
            dt=dt,
            mode_tolerance=mode_selection_threshold,
            match="orbit",
            gap=path.gap,
            mass_ratio="symmetric",
            backend=self._backend,
        )
        if self.frame == "detector":
            strain *= polarisation_turn(qS, phiS, qK, phiK)
        else:
            reduced_mass = m1 * m2 / (m1 + m2)
            strain *= dist * GIGAPARSEC_SECONDS / (reduced_mass * SOLAR_MASS_SECONDS)

        if backwards:
            strain = strain[::-1]
        strain = self._with_length(strain, samples_in_T=int(T * YEAR_SECONDS / dt) + 1)
        if self.flip_output:
            strain = strain[::-1]
        if self.return_list:
            return [strain.real.copy(), -strain.imag]
        return np.ascontiguousarray(strain)

    def _with_length(self, strain: _Strain, samples_in_T: int) -> _Strain:
        """The strain up to `T`, with the zeros that `pad_output` and `odd_len` ask for."""
        strain = strain[:samples_in_T]
        length = samples_in_T if self._pad_output else len(strain)
        if self._odd_len and length % 2 == 0:
            length += 1
        zeros = length - len(strain)
        return np.pad(strain, (0, zeros)) if zeros else strain


def _integrates_backwards(inspiral_kwargs: Mapping[str, Any], default: bool) -> bool:
    """The option `integrate_backwards`. All other options of the inspiral must have their defaults."""
    others = dict(inspiral_kwargs)
    backwards = bool(others.pop("integrate_backwards", default))
    require_defaults(others, _INSPIRAL_DEFAULTS)
    return backwards
