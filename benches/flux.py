"""The flux sum beside pybhpt, which is told which modes matter and gives no spin derivative.

It needs `cargo build --release` and `pip install pybhpt`.
"""

import math
import os
import statistics
import time

from common import ONE_THREAD, TWO_THREADS, kerrspiral

# pybhpt reads this when it is imported.
os.environ["OMP_NUM_THREADS"] = "1"

from pybhpt.flux import FluxMode
from pybhpt.geo import KerrGeodesic
from pybhpt.teuk import TeukolskyMode

ORBITS = [(0.0, 10.0, 0.3), (0.9, 12.0, 0.6), (0.9, 4.0, 0.4)]
TOLERANCE = 1e-8
# A mode is strong if it carries more than this share of the flux.
SHARE = 1e-12
# The search in n ends after this many weak modes in a row, or at this |n|.
WEAK_MODES = 6
MAX_N = 200
# The search in m ends after this many values in a row that have no strong mode.
WEAK_ROWS = 2
# The search goes this far beyond the highest l of our own sum.
EXTRA_DEGREES = 5
# Our time is the median of this many runs.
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


def row_of_fluxes(orbit: KerrGeodesic, degree: int, m: int, centre: int, floor: float) -> dict[int, float]:
    """The flux for each n, up and down from `centre` until it stays below `floor`."""
    # The modes with m = 0 and n < 0 mirror those with n > 0.
    lowest = 1 if m == 0 else 1 - MAX_N
    row = {}
    for direction in (range(centre, MAX_N), range(centre - 1, lowest - 1, -1)):
        weak = 0
        for n in direction:
            infinity, horizon = energy_flux(orbit, (degree, m, n))
            row[n] = abs(infinity) + abs(horizon)
            weak = 0 if row[n] > floor else weak + 1
            if weak == WEAK_MODES:
                break
    return row


def modes_that_matter(orbit: KerrGeodesic, total: float, l_max: int) -> list[Index]:
    """The strong modes with m >= 0. Finding them is not timed."""
    floor = SHARE * total
    found: list[Index] = []
    centre = 0
    for degree in range(2, l_max + EXTRA_DEGREES + 1):
        weak_rows = 0
        for m in range(degree, -1, -1):
            row = row_of_fluxes(orbit, degree, m, centre, floor)
            strong = [n for n, flux in row.items() if flux > floor]
            found += [(degree, m, n) for n in strong]
            if m == degree:
                # The peak moves up with l, so the next rows start from the peak of this one.
                centre = max(1, max(row, key=row.__getitem__))
            weak_rows = 0 if strong else weak_rows + 1
            if weak_rows == WEAK_ROWS:
                break
    return found


def time_pybhpt(a: float, p: float, e: float, modes: list[Index], expected: float) -> tuple[float, float]:
    """Its time and its flux, on the fewest samples of the orbit that give the flux to TOLERANCE."""
    for samples in (64, 128, 256, 512, 1024, SAMPLES):
        start = time.perf_counter()
        orbit = KerrGeodesic(a, p, e, 1.0, samples)
        # Each mode has a mirror image of opposite m and n, with the same flux.
        flux = 2 * math.fsum(energy_flux(orbit, index)[0] for index in modes)
        if abs(flux / expected - 1) < TOLERANCE:
            return time.perf_counter() - start, flux
    raise SystemExit(f"pybhpt's modes sum to {flux}, not to {expected}")


def compare(a: float, p: float, e: float) -> dict[str, str]:
    """One row of the table, by the names of its columns."""
    command = ["flux", "--a", a, "--p", p, "--e", e, "--tolerance", TOLERANCE]
    ours = kerrspiral(*command, *ONE_THREAD)
    our_flux = ours["energy_infinity"]
    modes = modes_that_matter(KerrGeodesic(a, p, e, 1.0, SAMPLES), our_flux, ours["l_max"])
    their_seconds, their_flux = time_pybhpt(a, p, e, modes, our_flux)

    on_one_thread = []
    on_two_threads = []
    for _ in range(REPEATS):
        on_one_thread.append(kerrspiral(*command, *ONE_THREAD))
        on_two_threads.append(kerrspiral(*command, *TWO_THREADS))
    our_seconds = statistics.median(run["seconds"] for run in on_one_thread)
    process_seconds = statistics.median(run["wall"] for run in on_one_thread)
    two_thread_seconds = statistics.median(run["seconds"] for run in on_two_threads)
    return {
        "(a, p, e)": f"({a:g}, {p:g}, {e:g})",
        "pybhpt modes": f"{len(modes)}",
        "pybhpt": f"{their_seconds * 1e3:.0f} ms",
        "our modes": f"{ours['modes']}",
        "ours": f"{our_seconds * 1e3:.1f} ms",
        "ratio": f"{their_seconds / our_seconds:.0f}",
        "whole process": f"{their_seconds / process_seconds:.0f}",
        "two threads": f"{our_seconds / two_thread_seconds:.2f}",
        "fluxes differ": f"{abs(their_flux / our_flux - 1):.0e}",
    }


def main() -> None:
    rows = [compare(*orbit) for orbit in ORBITS]
    names = list(rows[0])
    lines = [names, ["---"] * len(names), *(list(row.values()) for row in rows)]
    for cells in lines:
        print("|", " | ".join(cells), "|")


if __name__ == "__main__":
    main()
