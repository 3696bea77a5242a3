"""The options that all systems of a call share."""

import os
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import NamedTuple, TypedDict

from . import _native
from ._noise import NoiseCurve
from ._table import Table
from ._types import Amplitudes, Backend, Device, MassRatio, Matching, PathLike, Precision, Sensitivity
from ._units import number
from ._warnings import warn

DEFAULT_GAP = 0.01

_SENSITIVITIES = {"robson": NoiseCurve.lisa, "scird": NoiseCurve.scird}


class Fisher(NamedTuple):
    """The keywords that go with `fisher=True`."""

    hold: tuple[str, ...] = ()
    prior: tuple[tuple[str, float], ...] = ()
    min_snr: float = 0.0
    covariance: bool = False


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
    fisher: Fisher | None = None
    device: Device | None = None
    turn: int = 0
    amplitudes: Amplitudes | None = None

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
            self.amplitudes,
            self.fisher,
            machine(self.backend, self.threads, self.device, self.turn),
        )


class RunKeywords(TypedDict, total=False):
    """The keywords that every way to run inspirals has. `inspirals` explains them."""

    match: Matching
    gap: float
    snr: bool
    noise: NoiseCurve | PathLike | None
    sensitivity: Sensitivity | None
    foreground: float | None
    amplitudes: Amplitudes | None
    fisher: bool
    hold: str | Iterable[str] | None
    prior: Mapping[str, float] | None
    min_snr: float | None
    table: Table | PathLike | None
    precision: Precision
    backend: Backend


def run_options(
    *,
    samples: int = 0,
    match: Matching = "frequencies",
    gap: float = DEFAULT_GAP,
    mass_ratio: MassRatio = "small",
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
) -> Options:
    """The options that the keywords of a run ask for."""
    if amplitudes is not None and not (snr or fisher):
        raise ValueError("amplitudes is used only for an SNR: add snr=True or fisher=True")
    return Options(
        match=match,
        gap=gap,
        mass_ratio=mass_ratio,
        precision=precision,
        samples=samples,
        table=open_table(table),
        noise=open_noise(snr or fisher, noise, sensitivity, foreground),
        fisher=fisher_options(fisher, hold, prior, min_snr, covariance),
        backend=backend,
        device=device,
        threads=threads,
        amplitudes=amplitudes,
    )


def machine(
    backend: Backend, threads: int | None, device: Device | None, turn: int = 0
) -> tuple[str, int | None, str | None, int]:
    """Where to compute, as the extension module takes it. Different turns take different cards."""
    return backend, threads, None if device is None else str(device), turn


def open_table(table: Table | PathLike | None) -> Table | None:
    """The table for the keyword `table`. None stands for the embedded one."""
    return table if table is None or isinstance(table, Table) else Table(table)


def open_noise(
    snr: bool,
    noise: NoiseCurve | PathLike | None = None,
    sensitivity: Sensitivity | None = None,
    foreground: float | None = None,
) -> NoiseCurve | None:
    """The curve that these keywords ask for, or None if no SNR is wanted."""
    if not snr:
        for name, value in [("noise", noise), ("sensitivity", sensitivity), ("foreground", foreground)]:
            if value is not None:
                raise ValueError(f"{name} is used only for an SNR: add snr=True or fisher=True")
        return None
    if noise is None:
        years = None if foreground is None else number("foreground", foreground, like="duration")
        return _built_in("robson" if sensitivity is None else sensitivity, years)
    if sensitivity is not None or foreground is not None:
        raise ValueError("noise is a whole curve: it cannot be used with sensitivity or foreground")
    if not isinstance(noise, NoiseCurve | str | os.PathLike):
        raise ValueError(f"noise is a {type(noise).__name__}: give a file, or use NoiseCurve.from_points")
    curve = noise if isinstance(noise, NoiseCurve) else NoiseCurve.read(noise)
    if (warning := curve._native.warning()) is not None:
        warn(warning)
    return curve


@lru_cache(maxsize=16)
def _built_in(sensitivity: Sensitivity, foreground: float | None) -> NoiseCurve:
    """Calls with the same curve get the same object, so that they have equal `Options`."""
    if sensitivity not in _SENSITIVITIES:
        known = ", ".join(_SENSITIVITIES)
        raise ValueError(f"sensitivity = {sensitivity!r} is unknown: it must be one of {known}")
    return _SENSITIVITIES[sensitivity](foreground)


def fisher_options(
    fisher: bool,
    hold: str | Iterable[str] | None,
    prior: Mapping[str, float] | None,
    min_snr: float | None,
    covariance: bool,
) -> Fisher | None:
    """The options that these keywords ask for, or None if no Fisher matrix is wanted."""
    if not fisher:
        given = [("hold", hold), ("prior", prior), ("min_snr", min_snr), ("covariance", covariance or None)]
        for name, value in given:
            if value is not None:
                raise ValueError(f"{name} is used only for a Fisher matrix: add fisher=True")
        return None
    if prior is not None and not isinstance(prior, Mapping):
        raise ValueError(f"prior = {prior!r} must be a dictionary of names and widths, such as {{'chi2': 1}}")
    names = hold.split(",") if isinstance(hold, str) else hold
    return Fisher(
        hold=() if names is None else tuple(names),
        prior=() if prior is None else tuple((name, number(name, width)) for name, width in prior.items()),
        min_snr=0.0 if min_snr is None else min_snr,
        covariance=bool(covariance),
    )
