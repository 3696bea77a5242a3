"""Many inspirals, or one, in memory."""

from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import TYPE_CHECKING, Literal, NamedTuple, cast, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._noise import NoiseCurve
from ._options import DEFAULT_GAP, Fisher, Options, RunKeywords, open_noise, run_options
from ._results import FIRST_BAD_STATUS, PARAMETERS
from ._source import Source, is_source, naming_keywords
from ._table import Table
from ._types import (
    Amplitudes,
    Backend,
    Catalogue,
    Device,
    MassRatio,
    Matching,
    Names,
    PathLike,
    Precision,
    Reals,
    Records,
    Renaming,
    Sensitivity,
)
from ._units import broadcast_shape, reals
from ._warnings import warn

if TYPE_CHECKING:
    from typing_extensions import Unpack

STATE = np.dtype(_native.STATE_FIELDS)
COVARIANCE_SHAPE = (len(PARAMETERS), len(PARAMETERS))
ANGLES = ("qS", "phiS", "qK", "phiK")


class Sampled(NamedTuple):
    """What `inspirals` returns with `samples`."""

    summary: Records
    """One record for each system."""
    trajectories: Records
    """The states, with one more axis for the samples."""


class Measured(NamedTuple):
    """What `inspirals` returns with `covariance=True`."""

    summary: Records
    """One record for each system."""
    trajectories: Records | None
    """The states, if `samples` asks for any."""
    covariance: Reals
    """The covariance matrices, with two more axes in the order of `PARAMETERS`."""


class _Keywords(RunKeywords, total=False):
    time_to_plunge: ArrayLike | None
    e_final: ArrayLike | None
    duration: ArrayLike | None
    chi2: ArrayLike | None
    x0: ArrayLike | None
    distance: ArrayLike | None
    redshift: ArrayLike | None
    z: ArrayLike | None
    m1_source: ArrayLike | None
    m2_source: ArrayLike | None
    qS: ArrayLike | None
    phiS: ArrayLike | None
    qK: ArrayLike | None
    phiK: ArrayLike | None
    columns: Renaming | None
    ignore: Names | None
    keep: Names | None
    mass_ratio: MassRatio | ArrayLike
    device: Device | None
    threads: int | None


