from collections.abc import Sequence
from typing import Any, TypeAlias, final

import numpy as np
from numpy.typing import NDArray

from ._types import PathLike, Reals

_Machine: TypeAlias = tuple[str, int | None]
_Elements: TypeAlias = tuple[float, float, float, float | None]
_Values: TypeAlias = Sequence[tuple[str, float]]

VERSION: str
STATUSES: list[tuple[str, int]]
FLAGS: list[tuple[str, int]]
STATE_FIELDS: list[tuple[str, str]]
SOLAR_MASS_SECONDS: float
YEAR_SECONDS: float
GIGAPARSEC_SECONDS: float

@final
class Table:
    def __new__(cls, path: PathLike | None) -> Table: ...
    def info(self) -> dict[str, Any]: ...
    def rates(self, a: float, p: float, e: float) -> dict[str, float]: ...

@final
class NoiseCurve:
    @staticmethod
    def lisa(foreground: float | None) -> NoiseCurve: ...
    @staticmethod
    def from_points(points: Sequence[tuple[float, float]]) -> NoiseCurve: ...
    @staticmethod
    def read(path: PathLike) -> NoiseCurve: ...
    def density(self, frequencies: Reals) -> Reals: ...

@final
class Settings:
    def __new__(
        cls,
        matching: str,
        gap: float,
        mass_ratio: str,
        precision: str,
        samples: int,
        table: Table | None,
        noise: NoiseCurve | None,
        machine: _Machine,
    ) -> Settings: ...

@final
class Batch:
    def __new__(cls, settings: Settings, names: Sequence[str]) -> Batch: ...
    def fields(self) -> list[tuple[str, str]]: ...
    def fill(
        self,
        numbers: Sequence[float],
        arrays: Sequence[tuple[int, Reals]],
        summary: NDArray[np.uint8],
        trajectories: NDArray[np.uint8],
    ) -> str | None: ...

@final
class Waveform:
    def __new__(
        cls,
        settings: Settings,
        values: _Values,
        dt: float,
        mode_tolerance: float,
        amplitude_nodes: int | None,
    ) -> Waveform: ...
    def samples(self) -> int: ...
    def warnings(self) -> list[str]: ...
    def fill(self, strain: NDArray[np.complex128]) -> None: ...

def main(arguments: Sequence[str]) -> int: ...
def states_at(settings: Settings, values: _Values, seconds: Reals) -> Reals: ...
def separatrix(a: float, e: float) -> float: ...
def orbit(elements: _Elements) -> dict[str, float]: ...
def mode(
    elements: _Elements, index: tuple[int, int, int], fixed: str, machine: _Machine
) -> dict[str, float]: ...
def flux(elements: _Elements, tolerance: float, fixed: str, machine: _Machine) -> dict[str, float]: ...
def survey(path: PathLike) -> tuple[int, list[str]]: ...
def manifest(folder: PathLike) -> dict[str, Any]: ...
def run(settings: Settings, input: PathLike, out: PathLike, shard: tuple[int, int]) -> None: ...
def merge(shards: Sequence[PathLike], out: PathLike, force: bool) -> None: ...
def build_table(
    spins: tuple[float, float], tolerance: float, out: PathLike, shard: tuple[int, int], machine: _Machine
) -> None: ...
def merge_tables(shards: Sequence[PathLike], out: PathLike) -> None: ...
