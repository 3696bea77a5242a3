"""Inspirals a second beside FastEMRIWaveforms (FEW), and the agreement of the two in Schwarzschild.

Run `scripts/test-peers` first, and then this script with `.venv-peers/bin/python`. Like those tests, it
needs FEW's Schwarzschild flux file. docs/performance.md says what each ratio compares.
"""

import argparse
import os
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

# Every library gets one thread, and FEW may download nothing. They read these when they are imported.
os.environ["OMP_NUM_THREADS"] = "1"
os.environ["OPENBLAS_NUM_THREADS"] = "1"
os.environ["NUMBA_NUM_THREADS"] = "1"
os.environ["FEW_FILE_ALLOW_DOWNLOAD"] = "no"

import few.trajectory.inspiral
import numpy as np
from common import BINARY
from populations import FROM_ORBIT, run

from kerrspiral import inspirals
from kerrspiral.few import EMRIInspiral

YEAR = 31558149.7635456
# Each inspiral plunges before this many years have passed.
LONG_ENOUGH = 100
# Each time is the best of this many. FEW and we take turns, so that both meet the same load.
ROUNDS = 3
CALLS = 50

Trajectory = Callable[..., tuple[object, ...]]


def call_cpu_seconds(trajectory: Trajectory, spin: float = 0.0) -> float:
    """The CPU seconds for each call, on the same orbits every time."""
    random = np.random.default_rng(1)
    starts = random.uniform([13, 0], [16, 0.7], (CALLS, 2)).tolist()
    # In its first call, FEW compiles its functions and we prepare the table.
    trajectory(1e6, 10, spin, 16.0, 0.3, 1, T=LONG_ENOUGH)
    before = time.process_time()
    for p0, e0 in starts:
        trajectory(1e6, 10, spin, p0, e0, 1, T=LONG_ENOUGH)
    return (time.process_time() - before) / CALLS


def print_agreement(theirs: few.trajectory.inspiral.EMRIInspiral) -> None:
    """The largest difference in phase at the time of FEW's last point, at FEW's tight tolerance."""
    for p0, e0 in [(12.0, 0.3), (10.0, 0.1), (14.0, 0.6)]:
        t, _, _, _, phase_phi, _, phase_r = theirs(1e6, 10, 0, p0, e0, 1, T=LONG_ENOUGH, err=1e-13)
        ours = inspirals(1e6, 10, 0, p0, e0, duration=t[-1] / YEAR, mass_ratio="symmetric")
        azimuthal = abs(ours["phase_phi"] / phase_phi[-1] - 1)
        radial = abs(ours["phase_r"] / phase_r[-1] - 1)
        print(f"p0 = {p0}, e0 = {e0}: phases differ from FEW's by a relative {max(azimuthal, radial):.1e}")


def print_ratios(theirs: Trajectory, binary: Path) -> None:
    """FEW beside our calls of the same form and beside our batches, in CPU time of one thread."""
    schwarzschild = EMRIInspiral(func="SchwarzEccFlux")
    kerr = EMRIInspiral(func="KerrEccEqFlux")
    runs: dict[str, Callable[[], float]] = {
        "FEW, a trajectory for each call": lambda: call_cpu_seconds(theirs),
        "`kerrspiral.few`, the same calls": lambda: call_cpu_seconds(schwarzschild),
        "`kerrspiral.few`, the Kerr model at a = 0.9": lambda: call_cpu_seconds(kerr, spin=0.9),
        "`kerrspiral.few`, the same with `chi2` = 0.5": lambda: call_cpu_seconds(
            partial(kerr, chi2=0.5), 0.9
        ),
        "batch, end points from `p0` and `e0`": lambda: run(binary, FROM_ORBIT, 100_000)["cpu"] / 100_000,
    }
    rounds = [[measure() for measure in runs.values()] for _ in range(ROUNDS)]
    best = np.min(rounds, axis=0)
    few_seconds = best[0]
    print("\n| one thread, CPU time | inspirals/s | µs each | times FEW |\n| --- | --- | --- | --- |")
    for label, seconds in zip(runs, best, strict=True):
        print(f"| {label} | {1 / seconds:,.0f} | {1e6 * seconds:,.1f} | {few_seconds / seconds:,.0f} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--binary", type=Path, default=BINARY, help="the build of the command to time")
    binary = parser.parse_args().binary
    theirs = few.trajectory.inspiral.EMRIInspiral(func="SchwarzEccFlux")
    print_agreement(theirs)
    print_ratios(theirs, binary)


if __name__ == "__main__":
    main()
