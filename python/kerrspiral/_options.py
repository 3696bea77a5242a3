"""The options that all systems of a call share."""

from functools import cache
from typing import NamedTuple

from . import _native
from ._noise import NoiseCurve
from ._table import Table
from ._types import Backend, MassRatio, Matching, PathLike, Precision

DEFAULT_GAP = 0.01


class Options(NamedTuple):
    """The keywords of `inspirals` that are not columns. They can be hashed and pickled."""

    match: Matching = "frequencies"
    gap: float = DEFAULT_GAP
    mass_ratio: MassRatio = "small"
    precision: Precision = "double"
    samples: int = 0
    table: Table | None = None
    noise: NoiseCurve | None = None
    backend: Backend = "auto"
    threads: int | None = None

    def checked(self) -> _native.Settings:
        """The options as the extension module takes them. One that is not allowed raises `ValueError`."""
        return _native.Settings(
            self.match,
            self.gap,
            self.mass_ratio,
            self.precision,
            self.samples,
            None if self.table is None else self.table._native,
            None if self.noise is None else self.noise._native,
            (self.backend, self.threads),
        )


def open_table(table: Table | PathLike | None) -> Table | None:
    """The table for the keyword `table`. None stands for the embedded one."""
    return table if table is None or isinstance(table, Table) else Table(table)


def open_noise(snr: bool, noise: NoiseCurve | PathLike | None) -> NoiseCurve | None:
    """The curve for the keywords `snr` and `noise`, or None if no SNR is wanted."""
    if noise is None:
        return _lisa() if snr else None
    if not snr:
        raise ValueError("noise is used only for an SNR: add snr=True")
    return noise if isinstance(noise, NoiseCurve) else NoiseCurve.read(noise)


@cache
def _lisa() -> NoiseCurve:
    """Always the same object, so that calls with the default curve have equal `Options`."""
    return NoiseCurve.lisa()
