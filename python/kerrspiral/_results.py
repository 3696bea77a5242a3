"""The folder of a finished run."""

from collections.abc import Mapping
from pathlib import Path
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np

from . import _native
from ._types import PathLike, Records

STATUSES: Mapping[str, int] = MappingProxyType(dict(_native.STATUSES))
"""The codes of the field `status`, by name."""

FLAGS: Mapping[str, int] = MappingProxyType(dict(_native.FLAGS))
"""The bits of the field `flags`, by name."""


class Run(NamedTuple):
    """The results of a run. The arrays are read-only and memory-mapped."""

    summary: Records
    """One record a row; `pandas.DataFrame` takes it as it is."""
    trajectories: Records | None
    """The states, of shape (rows, samples), if the run kept any."""
    info: dict[str, Any]
    """The content of `run.json`."""


def load(folder: PathLike) -> Run:
    """Open the folder that `kerrspiral run` or `merge` wrote.

    Raises:
        ValueError: The folder holds no run, or one that is unfinished or cut short.
    """
    info = _native.manifest(folder)

    def mapped(name: str) -> Records:
        array: Records = np.load(Path(folder, name), mmap_mode="r")
        return array

    trajectories = mapped("trajectories.npy") if info["options"]["samples"] else None
    return Run(mapped("summary.npy"), trajectories, info)
