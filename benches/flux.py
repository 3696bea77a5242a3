"""The flux sum beside pybhpt, which is told which modes matter and gives no spin derivative.

Needs `cargo build --release` and `pip install pybhpt`.
"""

import math
import os
import statistics
import time

from common import kerrspiral

os.environ["OMP_NUM_THREADS"] = "1"

from pybhpt.flux import FluxMode
from pybhpt.geo import KerrGeodesic
from pybhpt.teuk import TeukolskyMode

ORBITS = [(0.0, 10.0, 0.3), (0.9, 12.0, 0.6), (0.9, 4.0, 0.4)]
SHARE = 1e-12
REPEATS = 41
# Enough samples of the orbit that no mode is aliased while the modes are chosen.
SAMPLES = 2048

Index = tuple[int, int, int]


def energy_flux(orbit: KerrGeodesic, index: Index) -> tuple[float, float]:
    """pybhpt's energy flux of one mode, to infinity and into the horizon."""
    degree, m, n = index
    mode = TeukolskyMode(-2, degree, m, 0, n, orbit)
    mode.solve(orbit)
    flux = FluxMode(orbit, mode).energy
    return float(flux["I"]), float(flux["H"])


def modes_that_matter(orbit: KerrGeodesic, total: float, l_max: int) -> list[Index]:
    """The modes with m >= 0 that carry over SHARE of the flux. Finding them is not timed."""
    found: list[Index] = []
    centre = 0
    for degree in range(2, l_max + 6):
        misses = 0
        for m in range(degree, -1, -1):
            row: dict[int, float] = {}
            for step in (1, -1):
                n, weak = centre + (step < 0) * step, 0
                while weak < 6 and (m > 0 or n > 0) and abs(n) < 200:
                    row[n] = sum(map(abs, energy_flux(orbit, (degree, m, n))))
                    weak = 0 if row[n] > SHARE * total else weak + 1
                    n += step
            strong = [n for n, flux in row.items() if flux > SHARE * total]
            found += [(degree, m, n) for n in strong]
            if m == degree:
                centre = max(1, max(row, key=lambda n: row[n]))
            misses = 0 if strong else misses + 1
            if misses == 2:
                break
    return found


def time_pybhpt(a: float, p: float, e: float, modes: list[Index], expected: float) -> tuple[float, float]:
    """Its time and its flux, on the fewest samples of the orbit that give the flux to 1e-8."""
    for samples in (64, 128, 256, 512, 1024, SAMPLES):
        start = time.perf_counter()
        orbit = KerrGeodesic(a, p, e, 1.0, samples)
        flux = 2 * math.fsum(energy_flux(orbit, index)[0] for index in modes)
        if abs(flux / expected - 1) < 1e-8:
            return time.perf_counter() - start, flux
    raise SystemExit(f"pybhpt's modes sum to {flux}, not to {expected}")


def main() -> None:
    print(
        "| (a, p, e) | pybhpt modes | pybhpt | our modes | ours "
        "| ratio | whole process | two threads | fluxes differ |"
    )
    print("| --- " * 9 + "|")
    for a, p, e in ORBITS:
        command = [
            "flux",
            "--a",
            a,
            "--p",
            p,
            "--e",
            e,
            "--tolerance",
            "1e-8",
            "--backend",
            "cpu",
            "--threads",
        ]
        ours = kerrspiral(*command, 1)
        orbit = KerrGeodesic(a, p, e, 1.0, SAMPLES)
        modes = modes_that_matter(orbit, ours["energy_infinity"], ours["l_max"])
        peer, theirs = time_pybhpt(a, p, e, modes, ours["energy_infinity"])
        runs = [(kerrspiral(*command, 1), kerrspiral(*command, 2)) for _ in range(REPEATS)]
        one, two = (statistics.median(run[threads]["seconds"] for run in runs) for threads in (0, 1))
        wall = statistics.median(run[0]["wall"] for run in runs)
        print(
            f"| ({a:g}, {p:g}, {e:g}) | {len(modes)} | {peer * 1e3:.0f} ms | {ours['modes']} "
            f"| {one * 1e3:.1f} ms | {peer / one:.0f} | {peer / wall:.0f} | {one / two:.2f} "
            f"| {abs(theirs / ours['energy_infinity'] - 1):.0e} |"
        )


if __name__ == "__main__":
    main()
