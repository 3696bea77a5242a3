"""The folder of a finished run."""

from collections.abc import Mapping
from pathlib import Path
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np

from . import _native
from ._types import PathLike, Reals, Records

STATUSES: Mapping[str, int] = MappingProxyType(dict(_native.STATUSES))
"""The codes of the field `status`, by name."""

FLAGS: Mapping[str, int] = MappingProxyType(dict(_native.FLAGS))
"""The bits of the field `flags`, by name."""

PARAMETERS: tuple[str, ...] = tuple(_native.PARAMETERS)
"""The parameters of a Fisher matrix, in the order of the rows and columns of a covariance."""


class _RunItems(NamedTuple):
    summary: Records
    """One record a row; `pandas.DataFrame` takes it as it is."""
    trajectories: Records | None
    """The states, of shape (rows, samples), if the run kept any."""
    info: dict[str, Any]
    """The content of `run.json`."""


class Run(_RunItems):
    """The results of a run. The arrays are read-only and memory-mapped.

    It unpacks as (summary, trajectories, info). `covariance` and `findings` are read by name only.
    """

    covariance: Reals | None = None
    """The covariance matrices, of shape (rows, 13, 13), if the run kept them."""

    @property
    def findings(self) -> dict[str, float] | None:
        """The counts that sum up a run with SNRs, as `run.json` has them."""
        return self.info.get("findings")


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
    run = Run(mapped("summary.npy"), trajectories, info)
    # Runs of version 0.1 do not list their arrays.
    if any(array["name"] == "covariance" for array in info.get("arrays") or []):
        run.covariance = np.load(Path(folder, "covariance.npy"), mmap_mode="r")
    return run
