"""Compare with the results of the FastEMRIWaveforms 2 paper (Chapman-Bird et al., arXiv:2506.09470).

python benches/published.py FOLDER

The data comes from the paper's repository, cchapmanbird/KerrEccentricEquatorialFigures. FOLDER holds:

    few2_circular_phases.csv   m1, m2, a, p0, e0, duration, and the phases `bhpwave` and `few`
    few2_trajectory.txt        t, p, e, x and the phases phi, theta and r, for m1 = 1e6, m2 = 10, a = 0.998
    few2_parameter_list.txt    the systems of the paper's timing study
    few2_sensitivity.txt       its noise, as a sensitivity averaged over the sky
    few2_snrs.csv              m1, m2, a, e0 and the `snr` of the last two years
"""

import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from common import kerrspiral
from numpy.typing import ArrayLike, NDArray

AS_IN_FEW = ("--mass-ratio", "symmetric", "--gap", 0.002, "--backend", "cpu")
ANGLES = {"qS": 0.8, "phiS": 2.2, "qK": 1.6, "phiK": 1.2}

# Two sources of the paper, and the standard deviations of their sampled posteriors.
MEASURED = ("m1", "m2", "a", "p0", "e0", "distance", "qS", "phiS")
POSTERIORS = [
    (
        (1e6, 10, 0.998, 7.7275, 0.73, 2.204),
        (0.832, 1.14e-5, 2.33e-7, 3.12e-6, 1.58e-7, 0.0849, 0.00284, 0.00277),
    ),
    (
        (1e5, 10, -0.5, 26.19, 0.8, 1.10106),
        (2.69, 2.3e-5, 5.91e-5, 3.83e-4, 8.29e-7, 0.0647, 0.00343, 0.00341),
    ),
]


def run(catalogue: Path, *options: object) -> NDArray[Any]:
    with tempfile.TemporaryDirectory() as out:
        kerrspiral("run", catalogue, "--out", out, *AS_IN_FEW, *options)
        return np.array(np.load(Path(out) / "summary.npy"))


def run_columns(columns: dict[str, ArrayLike], *options: object) -> NDArray[Any]:
    rows = np.column_stack(np.broadcast_arrays(*columns.values()))
    with tempfile.TemporaryDirectory() as folder:
        catalogue = Path(folder) / "rows.csv"
        np.savetxt(catalogue, rows, delimiter=",", header=",".join(columns), comments="")
        return run(catalogue, *options)


def circular_phases(folder: Path) -> None:
    theirs = np.genfromtxt(folder / "few2_circular_phases.csv", delimiter=",", names=True)
    ours = run_columns({name: theirs[name] for name in ("m1", "m2", "a", "p0", "e0", "duration")})
    for code in ("bhpwave", "few"):
        largest = np.abs(ours["phase_phi"] - theirs[code]).max()
        print(f"{len(ours)} circular phases: within {largest:.4f} rad of {code}")


def trajectory(folder: Path) -> None:
    theirs = np.loadtxt(folder / "few2_trajectory.txt")
    ours = run_columns({"m1": [1e6], "m2": 10, "a": 0.998, "p0": theirs[0, 1], "e0": theirs[0, 2]})[0]
    for name, column in {"t": 0, "phase_phi": 4, "phase_r": 6}.items():
        difference = ours[name] / theirs[-1, column] - 1
        print(f"trajectory at a = 0.998: {name} at the end differs by {difference:.1e}")


def parameter_list(folder: Path) -> None:
    ours = run(folder / "few2_parameter_list.txt")
    print(f"timing study: {np.sum(ours['status'] == 0)} of {len(ours)} rows reach the gap")


def snrs(folder: Path) -> None:
    theirs = np.genfromtxt(folder / "few2_snrs.csv", delimiter=",", names=True)
    columns: dict[str, ArrayLike] = {name: theirs[name] for name in ("m1", "m2", "a", "e0")}
    columns |= {"time_to_plunge": 2, "distance": 1, **ANGLES}
    ours = run_columns(columns, "--snr", "--noise", folder / "few2_sensitivity.txt")
    differences = np.abs(ours["snr_sky"] / theirs["snr"] - 1)
    print(f"{len(ours)} SNRs: within {differences.max():.1e}, and {np.median(differences):.1e} in the median")


def posteriors(folder: Path) -> None:
    for source, sigmas in POSTERIORS:
        columns: dict[str, ArrayLike] = {name: [value] for name, value in zip(MEASURED, source, strict=False)}
        columns |= {"duration": 2, **ANGLES}
        ours = run_columns(columns, "--fisher", "--hold", "chi2", "--noise", folder / "few2_sensitivity.txt")[
            0
        ]
        print(f"m1 = {source[0]:.0e}, SNR {ours['snr_sky']:.1f}: our errors over the posterior's")
        for name, sigma in zip(MEASURED, sigmas, strict=True):
            print(f"  {name}: {ours['sigma_' + name] / sigma:.2f}")


if __name__ == "__main__":
    for comparison in (circular_phases, trajectory, parameter_list, snrs, posteriors):
        comparison(Path(sys.argv[1]))