@overload
def inspirals(  # type: ignore[overload-overlap]
    m1: ArrayLike | Catalogue | None = None,
    m2: ArrayLike | None = None,
    a: ArrayLike | None = None,
    p0: ArrayLike | None = None,
    e0: ArrayLike | None = None,
    *,
    samples: Literal[0] = 0,
    covariance: Literal[False] = False,
    **keywords: "Unpack[_Keywords]",
) -> Records: ...
@overload
def inspirals(
    m1: ArrayLike | Catalogue | None = None,
    m2: ArrayLike | None = None,
    a: ArrayLike | None = None,
    p0: ArrayLike | None = None,
    e0: ArrayLike | None = None,
    *,
    samples: int,
    covariance: Literal[False] = False,
    **keywords: "Unpack[_Keywords]",
) -> Sampled: ...
@overload
def inspirals(
    m1: ArrayLike | Catalogue | None = None,
    m2: ArrayLike | None = None,
    a: ArrayLike | None = None,
    p0: ArrayLike | None = None,
    e0: ArrayLike | None = None,
    *,
    samples: int = 0,
    covariance: Literal[True],
    **keywords: "Unpack[_Keywords]",
) -> Measured: ...
@overload
def inspirals(
    m1: ArrayLike | Catalogue | None = None,
    m2: ArrayLike | None = None,
    a: ArrayLike | None = None,
    p0: ArrayLike | None = None,
    e0: ArrayLike | None = None,
    *,
    samples: int = 0,
    covariance: bool,
    **keywords: "Unpack[_Keywords]",
) -> Records | Sampled | Measured: ...
def inspirals(
    m1: ArrayLike | Catalogue | None = None,
    m2: ArrayLike | None = None,
    a: ArrayLike | None = None,
    p0: ArrayLike | None = None,
    e0: ArrayLike | None = None,
    *,
    time_to_plunge: ArrayLike | None = None,
    e_final: ArrayLike | None = None,
    duration: ArrayLike | None = None,
    chi2: ArrayLike | None = None,
    x0: ArrayLike | None = None,
    distance: ArrayLike | None = None,
    redshift: ArrayLike | None = None,
    z: ArrayLike | None = None,
    m1_source: ArrayLike | None = None,
    m2_source: ArrayLike | None = None,
    qS: ArrayLike | None = None,
    phiS: ArrayLike | None = None,
    qK: ArrayLike | None = None,
    phiK: ArrayLike | None = None,
    columns: Renaming | None = None,
    ignore: Names | None = None,
    keep: Names | None = None,
    samples: int = 0,
    match: Matching = "frequencies",
    gap: float = DEFAULT_GAP,
    mass_ratio: MassRatio | ArrayLike = "small",
    snr: bool = False,
    noise: NoiseCurve | PathLike | None = None,
    sensitivity: Sensitivity | None = None,
    foreground: float | None = None,
    amplitudes: Amplitudes | None = None,
    fisher: bool = False,
    hold: str | Iterable[str] | None = None,
    prior: Mapping[str, float] | None = None,
    min_snr: float | None = None,
    covariance: bool = False,
    table: Table | PathLike | None = None,
    precision: Precision = "double",
    backend: Backend = "auto",
    device: Device | None = None,
    threads: int | None = None,
) -> Records | Sampled | Measured:
    """Evolve systems as `kerrspiral run` does. Numbers and arrays are broadcast against each other.

    A column that carries a unit, such as an astropy `Quantity`, is converted to the unit named here.

    Args:
        m1: Mass of the primary in the detector frame, in solar masses. Or a whole catalogue or population,
            in any form that `run` takes. The keywords may then add columns to a table.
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
        redshift: Gives the distance by Planck 2018's cosmology, unless `distance` is given.
        z: Another name for `redshift`.
        m1_source: Mass of the primary in the source's frame, in place of `m1`. It needs a redshift.
        m2_source: The same for the secondary.
        qS: Ecliptic polar angle of the source. `snr_sky` and `fisher` need all four angles, in radians.
        phiS: Ecliptic azimuth of the source.
        qK: Ecliptic polar angle of the primary's spin.
        phiK: Ecliptic azimuth of the primary's spin.
        columns: Our names for those of a whole catalogue, as for `run`.
        ignore: Its columns to leave unread.
        keep: Its columns to copy into the summary, or "all".
        samples: Also return each inspiral's state at this many equally spaced times.
        match: What the spinning inspiral shares with the non-spinning one at the start.
        gap: Stop at this distance from the separatrix.
        mass_ratio: "small" is M = m1, q = m2/m1; "symmetric" is M = m1 + m2, q = m1 m2/M².
            Numbers are the column m2/m1, in place of `m2`. The convention is then "small".
        snr: Add the fields `snr` and `dephasing`, and with the four angles also `snr_sky`.
        noise: The noise curve for `snr`, or its file, in place of `sensitivity` and `foreground`.
        sensitivity: The model of LISA's noise; "robson" by default.
        foreground: Add the galactic foreground that is left after a mission of this many years.
        amplitudes: Where those of SNRs and Fisher matrices come from: "table" by default, or "direct"
            from the solver.
        fisher: Add the SNRs, the errors `sigma_m1` … `sigma_chi2`, `sky_area` and `spin_bias`.
        hold: The `PARAMETERS` to take as known, such as "chi2" or ["qK", "phiK"].
        prior: The standard deviations of Gaussian priors, such as {"chi2": 1}.
        min_snr: Systems whose `snr_sky` is below this get NaN in place of errors.
        covariance: Also return the covariance matrices.
        table: A table of your own, or its file.
        precision: "single" is quicker on a GPU. The CPU always works in double precision.
        backend: "auto" uses a discrete card, if there is one, for a batch that is large enough to repay it.
        device: Use this GPU: its number in `kerrspiral devices`, or a part of its name.
        threads: How many CPU threads to use; all by default.

    Returns:
        An array of the broadcast shape with the fields of `summary.npy`, or with `samples` the pair
        (summary, trajectories), or with `covariance` the triple (summary, trajectories, covariance).
        A system that cannot run has a `status` of 10 or more and NaN results.

    Raises:
        ValueError: An option is not allowed, or every input is a number and that system cannot run.
    """
    if z is not None and redshift is not None:
        raise ValueError("z and redshift are the same column: give only one")
    # The command has both an option and a column of this name.
    is_convention = isinstance(mass_ratio, str)
    is_whole = columns is not None or is_source(m1)
    values = {
        "m1": None if is_whole else m1,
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
        "redshift": redshift if z is None else z,
        "m1_source": m1_source,
        "m2_source": m2_source,
        "mass_ratio": None if is_convention else mass_ratio,
        "qS": qS,
        "phiS": phiS,
        "qK": qK,
        "phiK": phiK,
    }
    given = {name: reals(name, value) for name, value in values.items() if value is not None}
    options = run_options(
        samples=samples,
        match=match,
        gap=gap,
        mass_ratio=cast("MassRatio", mass_ratio) if is_convention else "small",
        snr=snr,
        noise=noise,
        sensitivity=sensitivity,
        foreground=foreground,
        amplitudes=amplitudes,
        fisher=fisher,
        hold=hold,
        prior=prior,
        min_snr=min_snr,
        covariance=covariance,
        table=table,
        precision=precision,
        backend=backend,
        device=device,
        threads=threads,
    )
    if is_whole:
        batch, summary_type, shape = _prepare_whole(options, Source.of(m1, columns, ignore, keep, given))
        given = {}
    elif ignore is not None or keep is not None:
        raise ValueError("ignore and keep name columns of a whole catalogue: give one as the first argument")
    else:
        batch, summary_type = _prepare(options, tuple(given))
        shape = broadcast_shape(given)

    summary = np.empty(shape, summary_type)
    trajectories = np.empty((*shape, samples), STATE)
    matrices = np.empty((*shape, *COVARIANCE_SHAPE)) if covariance else None
    matrix_bytes = None if matrices is None else _bytes(matrices)
    numbers, arrays = _numbers_and_arrays(given.values(), shape)
    first_fault = batch.fill(numbers, arrays, _bytes(summary), _bytes(trajectories), matrix_bytes)
    if first_fault is not None and shape == ():
        raise ValueError(first_fault)
    if options.noise is not None:
        ran = int(np.count_nonzero(summary["status"] < FIRST_BAD_STATUS))
        warn(*_angle_warnings(given, shape), *batch.warnings(_bytes(summary), ran))
    if matrices is not None:
        return Measured(summary, trajectories if samples else None, matrices)
    return Sampled(summary, trajectories) if samples else summary


