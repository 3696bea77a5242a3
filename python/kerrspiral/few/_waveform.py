"""FEW's generic waveform interface."""

import math
from typing import Any

from numpy.typing import NDArray

from ._arguments import look_up, require_equatorial, require_positive
from ._frames import OBSERVER_AZIMUTH, polarisation_turn, viewing_angle
from ._source import WAVEFORMS
from ._summation import Strain


class GenerateEMRIWaveform:
    """A waveform, called like `few.waveform.GenerateEMRIWaveform`.

    Args:
        waveform_class: "FastKerrEccentricEquatorialFlux" or one of FEW's Schwarzschild flux models.
        frame: "detector" for the ecliptic polarisation basis, or "source" for the source's own basis
            with the factor μ/D left out.
        return_list: Return [h₊, h×] in place of h₊ − i h×.
        flip_output: Reverse the samples, which puts a backward waveform in forward order.
        **options: The arguments of that model, such as `inspiral_kwargs`, `sum_kwargs` and `lmax`.

    Attributes:
        waveform_generator: The model itself.
    """

    def __init__(
        self,
        waveform_class: str | type,
        *arguments: Any,  # noqa: ANN401
        frame: str = "detector",
        return_list: bool = False,
        flip_output: bool = False,
        **options: Any,  # noqa: ANN401
    ) -> None:
        self.waveform_generator = look_up("waveform_class", waveform_class, WAVEFORMS)(*arguments, **options)
        self.frame = look_up("frame", frame, {"detector": "detector", "source": "source"})
        self.return_list = return_list
        self.flip_output = flip_output

    @property
    def stock_waveform_options(self) -> list[str]:
        """The names that `waveform_class` may have."""
        return list(WAVEFORMS)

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
        **options: Any,  # noqa: ANN401
    ) -> Strain | list[NDArray[Any]]:
        """The strain h₊ − i h× at t = 0, dt, 2dt, …, until `T` years or the plunge, or its transform.

        The system, its phases and `chi2` are as for `EMRIInspiral`. An equatorial orbit's strain does
        not depend on `Phi_theta0`.

        Args:
            dist: Luminosity distance in Gpc.
            qS: Ecliptic polar angle of the source on the sky.
            phiS: Its azimuth.
            qK: Ecliptic polar angle of the primary's spin.
            phiK: Its azimuth.
            **options: These, and FEW's others where they cannot change the result or have their defaults.

        Keyword Args:
            T: The longest duration in years, by default 1.
            dt: Seconds between samples, by default 10.
            mode_selection_threshold: The share of the power that may be left out, by default 1e-5.
            mode_selection: A list of (l, m, k, n) with k = 0, or "all", or "threshold".
            include_minus_mkn: Whether a listed mode with m > 0 brings its mirror image, as by default.
            f_arr: Any frequencies in Hz for `output_type="fd"`. The default is the grid of the time
                series' own transform, in ascending order.
            mask_positive: Leave out the negative ones among those.
            inspiral_kwargs: Overrides the constructor's, for this call alone.
        """
        require_equatorial(x0)
        require_positive("dist", dist, "Gpc")
        for name, angle in {"qS": qS, "phiS": phiS, "qK": qK, "phiK": phiK}.items():
            if not math.isfinite(angle):
                raise ValueError(f"{name} = {angle} is not allowed: it must be finite")
        if x0 < 0:
            # The source frame's axis is the orbital angular momentum, here opposite to the spin.
            qK = math.pi - qK
            phiK = phiK + math.pi
            Phi_phi0 = Phi_phi0 + math.pi

        is_ecliptic = self.frame == "detector"
        strain = self.waveform_generator._generate(
            (m1, m2, x0 * a, p0, e0),
            (viewing_angle(qS, phiS, qK, phiK), OBSERVER_AZIMUTH),
            polarisation_turn(qS, phiS, qK, phiK) if is_ecliptic else 1,
            self.flip_output,
            *extra,
            dist=dist if is_ecliptic else None,
            Phi_phi0=Phi_phi0,
            Phi_r0=Phi_r0,
            **options,
        )
        if self.waveform_generator.create_waveform.output_type == "td":
            return [strain.real.copy(), -strain.imag] if self.return_list else strain
        plus, cross = strain
        return [plus, cross] if self.return_list else plus - 1j * cross
