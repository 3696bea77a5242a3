"""Which of FEW's models exist here, and where they stop."""

import warnings

from .._table import Table

# These are `separatrix_buffer_dist` of the two models in FEW 2.2.1.
_FEW_KERR_GAP = 0.002
_FEW_SCHWARZSCHILD_GAP = 0.1

INNER_GAP: float = Table().info()["gap"][0]
"""The least distance from the separatrix that the embedded table covers."""


class KerrEccEqFlux:
    """Eccentric equatorial orbits in Kerr.

    They stop 0.002 above the separatrix as FEW's do, or at the table's inner gap if that is larger.
    """

    gap = max(_FEW_KERR_GAP, INNER_GAP)

    @staticmethod
    def spin(a: float) -> float:
        """The spin that the model uses."""
        return a


class SchwarzEccFlux:
    """Eccentric orbits in Schwarzschild. They stop 0.1 above the separatrix, as FEW's do."""

    gap = _FEW_SCHWARZSCHILD_GAP

    @staticmethod
    def spin(a: float) -> float:
        """The spin that the model uses: 0. Any other gives a warning here, and an error in FEW."""
        if a != 0:
            warnings.warn(f"a = {a} is taken as 0 by the Schwarzschild model", stacklevel=3)
        return 0.0


Model = type[KerrEccEqFlux] | type[SchwarzEccFlux]

TRAJECTORIES: dict[str, Model] = {"KerrEccEqFlux": KerrEccEqFlux, "SchwarzEccFlux": SchwarzEccFlux}
WAVEFORMS: dict[str, Model] = {
    "FastKerrEccentricEquatorialFlux": KerrEccEqFlux,
    "FastSchwarzschildEccentricFlux": SchwarzEccFlux,
    "FastSchwarzschildEccentricFluxBicubic": SchwarzEccFlux,
    "SlowSchwarzschildEccentricFlux": SchwarzEccFlux,
}
