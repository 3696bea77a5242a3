"""The names of `few.waveform`."""

from ._source import (
    FastKerrEccentricEquatorialFlux,
    FastSchwarzschildEccentricFlux,
    FastSchwarzschildEccentricFluxBicubic,
    SlowSchwarzschildEccentricFlux,
)
from ._waveform import GenerateEMRIWaveform

__all__ = [
    "FastKerrEccentricEquatorialFlux",
    "FastSchwarzschildEccentricFlux",
    "FastSchwarzschildEccentricFluxBicubic",
    "GenerateEMRIWaveform",
    "SlowSchwarzschildEccentricFlux",
]
