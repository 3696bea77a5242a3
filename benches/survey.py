"""The time of SNRs and Fisher matrices, beside version 0.1.0 and beside finite differences of time series.

python benches/survey.py [--old BINARY] [--differences] [--memory]
"""

import argparse
import os
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
from common import BINARY, ONE_THREAD, TWO_THREADS, kerrspiral
from numpy.typing import NDArray

# Each time is the best of this many. The runs take turns, so that all meet the same load.
ROUNDS = 3

SOURCES = """
seed = 1
m1 = { log_uniform = [2e5, 6e6] }
m2 = { log_uniform = [5, 50] }
a = { uniform = [-0.99, 0.99] }
e0 = { uniform = [0, 0.75] }
time_to_plunge = 3
distance = 1
"""
ON_SKY = SOURCES + 'orientation = "isotropic"\n'
BRIEF = SOURCES.replace("time_to_plunge = 3", "p0 = 30\nduration = 0.01").replace("6e6", "1e6")

# One source near the middle of those, and the steps that move its phases by about 0.01 radians or less.
CENTRE = {"m1": 1e6, "m2": 15, "a": 0.5, "p0": 11.5, "e0": 0.4, "chi2": 0, "distance": 1}
CENTRE |= {"qS": 0.8, "phiS": 2.2, "qK": 1.6, "phiK": 1.2, "phase_phi0": 0, "phase_r0": 0}
STEPS = dict.fromkeys(CENTRE, 1e-4) | {"m1": 1e-2, "m2": 3e-7, "a": 3e-8, "p0": 3e-8, "e0": 3e-8}
YEARS = 3
SAMPLING_SECONDS = 10


def population(folder: str, sources: str, count: int) -> Path:
    path = Path(folder, "sources.toml")
    path.write_text(f"count = {count}\n{sources}")
    return path


def seconds_a_row(
    sources: str, count: int, *options: object, clock: str = "cpu", binary: Path = BINARY
) -> float:
    """The time of the whole process, shared among its rows."""
    with tempfile.TemporaryDirectory() as folder:
        path = population(folder, sources, count)
        return float(
            kerrspiral("run", path, *options, "--out", Path(folder, "out"), binary=binary)[clock] / count
        )


def print_times(old: Path | None) -> None:
    runs = {
        "`--snr`": (SOURCES, 20_000, ["--snr"], BINARY),
        "`--snr`, with `snr_sky`": (ON_SKY, 10_000, ["--snr"], BINARY),
        "`--fisher`": (ON_SKY, 5000, ["--fisher"], BINARY),
        "`--snr --amplitudes direct`": (SOURCES, 300, ["--snr", "--amplitudes", "direct"], BINARY),
        "`--fisher --amplitudes direct`": (ON_SKY, 60, ["--fisher", "--amplitudes", "direct"], BINARY),
    }
    if old:
        runs = {"`--snr` of version 0.1.0": (SOURCES, 500, ["--snr"], old), **runs}
    rounds = [
        [
            seconds_a_row(text, count, *flags, *ONE_THREAD, binary=binary)
            for text, count, flags, binary in runs.values()
        ]
        for _ in range(ROUNDS)
    ]
    best = np.min(rounds, axis=0)
    print("| one thread, CPU time | µs a row | over the first row |\n| --- | --- | --- |")
    for label, seconds in zip(runs, best, strict=True):
        print(f"| {label} | {1e6 * seconds:,.0f} | {seconds / best[0]:.3f} |")


def print_gain_of_two_threads() -> None:
    """This needs an idle machine."""
    for option, count in [("--snr", 20_000), ("--fisher", 8000)]:
        rounds = [
            [
                seconds_a_row(ON_SKY, count, option, *threads, clock="wall")
                for threads in (ONE_THREAD, TWO_THREADS)
            ]
            for _ in range(ROUNDS)
        ]
        one, two = np.min(rounds, axis=0)
        print(f"{option}: two threads gain {one / two:.2f}")


def spectra(parameters: dict[str, Any]) -> NDArray[np.complex128]:
    """The transforms of the two polarisations."""
    import kerrspiral as library

    strain = library.waveform(**parameters, duration=YEARS, dt=SAMPLING_SECONDS, backend="cpu", threads=1)
    # A length with large prime factors would slow the transform unfairly.
    length = len(strain) - len(strain) % 2**20
    return np.fft.rfft([strain.real[:length], strain.imag[:length]])


def print_time_of_differences() -> None:
    """It has our own generator, and leaves out LISA's response. So a real pipeline takes longer."""
    from kerrspiral import NoiseCurve

    started = time.process_time()
    slopes = []
    for name, step in STEPS.items():
        above, below = (spectra(CENTRE | {name: CENTRE[name] + sign * step}) for sign in (1, -1))
        slopes.append((above - below)[:, 1:] / (2 * step))
    bins = slopes[0].shape[1]
    weights = NoiseCurve.lisa()(np.arange(1, bins + 1) / (2 * bins * SAMPLING_SECONDS)) ** -0.5
    rows = np.array([(slope * weights).view(float).ravel() for slope in slopes])
    matrix = rows @ rows.T
    print(
        f"a matrix of {len(matrix)} parameters by central differences: {time.process_time() - started:.0f} s"
    )


def print_memory() -> None:
    """The rows are brief, which saves time and leaves a block as large as it is for others."""
    with tempfile.TemporaryDirectory() as folder:
        path = population(folder, BRIEF, 10_000_000)
        words = [str(BINARY), "run", str(path), "--snr", "--backend", "cpu", "--out", f"{folder}/out"]
        _, status, usage = os.wait4(subprocess.Popen(words, stdout=subprocess.DEVNULL).pid, 0)
    if status:
        raise SystemExit("the run failed")
    print(f"ten million rows with --snr: {usage.ru_maxrss / 1024:.0f} MB")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--old", type=Path, metavar="BINARY", help="a release build of version 0.1.0")
    parser.add_argument(
        "--differences", action="store_true", help="only time finite differences; needs the package"
    )
    parser.add_argument("--memory", action="store_true", help="only find the peak memory of ten million rows")
    arguments = parser.parse_args()
    if arguments.differences:
        print_time_of_differences()
    elif arguments.memory:
        print_memory()
    else:
        print_times(arguments.old)
        print_gain_of_two_threads()


if __name__ == "__main__":
    main()
