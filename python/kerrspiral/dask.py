"""Runs and table builds on a `dask.distributed` cluster, which the extra `kerrspiral[dask]` installs.

The work is cut into the shards of the command line. Inputs and results travel through the cluster, so
the machines need no shared file system. A lost worker's shards run again elsewhere, and the result
equals that of one machine of the same kind byte for byte.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

from . import _native
from ._inspirals import COVARIANCE_SHAPE, STATE
from ._options import Options, RunKeywords, machine, run_options
from ._placement import Placement
from ._portable import PortableFile
from ._results import Run
from ._runs import finished
from ._source import Source, naming_keywords
from ._table import Table
from ._types import Backend, Catalogue, Device, MassRatio, Names, PathLike, Renaming
from ._warnings import warn

if TYPE_CHECKING:
    from typing_extensions import Unpack

try:
    from distributed import Client, as_completed, get_worker
except ModuleNotFoundError as error:
    raise ModuleNotFoundError("kerrspiral.dask needs dask: pip install 'kerrspiral[dask]'") from error

__all__ = ["build_table", "run"]

# With several shards for each thread, one slow shard or one lost worker costs little time.
_SHARDS_PER_THREAD = 4
# A cluster that is still starting has no threads yet, but should get more than one shard.
_MIN_SHARDS = 8
_MAX_SHARDS = 1_000_000
# A shard's results pass through the memory of its worker and of the client.
_SHARD_BYTES = 128 << 20
# A rough size of one record of the summary.
_SUMMARY_BYTES = 256
_COVARIANCE_BYTES = 8 * math.prod(COVARIANCE_SHAPE)

# The index of a shard, and the number of shards.
_Shard = tuple[int, int]


def run(
    client: Client,
    source: Catalogue,
    out: PathLike,
    *,
    shards: int | None = None,
    force: bool = False,
    columns: Renaming | None = None,
    ignore: Names | None = None,
    keep: Names | None = None,
    samples: int = 0,
    mass_ratio: MassRatio = "small",
    covariance: bool = False,
    device: Device | Sequence[Device] | None = None,
    **keywords: "Unpack[RunKeywords]",
) -> Run:
    """Do `kerrspiral run source --out out` on the cluster, and `load` the result.

    The options not named here are those of `kerrspiral.run`.

    Args:
        client: The cluster.
        source: A catalogue or a population, in any form that `kerrspiral.run` takes.
        out: The folder for the results, on this machine.
        shards: Into how many tasks to cut the rows. By default there are four for each thread of the
            cluster, or more to keep each one's results near 128 MB.
        force: Replace the run that `out` holds.
        device: The GPU of every worker, or a list from which the workers of each machine take one each.
            By default they share out the machine's cards, if they use any.

    Raises:
        ValueError: The input or an option is not allowed, `out` holds a run, or no row ran.
    """
    out = Path(out)
    options = run_options(samples=samples, mass_ratio=mass_ratio, covariance=covariance, **keywords)
    # Mistakes are found here, before any work goes to the cluster.
    placement = Placement.new(client.nthreads(), options.backend, device)
    settings = options.checked()
    rows_source = Source.of(source, columns, ignore, keep)
    opened = rows_source.open(settings)
    with naming_keywords():
        _native.Batch.of_input(settings, opened)
    rows = opened.rows()
    if out.is_file():
        raise ValueError(f"{out} is a file, but a run is a folder")
    if _native.check_destination(out) and not force:
        raise ValueError(f"{out} already holds a run: choose another folder, or replace it with force=True")
    if shards is None:
        row_bytes = _SUMMARY_BYTES + samples * STATE.itemsize + (_COVARIANCE_BYTES if covariance else 0)
        by_size = rows * row_bytes // _SHARD_BYTES
        shards = min(rows, _MAX_SHARDS, max(_default_shards(client), by_size))
    job = (rows_source.portable(), options, placement)
    with _gathered(client, _run_shard, job, shards, out) as folders:
        warn(*_native.merge(folders, out, force))
    return finished(out)


def build_table(
    client: Client,
    a: float | tuple[float, float],
    out: PathLike,
    *,
    tolerance: float = 1e-7,
    shards: int | None = None,
    backend: Backend = "auto",
    device: Device | Sequence[Device] | None = None,
) -> Table:
    """Do `kerrspiral table build --a a --out out` on the cluster, and open the table.

    Args:
        client: The cluster.
        a: One spin, or the lowest and the highest.
        out: The table's file, on this machine.
        tolerance: The relative error of the rates to aim for.
        shards: Into how many tasks to deal the nodes; by default four for each thread of the cluster.
        backend: Where each worker solves its modes.
        device: As for `run`.
    """
    out = Path(out)
    spins = tuple(a) if isinstance(a, tuple | list) else (a, a)
    if out.is_dir():
        raise ValueError(f"{out} is a folder, but a table is a file")
    shards = _default_shards(client) if shards is None else shards
    job = (spins, tolerance, backend, Placement.new(client.nthreads(), backend, device))
    with _gathered(client, _solve_shard, job, shards, out) as folders:
        _native.merge_tables([folder / "table.nodes" for folder in folders], out)
    return Table(out)


def _default_shards(client: Client) -> int:
    threads: dict[str, int] = client.nthreads()
    return max(_MIN_SHARDS, _SHARDS_PER_THREAD * sum(threads.values()))


@contextmanager
def _gathered(
    client: Client, work: Callable[[Any, _Shard], list[PortableFile]], job: object, shards: int, out: Path
) -> Iterator[list[Path]]:
    """Runs `work` for each shard, and keeps each one's files in a temporary folder beside `out`."""
    if not 1 <= shards <= _MAX_SHARDS:
        raise ValueError(f"shards = {shards} is out of range: it must be from 1 to {_MAX_SHARDS}")
    out = out.absolute()
    out.parent.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(prefix=f"{out.name}.shards-", dir=out.parent) as staging:
        # Unlike scattered data, a task's result can be made again when its worker dies.
        shared_job = client.submit(_Constant(job), pure=False)
        shares = [(index, shards) for index in range(shards)]
        futures = client.map(work, [shared_job] * shards, shares, pure=False)
        folders = {future.key: Path(staging, str(i)) for i, future in enumerate(futures)}
        try:
            for future in as_completed(futures, loop=client.loop):
                folders[future.key].mkdir()
                for file in future.result():
                    file.write(folders[future.key])
                future.release()
        finally:
            client.cancel([shared_job, *futures])
        yield list(folders.values())


