"""How alike two time series are, in white noise."""

import warnings

import numpy as np
from numpy.typing import ArrayLike


def get_overlap(time_series_1: ArrayLike, time_series_2: ArrayLike, use_gpu: bool = False) -> float:
    """Re⟨h₁|h₂⟩/√(⟨h₁|h₁⟩⟨h₂|h₂⟩). The longer series is cut to the shorter, with a warning."""
    first = np.asarray(time_series_1)
    second = np.asarray(time_series_2)
    if first.ndim != 1 or second.ndim != 1:
        raise ValueError(f"the shapes {first.shape} and {second.shape} must be those of two time series")
    length = min(len(first), len(second))
    if len(first) != len(second):
        message = f"the series have {len(first)} and {len(second)} samples: the first {length} are compared"
        warnings.warn(message, stacklevel=2)
    units = []
    for name, series in [("time_series_1", first), ("time_series_2", second)]:
        # Squares of a strain would underflow in single precision.
        part = series[:length].astype(np.complex128, copy=False)
        norm = np.linalg.norm(part)
        if not 0 < norm < np.inf:
            raise ValueError(f"{name} has the norm {norm}: it must be finite and above 0")
        units.append(part / norm)
    # By Parseval's theorem, this equals FEW's sum over frequencies.
    return float(np.vdot(*units).real)


def get_mismatch(time_series_1: ArrayLike, time_series_2: ArrayLike, use_gpu: bool = False) -> float:
    """One minus `get_overlap`."""
    return 1 - get_overlap(time_series_1, time_series_2)
