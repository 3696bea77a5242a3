"""A waveform in the form that FEW's summation modules give it, in either domain."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._native import samples_within
from .._types import Reals
from .._waveform import Waveform, hertz
from ._arguments import BACKEND, look_up, require_defaults

Strain = NDArray[np.complex128]


class Layout(NamedTuple):
    """What one call asks of its result."""

    seconds: float
    """The time `T`, up to which zeros may be added."""
    dt: float
    factor: complex
    """It multiplies h₊ − i h×."""
    backwards: bool
    flip: bool
    f_arr: ArrayLike | None
    mask_positive: bool


class Summation:
    """The options of `sum_kwargs`. After a call in the frequency domain, `frequency` holds its grid."""

    def __init__(self, options: Mapping[str, Any]) -> None:
        others = dict(options)
        self.output_type = look_up("output_type", others.pop("output_type", "td"), {"td": "td", "fd": "fd"})
        self.pad_output = others.pop("pad_output", False)
        self.odd_len = others.pop("odd_len", False) or self.output_type == "fd"
        require_defaults(others, {"force_backend": BACKEND})
        self.frequency: Reals | None = None

    def __call__(self, waveform: Waveform, layout: Layout) -> Strain:
        """The series h₊ − i h×, or the two rows of the transforms of h₊ and of h×."""
        length = waveform.samples
        if self.pad_output:
            length = max(length, int(samples_within(layout.seconds, layout.dt)))
        if self.odd_len and length % 2 == 0:
            length += 1
        if self.output_type == "td":
            return _series(waveform, layout, length)
        if layout.flip and not layout.backwards:
            raise ValueError(
                "flip_output is not available in the frequency domain without integrate_backwards"
            )

        if layout.f_arr is None:
            grid = np.arange(-(length // 2), length // 2 + 1) / (length * layout.dt)
        else:
            grid = hertz(layout.f_arr)
            if grid.ndim != 1 or grid.size == 0:
                raise ValueError(f"f_arr has the shape {grid.shape}: it must be a list of frequencies in Hz")
        self.frequency = grid
        if layout.mask_positive:
            return _transforms(waveform, layout, length, grid[grid >= 0])
        if not np.array_equal(grid, -grid[::-1]):
            return _transforms(waveform, layout, length, grid)
        # The polarisations are real, so one half of a symmetric grid gives the other.
        half = len(grid) // 2
        upper = _transforms(waveform, layout, length, grid[half:])
        return np.hstack([upper[:, ::-1][:, :half].conj(), upper])


def _series(waveform: Waveform, layout: Layout, length: int) -> Strain:
    strain = waveform.strain()
    strain *= layout.factor
    if layout.backwards:
        strain = strain[::-1]
    if length > len(strain):
        strain = np.pad(strain, (0, length - len(strain)))
    return np.ascontiguousarray(strain[::-1] if layout.flip else strain)


def _transforms(waveform: Waveform, layout: Layout, length: int, grid: Reals) -> Strain:
    """The transforms of the polarisations of what `_series` gives."""
    factor = complex(layout.factor)
    mixing = np.array([[factor.real, factor.imag], [-factor.imag, factor.real]])
    transforms: Strain = (mixing @ waveform.transform(grid).view(np.float64)).view(np.complex128)
    if not layout.backwards:
        return transforms
    if layout.flip:
        delay = (length - waveform.samples) * layout.dt
    else:
        delay = (waveform.samples - 1) * layout.dt
        transforms = transforms.conj()
    transforms *= np.exp(-2j * np.pi * delay * grid)
    return transforms
