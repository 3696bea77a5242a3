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

FIRST_BAD_STATUS = 10
"""A row with this status or a higher one did not run."""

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

    It unpacks as (summary, trajectories, info). The other attributes are read by name only.
    """

    covariance: Reals | None = None
    """The covariance matrices, of shape (rows, 13, 13), if the run kept them."""

    folder: Path | None = None
    """Where the run is."""

    unverified: tuple[str, ...] = ()
    """The files that were not checked against their checksums. `load(folder, verify=True)` checks all."""

    @property
    def findings(self) -> dict[str, float] | None:
        """The counts that sum up a run with SNRs, as `run.json` has them."""
        return self.info.get("findings")


def load(folder: PathLike, *, verify: bool | None = None) -> Run:
    """Open the folder that `run` or `merge` wrote.

    Args:
        folder: The folder of a finished run.
        verify: Whether to check the arrays against their checksums. By default those of up to 1 GB are
            checked, and the result's `unverified` names the others. `False` opens even a damaged run.

    Raises:
        ValueError: The folder holds no run, or one that is unfinished or damaged.
    """
    info, unverified = _native.manifest(folder, verify)

    def mapped(name: str) -> Records:
        array: Records = np.load(Path(folder, name), mmap_mode="r")
        return array

    trajectories = mapped("trajectories.npy") if info["options"]["samples"] else None
    run = Run(mapped("summary.npy"), trajectories, info)
    run.folder = Path(folder).absolute()
    run.unverified = tuple(Path(path).name for path in unverified)
    # Runs of version 0.1 do not list their arrays.
    if any(array["name"] == "covariance" for array in info.get("arrays") or []):
        run.covariance = np.load(Path(folder, "covariance.npy"), mmap_mode="r")
    return run
