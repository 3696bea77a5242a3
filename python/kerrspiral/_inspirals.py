"""Many inspirals, or one, in memory."""

from collections.abc import Iterable
from functools import lru_cache
from typing import TYPE_CHECKING, Literal, NamedTuple, TypedDict, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._noise import NoiseCurve
from ._options import DEFAULT_GAP, Options, open_noise, open_table
from ._table import Table
from ._types import Backend, MassRatio, Matching, PathLike, Precision, Reals, Records

if TYPE_CHECKING:
    from typing_extensions import Unpack

STATE = np.dtype(_native.STATE_FIELDS)


class Sampled(NamedTuple):
    """What `inspirals` returns with `samples`."""

    summary: Records
    """One record for each system."""
    trajectories: Records
    """The states, with one more axis for the samples."""


class _Keywords(TypedDict, total=False):
    time_to_plunge: ArrayLike | None
    e_final: ArrayLike | None
    duration: ArrayLike | None
    chi2: ArrayLike | None
    x0: ArrayLike | None
    distance: ArrayLike | None
    match: Matching
    gap: float
    mass_ratio: MassRatio
    snr: bool
    noise: NoiseCurve | PathLike | None
    table: Table | PathLike | None
    precision: Precision
    backend: Backend
    threads: int | None


@overload
def inspirals(  # type: ignore[overload-overlap]
    m1: ArrayLike,
    m2: ArrayLike,
    a: ArrayLike,
    p0: ArrayLike | None = None,
    e0: ArrayLike | None = None,
    *,
    samples: Literal[0] = 0,
    **keywords: "Unpack[_Keywords]",
) -> Records: ...
@overload
def inspirals(
    m1: ArrayLike,
    m2: ArrayLike,
    a: ArrayLike,
    p0: ArrayLike | None = None,
    e0: ArrayLike | None = None,
    *,
    samples: int,
    **keywords: "Unpack[_Keywords]",
) -> Sampled: ...
def inspirals(
    m1: ArrayLike,
    m2: ArrayLike,
    a: ArrayLike,
    p0: ArrayLike | None = None,
    e0: ArrayLike | None = None,
    *,
    time_to_plunge: ArrayLike | None = None,
    e_final: ArrayLike | None = None,
    duration: ArrayLike | None = None,
    chi2: ArrayLike | None = None,
    x0: ArrayLike | None = None,
    distance: ArrayLike | None = None,
    samples: int = 0,
    match: Matching = "frequencies",
    gap: float = DEFAULT_GAP,
    mass_ratio: MassRatio = "small",
    snr: bool = False,
    noise: NoiseCurve | PathLike | None = None,
    table: Table | PathLike | None = None,
    precision: Precision = "double",
    backend: Backend = "auto",
    threads: int | None = None,
) -> Records | Sampled:
    """Evolve systems as `kerrspiral run` does. Numbers and arrays are broadcast against each other.

    Args:
        m1: Mass of the primary in the detector frame, in solar masses.
        m2: The same for the secondary.
        a: Signed spin of the primary; negative for a retrograde orbit.
        p0: Initial semi-latus rectum. A start is `p0` with `e0`, or `time_to_plunge` with `e0` or
            `e_final`. In these four and in `duration`, NaN in an array means "not given".
        e0: Initial eccentricity.
        time_to_plunge: Years from the start to the stopping gap.
        e_final: Eccentricity at the stopping gap.
        duration: Stop after this many years.
        chi2: Spin of the secondary, from -1 to 1. It is only recorded: shifts are per unit `chi2`.
        x0: 1, or -1 to reverse the sign of `a`.
        distance: Luminosity distance in Gpc, for `snr`.
        samples: Also return each inspiral's state at this many equally spaced times.
        match: What the spinning inspiral shares with the non-spinning one at the start.
        gap: Stop at this distance from the separatrix.
        mass_ratio: "small" is M = m1, q = m2/m1; "symmetric" is M = m1 + m2, q = m1 m2/M².
        snr: Add the fields `snr` and `dephasing`.
        noise: The noise curve for `snr`, or its file; LISA's by default.
        table: A table of your own, or its file.
        precision: "single" is quicker on a GPU. The CPU always works in double precision.
        backend: "auto" uses a hardware GPU, if there is one, for 1,000 systems or more.
        threads: How many CPU threads to use; all by default.

    Returns:
        An array of the broadcast shape with the fields of `summary.npy`, or with `samples` the pair
        (summary, trajectories). A system that cannot run has a `status` of 10 or more and NaN results.

    Raises:
        ValueError: An option is not allowed, or every input is a number and that system cannot run.
    """
    columns = {
        "m1": m1,
        "m2": m2,
        "a": a,
        "p0": p0,
        "e0": e0,
        "time_to_plunge": time_to_plunge,
        "e_final": e_final,
        "duration": duration,
        "chi2": chi2,
        "x0": x0,
        "distance": distance,
    }
    given = {name: _reals(name, value) for name, value in columns.items() if value is not None}
    options = Options(
        match=match,
        gap=gap,
        mass_ratio=mass_ratio,
        precision=precision,
        samples=samples,
        table=open_table(table),
        noise=open_noise(snr, noise),
        backend=backend,
        threads=threads,
    )
    batch, summary_type = _prepare(options, tuple(given))

    shape = _broadcast_shape(given)
    summary = np.empty(shape, summary_type)
    trajectories = np.empty((*shape, samples), STATE)
    numbers, arrays = _numbers_and_arrays(given.values(), shape)
    first_fault = batch.fill(numbers, arrays, _bytes(summary), _bytes(trajectories))
    if first_fault is not None and shape == ():
        raise ValueError(first_fault)
    return Sampled(summary, trajectories) if samples else summary


