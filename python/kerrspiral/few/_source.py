"""FEW's waveform models, which are called with the observer's angles in the source's frame."""

import math
from collections.abc import Mapping
from numbers import Real
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from .._native import GIGAPARSEC_SECONDS, SOLAR_MASS_SECONDS, YEAR_SECONDS
from .._units import number
from .._waveform import Waveform
from ._arguments import (
    ANYTHING,
    BACKEND,
    INTEGRATOR_DEFAULTS,
    STEP_DEFAULTS,
    Harmless,
    look_up,
    require_defaults,
    require_equatorial,
    require_positive,
    secondary_spin,
)
from ._models import KerrEccEqFlux, Model, SchwarzEccFlux
from ._selection import ModeSelection, ModeSelector, chosen_indices
from ._summation import Layout, Strain, Summation
from ._trajectory import EMRIInspiral

_INSPIRAL_OPTIONS = {
    **INTEGRATOR_DEFAULTS,
    **STEP_DEFAULTS,
    "DENSE_STEPPING": False,
    "max_step_size": Harmless(
        lambda value: value is None or (isinstance(value, Real) and float(value) > 0), "a time above 0"
    ),
}
_AMPLITUDE_OPTIONS = {"filename": None, "downsample_Z": 1, "max_init_len": ANYTHING, "force_backend": BACKEND}
_YLM_OPTIONS = {"include_minus_m": ANYTHING, "force_backend": BACKEND}
_CALL_OPTIONS = {
    "show_progress": ANYTHING,
    "batch_size": ANYTHING,
    "mich": False,
    "include_minus_m": True,
    "separate_modes": False,
}

Keywords = Mapping[str, Any] | None


class SourceModel:
    """What FEW's relativistic waveform models share.

    Args:
        inspiral_kwargs: May hold `integrate_backwards` and `func`.
        amplitude_kwargs: As in the other dictionaries, an option that cannot change the result takes any
            value, and one that is not named here takes only FEW's default.
        sum_kwargs: May hold `output_type`, which is "td" or "fd", `pad_output`, for zeros from the plunge
            to `T`, and `odd_len`.
        Ylm_kwargs: None of its options changes the result.
        mode_selector_kwargs: May hold `mode_selection`, `include_minus_mkn` and `mode_selection_threshold`.
        force_backend: "cpu" keeps the sum off the GPU. The result is always a NumPy array.
        lmax: The highest spherical harmonic. By default there is no limit.
        nmax: The highest |n|. By default there is no limit.

    Attributes:
        inspiral_generator: An `EMRIInspiral` of the waveform's flux model.
        ls: After a call, the l of its modes. `ms`, `ks` and `ns` have their other indices.
        num_modes_kept: After a call, the number of those modes.
        end_time: After a call, the seconds that its inspiral lasts.
    """

    _model: ClassVar[Model]
    background: ClassVar[str]
    descriptor: ClassVar[str]
    frame = "source"
    needs_Y = False

    def __init__(
        self,
        inspiral_kwargs: Keywords = None,
        amplitude_kwargs: Keywords = None,
        sum_kwargs: Keywords = None,
        Ylm_kwargs: Keywords = None,
        mode_selector_kwargs: Keywords = None,
        force_backend: str | None = None,
        *,
        lmax: int | None = None,
        nmax: int | None = None,
        **options: object,
    ) -> None:
        require_defaults(
            {"force_backend": force_backend, **options}, {"force_backend": BACKEND, "use_gpu": ANYTHING}
        )
        require_defaults(amplitude_kwargs or {}, _AMPLITUDE_OPTIONS)
        require_defaults(Ylm_kwargs or {}, _YLM_OPTIONS)
        self._is_on_cpu = force_backend == "cpu"
        self.inspiral_kwargs: dict[str, Any] = {"func": self._model, **(inspiral_kwargs or {})}
        self._integrates_backwards(None)
        self.inspiral_generator = EMRIInspiral(func=self._model)
        self.create_waveform = Summation(sum_kwargs or {})
        self.mode_selector = ModeSelector(mode_selector_kwargs or {}, lmax, nmax)

    @property
    def amplitude_generator(self) -> None:
        """None, since each call solves its amplitudes. Scripts copy it between models to save memory."""
        return None

    @amplitude_generator.setter
    def amplitude_generator(self, generator: object) -> None:
        require_defaults({"amplitude_generator": generator}, {"amplitude_generator": None})

    def _integrates_backwards(self, overrides: Keywords) -> bool:
        """The option `integrate_backwards`, after a check of the inspiral's other options."""
        options = {**self.inspiral_kwargs, **(overrides or {})}
        # The only trajectory that `func` may name is the waveform's own.
        look_up("func", options.pop("func", self._model), {self._model.__name__: self._model})
        backwards = bool(options.pop("integrate_backwards", False))
        require_defaults(options, _INSPIRAL_OPTIONS)
        return backwards

    def _generate(
        self,
        orbit: tuple[float, float, float, float, float],
        observer: tuple[float, float],
        factor: complex,
        flip: bool,
        /,
        *extra: float,
        chi2: float | None = None,
        dist: float | None = None,
        Phi_phi0: float = 0.0,
        Phi_theta0: float = 0.0,
        Phi_r0: float = 0.0,
        T: float = 1.0,
        dt: float = 10.0,
        mode_selection: ModeSelection = None,
        mode_selection_threshold: float | None = None,
        include_minus_mkn: bool | None = None,
        f_arr: ArrayLike | None = None,
        mask_positive: bool = False,
        inspiral_kwargs: Keywords = None,
        **options: object,
    ) -> Strain:
        """`factor` times the strain of the prograde `orbit` (m1, m2, a, p0, e0), seen from (θ, φ)."""
        require_defaults(options, _CALL_OPTIONS)
        T = number("duration", T)
        dt = number("dt", dt)
        require_positive("T", T, "years")
        backwards = self._integrates_backwards(inspiral_kwargs)
        if mode_selection is None:
            mode_selection = self.mode_selector.mode_selection
        modes = self.mode_selector.keywords(mode_selection, mode_selection_threshold, include_minus_mkn)
        m1, m2, a, p0, e0 = orbit
        waveform = Waveform(
            m1,
            m2,
            self._model.spin(a),
            p0,
            e0,
            chi2=secondary_spin(extra, chi2),
            duration=T,
            backwards=backwards,
            distance=1.0 if dist is None else dist,
            theta=observer[0],
            phi=observer[1],
            phase_r0=Phi_r0,
            phase_phi0=Phi_phi0,
            dt=dt,
            match="orbit",
            gap=self._model.gap,
            mass_ratio="symmetric",
            backend="cpu" if self._is_on_cpu else "auto",
            **modes,
        )
        kept = np.array(mode_selection, np.int64) if "modes" in modes else chosen_indices(waveform.modes)
        self.ls, self.ms, self.ks, self.ns = kept.T
        self.num_modes_kept = len(kept)
        self.end_time = waveform.seconds
        if dist is None:
            reduced_mass = m1 * m2 / (m1 + m2)
            factor *= GIGAPARSEC_SECONDS / (reduced_mass * SOLAR_MASS_SECONDS)
        layout = Layout(T * YEAR_SECONDS, dt, factor, backwards, flip, f_arr, mask_positive)
        return self.create_waveform(waveform, layout)


