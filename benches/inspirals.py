"""Inspirals a second beside FastEMRIWaveforms (FEW), and the agreement of the two in Schwarzschild.

Needs `cargo build --release` and `pip install fastemriwaveforms`, with FEW's Schwarzschild flux file.
FEW runs at a = 0, stops at gap 0.1 and has no spin shift.
"""

import tempfile
import time
from pathlib import Path

import numpy as np
from common import kerrspiral
from few.trajectory.inspiral import EMRIInspiral
from few.trajectory.ode import SchwarzEccFlux

YEAR = 31558149.7635456
COMMON = "seed = 1\nm1 = 1e6\nm2 = 10\na = { uniform = [-0.99, 0.99] }\n"
ORBITS = "p0 = { uniform = [13, 16] }\ne0 = { uniform = [0, 0.7] }\n"
TIMES = "time_to_plunge = { uniform = [2, 20] }\n"


def rate(folder: Path, starts: str, count: int, *options: object) -> float:
    """Rows a second of the whole process, `summary.npy` written; the best of three."""
    population = folder / "population.toml"
    population.write_text(f"count = {count}\n{COMMON}{starts}")
    command = ["run", population, *options, "--out"]
    return count / min(float(kerrspiral(*command, tempfile.mkdtemp(dir=folder))["wall"]) for _ in range(3))


def compare(folder: Path, few: EMRIInspiral) -> None:
    """The largest difference in phase at the time of FEW's last point, at FEW's tight tolerance."""
    for p0, e0 in [(12.0, 0.3), (10.0, 0.1), (14.0, 0.6)]:
        t, _, _, _, phase_phi, _, phase_r = few(1e6, 10, 0, p0, e0, 1, T=100, err=1e-13)
        catalogue = folder / "one.csv"
        catalogue.write_text(f"m1,m2,a,p0,e0,duration\n1e6,10,0,{p0},{e0},{float(t[-1]) / YEAR!r}\n")
        kerrspiral(
            "run",
            catalogue,
            "--out",
            folder / "one",
            "--force",
            "--mass-ratio",
            "symmetric",
            "--backend",
            "cpu",
        )
        ours = np.load(folder / "one" / "summary.npy")[0]
        difference = max(abs(ours["phase_phi"] / phase_phi[-1] - 1), abs(ours["phase_r"] / phase_r[-1] - 1))
        print(f"p0 = {p0}, e0 = {e0}: phases differ from FEW's by a relative {difference:.1e}")


def main() -> None:
    few = EMRIInspiral(func=SchwarzEccFlux)
    few(1e6, 10, 0, 13.0, 0.3, 1, T=100)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        compare(folder, few)
        (folder / "first.toml").write_text(f"count = 100\n{COMMON}{ORBITS}")
        kerrspiral("run", folder / "first.toml", "--out", folder / "first", "--backend", "cpu")
        rows = np.load(folder / "first" / "summary.npy")
        start = time.perf_counter()
        for row in rows:
            few(1e6, 10, 0, row["p0"], row["e0"], 1, T=100)
        peer = len(rows) / (time.perf_counter() - start)

        cpu = ["--backend", "cpu", "--threads"]
        rates = {
            "FEW": peer,
            "one thread": rate(folder, ORBITS, 100_000, *cpu, 1),
            "two threads": rate(folder, ORBITS, 200_000, *cpu, 2),
            "one thread, time_to_plunge and e0": rate(
                folder, TIMES + "e0 = { uniform = [0, 0.7] }", 30_000, *cpu, 1
            ),
            "one thread, time_to_plunge and e_final": rate(
                folder, TIMES + "e_final = { uniform = [0, 0.2] }", 30_000, *cpu, 1
            ),
        }
        for adapter in kerrspiral("devices")["adapters"][:1]:
            for precision in ("double", "single")[0 if adapter["f64"] else 1 :]:
                rates[f"{adapter['name']}, {precision}"] = rate(
                    folder, ORBITS, 10_000, "--backend", "gpu", "--precision", precision
                )
    print("| run | inspirals/s | µs each | times FEW |\n| --- | --- | --- | --- |")
    for label, value in rates.items():
        print(f"| {label} | {value:,.0f} | {1e6 / value:,.1f} | {value / peer:,.0f} |")


if __name__ == "__main__":
    main()
