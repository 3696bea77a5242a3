"""A year of strain, the mode sum beside FastEMRIWaveforms' (FEW's) own, and the rate of SNRs.

Needs `cargo build --release` and `pip install fastemriwaveforms`, with FEW's Schwarzschild flux file.
FEW's sum gets as many terms (m, n) as ours, with made-up amplitudes, which do not affect its time.
"""

import resource
import sys
import tempfile
import time
from pathlib import Path

from common import kerrspiral

SYSTEM = "--m1 1e6 --m2 10 --a 0.9 --p0 8.5 --e0 0.4 --chi2 1 --distance 1 --theta 1 --phi 0.5 --duration 1"
SURVEY = """count = 1000
seed = 1
m1 = { log_uniform = [1e5, 1e7] }
m2 = 10
a = { uniform = [-0.99, 0.99] }
e0 = { uniform = [0, 0.5] }
time_to_plunge = 2
distance = 1
"""


def few_rate(terms: int) -> float:
    """Samples a second of FEW's interpolated sum on the CPU. Each of its modes with m > 0 makes two terms."""
    import numpy as np
    from few.summation.interpolatedmodesum import InterpolatedModeSum
    from few.trajectory.inspiral import EMRIInspiral
    from few.trajectory.ode import SchwarzEccFlux

    inspiral = EMRIInspiral(func=SchwarzEccFlux)
    t = inspiral(1e6, 10, 0, 12.0, 0.4, 1, T=0.1)[0]
    modes = np.arange(terms // 2, dtype=np.int32)
    m, n = 1 + modes // 20, modes % 20 - 5
    amplitudes, harmonics = np.ones((len(t), len(modes)), complex), np.ones(2 * len(modes), complex)
    phases = inspiral.integrator_spline_t, inspiral.integrator_spline_phase_coeff[:, [0, 2]]
    summation = InterpolatedModeSum(force_backend="cpu")
    start = time.perf_counter()
    strain = summation(t, amplitudes, harmonics, *phases, np.maximum(m, 2), m, 0 * m, n, dt=10.0, T=0.1)
    return len(strain) / (time.perf_counter() - start)


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        command = ["waveform", *SYSTEM.split(), "--out", Path(name) / "h.npy", "--backend", "cpu"]
        year = kerrspiral(*command)
        peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / (
            2**20 if sys.platform == "darwin" else 2**10
        )
        print(
            f"{year['samples']} samples of {year['harmonics']} harmonics: "
            f"{year['wall']:.2f} s and {peak:.0f} MB in all"
        )
        single = kerrspiral(*command, "--threads", 1)
        ours = single["samples"] / (single["seconds"] - single["seconds_for_amplitudes"])
        peer = few_rate(year["harmonics"])
        print(
            f"one core: {ours:,.0f} samples/s with the file written; FEW {peer:,.0f}; ratio {ours / peer:.0f}"
        )
        (Path(name) / "survey.toml").write_text(SURVEY)
        survey = kerrspiral(
            "run",
            Path(name) / "survey.toml",
            "--out",
            Path(name) / "snr",
            "--snr",
            "--threads",
            1,
            "--backend",
            "cpu",
        )
        print(f"one core: {1000 / survey['wall']:.0f} rows/s with --snr")


if __name__ == "__main__":
    main()