def findings(summary: Records) -> dict[str, float] | None:
    """Count the loud systems of a summary or of a part of one, and those in which the spin matters.

    The keys are those of `findings` in `run.json`. A summary without SNRs gives None.
    """
    fields = summary.dtype.names or ()
    if "snr" not in fields:
        return None
    # The library counts records in its own layout, so the fields are copied into the simplest such records.
    columns = ("m1", "m2", "a", "p0", "e0", "distance", *(ANGLES if "snr_sky" in fields else ()))
    options = Options(noise=open_noise(snr=True), fisher=Fisher() if "sigma_chi2" in fields else None)
    batch, record_type = _prepare(options, columns)
    records = np.zeros(summary.shape, record_type)
    for name in record_type.names or ():
        if name in fields:
            records[name] = summary[name]
    return batch.findings(_bytes(records))


def _angle_warnings(given: Mapping[str, float | Reals], shape: tuple[int, ...]) -> list[str]:
    """The warnings for a call that has only some of the four angles, or has them with FEW's `x0`."""
    missing = [angle for angle in ANGLES if angle not in given]
    if 0 < len(missing) < len(ANGLES):
        listed = ", ".join(missing)
        return [f"there is no snr_sky, because it needs all of qS, phiS, qK and phiK; missing: {listed}"]
    if missing or "x0" not in given:
        return []
    warning = _native.few_orientation_warning(int(np.count_nonzero(np.broadcast_to(given["a"], shape) < 0)))
    return [] if warning is None else [warning]


@lru_cache(maxsize=16)
def _prepare(options: Options, columns: tuple[str, ...]) -> tuple[_native.Batch, np.dtype[np.void]]:
    """The batch and the type of its records. Making a type takes as long as an inspiral, hence the cache."""
    batch = _native.Batch(options.checked(), columns)
    return batch, np.dtype(batch.fields())


def _prepare_whole(
    options: Options, source: Source
) -> tuple[_native.Batch, np.dtype[np.void], tuple[int, ...]]:
    """The same for a catalogue or a population, and the shape of its summary."""
    settings = options.checked()
    opened = source.open(settings)
    with naming_keywords():
        batch = _native.Batch.of_input(settings, opened)
    return batch, np.dtype(batch.fields()), (opened.rows(),) if source.shape is None else source.shape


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


def _bytes(records: Records | Reals) -> NDArray[np.uint8]:
    """A view of the same memory, through which the extension module writes the records."""
    return np.ndarray(records.nbytes, np.uint8, records)
