"""FastEMRIWaveforms 2's calling conventions for equatorial inspirals, with the secondary's spin added.

Import `EMRIInspiral` and `GenerateEMRIWaveform` from here in place of `few`, which is not needed.
An option that this package lacks raises `ValueError`.
"""

from ._models import KerrEccEqFlux, SchwarzEccFlux
from ._source import FastKerrEccentricEquatorialFlux
from ._trajectory import EMRIInspiral
from ._waveform import GenerateEMRIWaveform

__all__ = [
    "EMRIInspiral",
    "FastKerrEccentricEquatorialFlux",
    "GenerateEMRIWaveform",
    "KerrEccEqFlux",
    "SchwarzEccFlux",
]
