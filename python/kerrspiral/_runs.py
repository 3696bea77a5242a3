"""Catalogues and populations: their rows, their runs on disk, and the pictures of those."""

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from . import _native
from ._options import Options, RunKeywords, run_options
from ._results import FIRST_BAD_STATUS, Run, load
from ._source import Source, naming_keywords
from ._types import Catalogue, Device, MassRatio, Names, PathLike, Records, Renaming
from ._warnings import warn

if TYPE_CHECKING:
    from typing_extensions import Unpack


def run(
    source: Catalogue,
    out: PathLike,
    *,
    force: bool = False,
    shard: tuple[int, int] = (0, 1),
    columns: Renaming | None = None,
    ignore: Names | None = None,
    keep: Names | None = None,
    samples: int = 0,
    mass_ratio: MassRatio = "small",
    covariance: bool = False,
    device: Device | None = None,
    threads: int | None = None,
    **keywords: "Unpack[RunKeywords]",
) -> Run:
    """Do `kerrspiral run source --out out`, and `load` the result. An interrupted run resumes.

    The options not named here are those of `inspirals`, such as `snr`, `fisher` and `backend`.

    Args:
        source: A catalogue: a path, a DataFrame, an astropy table, a structured array, a dictionary of
            columns, or with `columns` a plain array. Or a population: a path, or a dictionary with the
            content of its TOML file.
        out: The folder for the results.
        force: Replace the run that `out` holds.
        shard: (I, N) cuts the rows into N blocks, and runs only block I.
        columns: Our names for the catalogue's, such as {"Mbh": "m1", "dL": "distance[Mpc]"}, or a list with
            a name for every column, in which "_" skips one.
        ignore: The columns to leave unread, even if they would change the physics.
        keep: The columns to copy into the summary. "all" copies every one that is not read.

    Raises:
        ValueError: The source or an option is not allowed, `out` holds another run, or no row ran.
    """
    options = run_options(
        samples=samples,
        mass_ratio=mass_ratio,
        covariance=covariance,
        device=device,
        threads=threads,
        **keywords,
    )
    settings = options.checked()
    opened = Source.of(source, columns, ignore, keep).open(settings)
    with naming_keywords():
        warn(*_native.run(settings, opened, out, shard, force))
    return finished(out)


def finished(out: PathLike) -> Run:
    """Loads a run that has just ended, and tells of the rows that did not run."""
    result = load(out)
    counts = result.info["counts"]
    bad = sum(count for status, count in counts["by_status"].items() if int(status) >= FIRST_BAD_STATUS)
    if bad:
        first = counts["first_bad_rows"][0]["cause"]
        if bad == len(result.summary):
            raise ValueError(f"no row ran; the first: {first}")
        warn(f"{bad} of {len(result.summary)} rows did not run; the first: {first}")
    return result


def draw(population: Catalogue, rows: int | None = None) -> Records:
    """The rows that a population gives, without evolving them. `run` and `inspirals` take the result.

    Args:
        population: A path, or a dictionary with the content of the TOML file. A catalogue gives the
            numbers that a run reads from it, under our names and in our units.
        rows: Draw only the first so many.
    """
    if rows is not None and rows < 0:
        raise ValueError(f"rows = {rows} is out of range: it must be 0 or more")
    opened = Source.of(population).open(Options().checked())
    count = opened.rows() if rows is None else min(rows, opened.rows())
    records = np.empty(count, [(name, np.float64) for name in opened.columns()])
    opened.fill(records.view(np.float64))
    return records


def plot(results: Run | PathLike, *, row: int | None = None, verify: bool = False) -> list[Path]:
    """Do `kerrspiral plot`: write the SVG pictures that suit the results beside them, and return their paths.

    Args:
        results: What `run` or `load` gave, the folder of a run or of waveforms, or the file of a waveform.
        row: Draw only the error ellipses or the waveform of this row, counted from 0.
        verify: Check even the largest arrays against their checksums first.
    """
    path = results.folder if isinstance(results, Run) else results
    if path is None or isinstance(path, np.ndarray | tuple):
        raise ValueError("plot draws a run on disk: give it the result of run(source, out), or that folder")
    return [Path(picture) for picture in _native.plot(path, row, verify)]