@lru_cache(maxsize=16)
def _prepare(options: Options, columns: tuple[str, ...]) -> tuple[_native.Batch, np.dtype[np.void]]:
    """The batch and the type of its records. Making a type takes as long as an inspiral, hence the cache."""
    batch = _native.Batch(options.checked(), columns)
    return batch, np.dtype(batch.fields())


def _reals(name: str, value: ArrayLike) -> float | Reals:
    """A column in double precision. A plain number stays one, which keeps a single call quick."""
    if isinstance(value, float | int):
        return float(value)
    if hasattr(value, "unit") and hasattr(value, "to_value"):
        raise ValueError(f"{name} carries a unit: give plain numbers, in solar masses, years and Gpc")
    array = np.asarray(value)
    if array.dtype.kind not in "fiu":
        raise ValueError(f"{name} has type {array.dtype}: it must hold real numbers")
    reals = array.astype(np.float64, copy=False)
    # A masked entry is a blank cell, whatever number lies under it.
    mask = getattr(value, "mask", None) if isinstance(value, np.ndarray) else None
    return reals if mask is None else np.where(mask, np.nan, reals)


def _broadcast_shape(columns: dict[str, float | Reals]) -> tuple[int, ...]:
    shapes = {name: value.shape for name, value in columns.items() if not isinstance(value, float)}
    try:
        return np.broadcast_shapes(*shapes.values()) if shapes else ()
    except ValueError:
        listed = ", ".join(f"{name} {shape}" for name, shape in shapes.items())
        raise ValueError(f"the shapes do not broadcast against each other: {listed}") from None


def _numbers_and_arrays(
    columns: Iterable[float | Reals], shape: tuple[int, ...]
) -> tuple[list[float], list[tuple[int, Reals]]]:
    """The columns as `Batch.fill` takes them: a number for each, and a flat array for each that varies."""
    numbers = []
    arrays = []
    for position, column in enumerate(columns):
        if isinstance(column, float):
            numbers.append(column)
        elif column.size == 1:
            numbers.append(column.item())
        else:
            numbers.append(np.nan)
            contiguous = np.require(np.broadcast_to(column, shape), requirements=["C_CONTIGUOUS", "ALIGNED"])
            arrays.append((position, contiguous.ravel()))
    return numbers, arrays


def _bytes(records: Records) -> NDArray[np.uint8]:
    """A view of the same memory, through which the extension module writes the records."""
    return np.ndarray(records.nbytes, np.uint8, records)
