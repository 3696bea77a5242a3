"""The names of `few.utils.fdutils`: windows in the frequency domain.

Transforms are on the grid of `numpy.fft.fftshift`, which runs from the most negative frequency up.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

_Array = NDArray[Any]
_Generator = Callable[..., Sequence[_Array]]


def get_convolution(a: _Array, b: _Array) -> _Array:
    """The circular convolution of two arrays of one length, divided by that length."""
    if len(a) != len(b):
        raise ValueError(
            f"the lengths {len(a)} and {len(b)} differ: a window needs one value for each frequency"
        )
    return np.fft.ifft(np.fft.fft(a) * np.fft.fft(b)) / len(b)


def get_fft_td_windowed(signal: Sequence[_Array], window: _Array, dt: float) -> list[_Array]:
    """The transforms of the time series [h₊, h×] times a window."""
    return [np.fft.fftshift(np.fft.fft(series * window)) * dt for series in signal]


def get_fd_windowed(
    signal: Sequence[_Array], window: _Array | None = None, window_in_fd: bool = False
) -> list[_Array]:
    """The transforms [h₊, h×] under a window, or under its `numpy.fft.fft` with `window_in_fd`.

    As in FEW, the window acts reversed in time. That matters only if it is not symmetric.
    """
    if window is None:
        return list(signal)
    kernel = np.conj(window if window_in_fd else np.fft.fft(window))
    return [get_convolution(kernel, transform) for transform in signal]


def _masked(transforms: list[_Array], kept: _Array, non_zero: _Array | None) -> list[_Array]:
    return [transform[kept] if non_zero is None else transform[kept] * non_zero for transform in transforms]


class GetFDWaveformFromFD:
    """Calls a generator of transforms [h₊, h×], applies a window, and keeps the masked frequencies.

    Those among them that `non_zero_mask` does not have are set to zero.
    """

    def __init__(
        self,
        waveform_generator: _Generator,
        positive_frequency_mask: _Array,
        dt: float,
        non_zero_mask: _Array | None = None,
        window: _Array | None = None,
        window_in_fd: bool = False,
    ) -> None:
        self.waveform_generator = waveform_generator
        self.positive_frequency_mask = positive_frequency_mask
        self.non_zero_mask = non_zero_mask
        self.window = window
        self.window_in_fd = window_in_fd

    def __call__(self, *arguments: object, **options: object) -> list[_Array]:
        """The arguments go to the generator."""
        windowed = get_fd_windowed(
            self.waveform_generator(*arguments, **options), self.window, self.window_in_fd
        )
        return _masked(windowed, self.positive_frequency_mask, self.non_zero_mask)


class GetFDWaveformFromTD:
    """The same from a generator of time series."""

    def __init__(
        self,
        waveform_generator: _Generator,
        positive_frequency_mask: _Array,
        dt: float,
        non_zero_mask: _Array | None = None,
        window: _Array | None = None,
    ) -> None:
        self.waveform_generator = waveform_generator
        self.positive_frequency_mask = positive_frequency_mask
        self.dt = dt
        self.non_zero_mask = non_zero_mask
        self.window = np.ones(len(positive_frequency_mask)) if window is None else window

    def __call__(self, *arguments: object, **options: object) -> list[_Array]:
        """The arguments go to the generator."""
        windowed = get_fft_td_windowed(self.waveform_generator(*arguments, **options), self.window, self.dt)
        return _masked(windowed, self.positive_frequency_mask, self.non_zero_mask)
