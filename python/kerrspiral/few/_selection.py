"""From FEW's options for modes to ours. FEW's l counts spherical harmonics."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._types import Records
from ._arguments import BACKEND, require_defaults

_DEFAULT_THRESHOLD = 1e-5
# This stands for "all" modes. What it leaves out is 3e-5 of the amplitude.
_ALL_THRESHOLD = 1e-9
# The engine's tightest tolerance. FEW allows any threshold down to 0.
_LEAST_THRESHOLD = 1e-12
_OTHER_OPTIONS = {
    "sensitivity_fn": None,
    "modeinds_map": None,
    "ylm_generator": None,
    "force_backend": BACKEND,
}

ModeSelection = str | ArrayLike | None


class ModeSelector:
    """The constructor's options for modes. A call may override them."""

    def __init__(self, options: Mapping[str, Any], lmax: int | None, nmax: int | None) -> None:
        others = dict(options)
        self.mode_selection: ModeSelection = others.pop("mode_selection", None)
        self.include_minus_mkn: bool | None = others.pop("include_minus_mkn", True)
        self.mode_selection_threshold: float = others.pop("mode_selection_threshold", _DEFAULT_THRESHOLD)
        require_defaults(others, _OTHER_OPTIONS)
        self.lmax = lmax
        self.nmax = nmax

    def keywords(
        self, selection: ModeSelection, threshold: float | None, with_minus: bool | None
    ) -> dict[str, Any]:
        """The keywords of `Waveform` for the options of one call."""
        if with_minus is None:
            with_minus = self.include_minus_mkn is None or self.include_minus_mkn
        if threshold is None:
            # In FEW the call's default hides the constructor's value. The smaller of the two satisfies both.
            threshold = min(self.mode_selection_threshold, _DEFAULT_THRESHOLD)
        if 0 <= threshold < _LEAST_THRESHOLD:
            threshold = _LEAST_THRESHOLD

        if selection is not None and not isinstance(selection, str):
            modes = self._listed(selection, with_minus)
            tolerance = min(threshold, _DEFAULT_THRESHOLD)
            return {"modes": modes, "mirrors": False, "spherical": True, "mode_tolerance": tolerance}
        if selection not in (None, "threshold", "all"):
            raise ValueError(
                f"mode_selection = {selection!r} is not available: it must be 'all', 'threshold' or a list"
            )
        if not with_minus:
            raise ValueError("include_minus_mkn = False is not available without a list in mode_selection")
        tolerance = min(threshold, _ALL_THRESHOLD) if selection == "all" else threshold
        return {"l_max": self.lmax, "n_max": self.nmax, "spherical": True, "mode_tolerance": tolerance}

    def _listed(self, selection: ArrayLike, with_minus: bool) -> NDArray[Any]:
        """Rows of l, m and n, in which mirror images are spelt out."""
        rows = np.asarray(selection)
        if rows.ndim != 2 or rows.shape[1] != 4 or rows.dtype.kind not in "fi":
            raise ValueError(f"mode_selection has the shape {rows.shape}: it must be a list of (l, m, k, n)")
        degree, m, k, n = rows.T
        for is_bad, cause in [
            (k != 0, "an equatorial orbit has only k = 0"),
            ((m < 0) & bool(with_minus), "m < 0 needs include_minus_mkn=False"),
            (degree > (np.inf if self.lmax is None else self.lmax), f"lmax is {self.lmax}"),
            (abs(n) > (np.inf if self.nmax is None else self.nmax), f"nmax is {self.nmax}"),
        ]:
            if is_bad.any():
                raise ValueError(f"the mode {tuple(rows[is_bad][0].tolist())} is not available: {cause}")
        modes = rows[:, [0, 1, 3]]
        # As in FEW, a mode with m = 0 never brings its mirror image.
        return np.vstack([modes, modes[m > 0] * [1, -1, -1]]) if with_minus else modes


def chosen_indices(modes: Records) -> NDArray[np.int64]:
    """Rows of l, m, k and n that list the chosen modes as FEW does, with both signs of n for m = 0."""
    rows = np.stack([modes["l"], modes["m"], np.zeros_like(modes["l"]), modes["n"]], axis=-1)
    return np.vstack([rows, rows[modes["m"] == 0] * [1, 1, 1, -1]])
