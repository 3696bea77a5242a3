"""Inspirals of a small spinning body into a Kerr black hole, on eccentric equatorial orbits.

`inspirals` evolves any number of systems. `Trajectory` follows one spinning body, and `waveform` gives
its strain. `load` opens the results of the command line. `orbit`, `mode` and `flux` solve one orbit in
units of G = c = M = 1.
`kerrspiral.few` has FastEMRIWaveforms' calling conventions, and `kerrspiral.dask` runs on a cluster.
"""

from ._inspirals import Measured, Sampled, findings, inspirals
from ._native import VERSION as __version__
from ._noise import NoiseCurve
from ._orbits import flux, mode, orbit, separatrix
from ._results import FLAGS, PARAMETERS, STATUSES, Run, load
from ._table import Table
from ._trajectory import Trajectory
from ._waveform import waveform

__all__ = [
    "FLAGS",
    "PARAMETERS",
    "STATUSES",
    "Measured",
    "NoiseCurve",
    "Run",
    "Sampled",
    "Table",
    "Trajectory",
    "__version__",
    "findings",
    "flux",
    "inspirals",
    "load",
    "mode",
    "orbit",
    "separatrix",
    "waveform",
]