class _Constant:
    """A task that returns a value, which dask would search for further tasks if it were an argument."""

    def __init__(self, value: object) -> None:
        self.value = value

    def __call__(self) -> object:
        return self.value


def _worker_threads() -> int:
    """The tasks of one worker share one pool, of the size that the worker was given."""
    threads: int = get_worker().state.nthreads
    return threads


def _run_shard(job: tuple[Source, Options, Placement], shard: _Shard) -> list[PortableFile]:
    source, options, placement = job
    device, turn = placement.of(get_worker().address)
    with source.within_reach() as local, TemporaryDirectory(prefix="kerrspiral-") as out:
        settings = options._replace(threads=_worker_threads(), device=device, turn=turn).checked()
        _native.run(settings, local.open_quietly(settings), out, shard, False)
        return [PortableFile.read(file) for file in Path(out).iterdir()]


def _solve_shard(
    job: tuple[tuple[float, float], float, Backend, Placement], shard: _Shard
) -> list[PortableFile]:
    spins, tolerance, backend, placement = job
    where = machine(backend, _worker_threads(), *placement.of(get_worker().address))
    with TemporaryDirectory(prefix="kerrspiral-") as folder:
        _native.build_table(spins, tolerance, Path(folder, "table"), shard, where)
        return [PortableFile.read(Path(folder, "table.nodes"))]
