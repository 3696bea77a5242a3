"""Inspirals of a small spinning body into a Kerr black hole, on eccentric equatorial orbits.

`inspirals` evolves any number of systems in memory. `Trajectory` follows one spinning body, and `waveform`
gives its strain. `run` evolves a catalogue or a population into a folder, which `load` opens and `plot`
draws. `draw` gives a population's rows. `orbit`, `mode` and `flux` solve one orbit in units of
G = c = M = 1.
`kerrspiral.few` has FastEMRIWaveforms' calling conventions, and `kerrspiral.dask` runs on a cluster.
"""

from ._inspirals import Measured, Sampled, findings, inspirals
from ._native import VERSION as __version__
from ._noise import NoiseCurve
from ._orbits import flux, mode, orbit, separatrix
from ._results import FLAGS, PARAMETERS, STATUSES, Run, load
from ._runs import draw, plot, run
from ._table import Table
from ._trajectory import Trajectory
from ._waveform import Waveform, waveform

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
    "Waveform",
    "__version__",
    "draw",
    "findings",
    "flux",
    "inspirals",
    "load",
    "mode",
    "orbit",
    "plot",
    "run",
    "separatrix",
    "waveform",
]