# FEW's models have the opposite sign of what its `GenerateEMRIWaveform` gives in the source's frame.
_SIGN = -1.0


class FastKerrEccentricEquatorialFlux(SourceModel):
    """Eccentric equatorial inspirals into a Kerr black hole. `SourceModel` has the arguments."""

    _model = KerrEccEqFlux
    background = "Kerr"
    descriptor = "eccentric equatorial"

    def __call__(
        self,
        m1: float,
        m2: float,
        a: float,
        p0: float,
        e0: float,
        xI: float,
        theta: float,
        phi: float,
        *extra: float,
        **options: Any,  # noqa: ANN401
    ) -> Strain:
        """The strain that an observer at (`theta`, `phi`) from the primary's spin sees.

        The keywords are those of `GenerateEMRIWaveform`, with `dist`, `Phi_phi0`, `Phi_theta0` and `Phi_r0`.
        Without `dist`, the factor μ/D is left out. In the frequency domain, the two rows are h₊ and h×.
        """
        require_equatorial(xI)
        observer = (theta, phi) if xI > 0 else (math.pi - theta, -phi)
        return self._generate((m1, m2, xI * a, p0, e0), observer, _SIGN, False, *extra, **options)


class FastSchwarzschildEccentricFlux(SourceModel):
    """Eccentric inspirals into a Schwarzschild black hole. `SourceModel` has the arguments."""

    _model = SchwarzEccFlux
    background = "Schwarzschild"
    descriptor = "eccentric"

    def __call__(
        self,
        m1: float,
        m2: float,
        p0: float,
        e0: float,
        theta: float,
        phi: float,
        *extra: float,
        **options: Any,  # noqa: ANN401
    ) -> Strain:
        """The same as a call of `FastKerrEccentricEquatorialFlux`, without `a` and `xI`."""
        return self._generate((m1, m2, 0.0, p0, e0), (theta, phi), _SIGN, False, *extra, **options)


class FastSchwarzschildEccentricFluxBicubic(FastSchwarzschildEccentricFlux):
    """The same model. In FEW it interpolates its amplitudes in another way."""


class SlowSchwarzschildEccentricFlux(FastSchwarzschildEccentricFlux):
    """The same model. In FEW it sums all its modes without interpolation."""


WAVEFORMS: dict[str, type[SourceModel]] = {
    model.__name__: model
    for model in (
        FastKerrEccentricEquatorialFlux,
        FastSchwarzschildEccentricFlux,
        FastSchwarzschildEccentricFluxBicubic,
        SlowSchwarzschildEccentricFlux,
    )
}
