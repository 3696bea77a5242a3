"""The names of `few.waveform`."""

from ._waveform import GenerateEMRIWaveform

__all__ = ["GenerateEMRIWaveform"]
