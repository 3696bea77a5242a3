"""A year of strain, and the mode sum beside FastEMRIWaveforms' (FEW's) own.

It needs `cargo build --release` and `pip install fastemriwaveforms`, with FEW's Schwarzschild flux file.
FEW's sum gets as many terms (m, n) as ours, with made-up amplitudes, which do not affect its time.
"""

import resource
import sys
import tempfile
import time
from pathlib import Path

from common import ONE_THREAD, kerrspiral

SYSTEM = "--m1 1e6 --m2 10 --a 0.9 --p0 8.5 --e0 0.4 --chi2 1 --distance 1 --theta 1 --phi 0.5 --duration 1"


def few_rate(terms: int) -> float:
    """Samples a second of FEW's interpolated sum on the CPU. Each of its modes with m > 0 makes two terms."""
    # A child's peak memory starts from its parent's, so these large imports wait until that is measured.
    import numpy as np
    from few.summation.interpolatedmodesum import InterpolatedModeSum
    from few.trajectory.inspiral import EMRIInspiral
    from few.trajectory.ode import SchwarzEccFlux

    inspiral = EMRIInspiral(func=SchwarzEccFlux)
    t = inspiral(1e6, 10, 0, 12.0, 0.4, 1, T=0.1)[0]
    modes = np.arange(terms // 2, dtype=np.int32)
    # Each m from 1 up gets the twenty harmonics from n = −5 to 14.
    m = 1 + modes // 20
    n = modes % 20 - 5
    degree = np.maximum(m, 2)
    k = np.zeros_like(m)
    amplitudes = np.ones((len(t), len(modes)), complex)
    harmonics = np.ones(2 * len(modes), complex)
    spline_times = inspiral.integrator_spline_t
    # These are the splines of Φ_φ and Φ_r.
    splines = inspiral.integrator_spline_phase_coeff[:, [0, 2]]
    summation = InterpolatedModeSum(force_backend="cpu")
    start = time.perf_counter()
    strain = summation(t, amplitudes, harmonics, spline_times, splines, degree, m, k, n, dt=10.0, T=0.1)
    return len(strain) / (time.perf_counter() - start)


def peak_megabytes_of_children() -> float:
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
    # macOS counts bytes, and Linux kilobytes.
    return peak / (2**20 if sys.platform == "darwin" else 2**10)


def print_waveform_rates(folder: Path) -> None:
    command = ["waveform", *SYSTEM.split(), "--out", folder / "h.npy"]
    year = kerrspiral(*command, "--backend", "cpu")
    print(
        f"{year['samples']} samples of {year['harmonics']} harmonics: "
        f"{year['wall']:.2f} s and {peak_megabytes_of_children():.0f} MB in all"
    )
    single = kerrspiral(*command, *ONE_THREAD)
    ours = single["samples"] / (single["seconds"] - single["seconds_for_amplitudes"])
    theirs = few_rate(year["harmonics"])
    print(
        f"one core: {ours:,.0f} samples/s with the file written; FEW {theirs:,.0f}; ratio {ours / theirs:.0f}"
    )


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        print_waveform_rates(Path(name))


if __name__ == "__main__":
    main()
