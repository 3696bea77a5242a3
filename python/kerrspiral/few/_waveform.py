"""FEW's generic waveform interface."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._native import GIGAPARSEC_SECONDS, SOLAR_MASS_SECONDS, YEAR_SECONDS
from .._types import Backend, Reals
from .._waveform import waveform
from . import _frames, _models
from ._path import Path

_INSPIRAL_DEFAULTS = {
    **_models.INTEGRATOR_DEFAULTS,
    **_models.STEP_DEFAULTS,
    "DENSE_STEPPING": False,
    "max_step_size": None,
}
_CALL_DEFAULTS = {"show_progress": False, "batch_size": -1, "mode_selection": None, "include_minus_mkn": None}

_Keywords = Mapping[str, Any] | None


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
        self._model = _models.named("waveform_class", waveform_class, _models.WAVEFORMS)
        self.frame = _models.named("frame", frame, {"detector": "detector", "source": "source"})
        self.return_list, self.flip_output = return_list, flip_output
        backends: dict[str, Backend] = {"None": "auto", "cpu": "cpu"}
        self._backend = _models.named("force_backend", str(force_backend), backends)

        inspiral, summation = dict(inspiral_kwargs or {}), dict(sum_kwargs or {})
        _models.named("func", inspiral.pop("func", self._model), {self._model.__name__: self._model})
        self._backwards = _integrates_backwards(inspiral, False)
        self._pad, self._odd = summation.pop("pad_output", False), summation.pop("odd_len", False)
        _models.refuse_others(summation, {"output_type": "td"})
        _models.refuse_others(Ylm_kwargs or {}, {"include_minus_m": False})
        for others in (amplitude_kwargs, mode_selector_kwargs, options):
            _models.refuse_others(others or {}, {})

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
    ) -> NDArray[np.complex128] | list[Reals]:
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
        _models.refuse_others(options, _CALL_DEFAULTS)
        _models.require_equatorial(x0)
        _models.require_positive("T", T, "years")
        for name, angle in {"qS": qS, "phiS": phiS, "qK": qK, "phiK": phiK}.items():
            if not math.isfinite(angle):
                raise ValueError(f"{name} = {angle} is not allowed: it must be finite")
        backwards = _integrates_backwards(inspiral_kwargs or {}, self._backwards)
        if x0 < 0:
            # The source frame's axis is the orbital angular momentum, here opposite to the spin.
            qK, phiK, Phi_phi0 = math.pi - qK, phiK + math.pi, Phi_phi0 + math.pi

        system = {"m1": m1, "m2": m2, "a": x0 * self._model.spin(a)}
        system["chi2"] = _models.secondary_spin(extra, chi2)
        path = (Path.ending_at if backwards else Path.starting_at)(system, p0, e0, T, self._model.gap)
        if backwards:
            Phi_phi0 -= float(path.spinning(path.summary, "phase_phi"))
            Phi_r0 -= float(path.spinning(path.summary, "phase_r"))
        columns: dict[str, Any] = path.columns
        strain = waveform(
            **columns,
            distance=dist,
            theta=_frames.viewing_angle(qS, phiS, qK, phiK),
            phi=_frames.OBSERVER_AZIMUTH,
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
            strain *= _frames.polarisation_turn(qS, phiS, qK, phiK)
        else:
            strain *= dist * GIGAPARSEC_SECONDS / (m1 * m2 / (m1 + m2) * SOLAR_MASS_SECONDS)
        return self._arranged(strain[::-1] if backwards else strain, int(T * YEAR_SECONDS / dt) + 1)

    def _arranged(self, strain: NDArray[np.complex128], padded: int) -> NDArray[np.complex128] | list[Reals]:
        length = padded if self._pad else min(padded, len(strain))
        strain = strain[:length]
        zeros = (length | 1 if self._odd else length) - len(strain)
        strain = np.pad(strain, (0, zeros)) if zeros else strain
        strain = np.ascontiguousarray(strain[::-1] if self.flip_output else strain)
        return [strain.real.copy(), -strain.imag] if self.return_list else strain


def _integrates_backwards(inspiral_kwargs: Mapping[str, Any], default: bool) -> bool:
    others = dict(inspiral_kwargs)
    backwards = bool(others.pop("integrate_backwards", default))
    _models.refuse_others(others, _INSPIRAL_DEFAULTS)
    return backwards
