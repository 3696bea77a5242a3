"""How far SNRs and errors from the table of amplitudes are from those of the solver, on random sources.

python benches/amplitudes.py [--rows N] [--seed N] [OPTIONS OF `kerrspiral run`]
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np
from common import kerrspiral
from numpy.typing import NDArray

ROUGH_ERRORS = 32
SNRS = ("snr", "snr_sky")


def sources(rows: int, seed: int) -> dict[str, NDArray[np.float64]]:
    """Heavy and light, circular and eccentric. Half spin faster than 0.9, and a quarter stop early."""
    random = np.random.default_rng(seed)

    def log_uniform(low: float, high: float) -> NDArray[np.float64]:
        return np.exp(random.uniform(np.log(low), np.log(high), rows))

    years = random.uniform(0.5, 6, rows)
    is_fast = random.random(rows) < 0.5
    return {
        "m1": log_uniform(3e4, 3e7),
        "m2": log_uniform(1, 100),
        "a": np.where(is_fast, 1 - log_uniform(1e-3, 0.1), random.uniform(-0.999, 0.9, rows)),
        "e0": random.uniform(-0.02, 0.9, rows).clip(0),
        "time_to_plunge": years,
        "duration": years * random.uniform(0.3, 3, rows),
        "distance": np.ones(rows),
        "qS": np.arccos(random.uniform(-1, 1, rows)),
        "phiS": random.uniform(0, 2 * np.pi, rows),
        "qK": np.arccos(random.uniform(-1, 1, rows)),
        "phiK": random.uniform(0, 2 * np.pi, rows),
    }


def write_catalogue(path: Path, columns: dict[str, NDArray[np.float64]]) -> None:
    np.savetxt(
        path, np.column_stack(list(columns.values())), delimiter=",", header=",".join(columns), comments=""
    )


def report(table: NDArray[np.void], direct: NDArray[np.void]) -> None:
    sigmas = [name for name in table.dtype.names or () if name.startswith("sigma_")]
    is_rough = (direct["flags"] & ROUGH_ERRORS) != 0
    print(f"{len(table)} sources, of which {is_rough.sum()} have rough errors")
    print(f"the solver gave {(table['snr'] == direct['snr']).sum()} SNRs", end=" ")
    print(f"and {np.isclose(table['sigma_m1'], direct['sigma_m1'], rtol=1e-12, atol=0).sum()} sets of errors")
    print(f"{'':17} {'median':>8} {'99%':>8} {'worst':>8}")
    for label, names in [
        ("SNRs", SNRS),
        ("dephasing", ["dephasing"]),
        ("errors", sigmas),
        ("sky_area", ["sky_area"]),
    ]:
        with np.errstate(invalid="ignore"):
            misses = [
                np.where(table[name] == direct[name], 0, abs(table[name] / direct[name] - 1))
                for name in names
            ]
        worst = np.max(misses, axis=0)
        print(f"{label:17}", *(f"{share:8.2%}" for share in np.quantile(worst, [0.5, 0.99, 1])))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=1)
    arguments, options = parser.parse_known_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_catalogue(folder / "sources.csv", sources(arguments.rows, arguments.seed))
        for way in ("table", "direct"):
            kerrspiral(
                "run",
                folder / "sources.csv",
                "--out",
                folder / way,
                "--fisher",
                "--amplitudes",
                way,
                *options,
            )
        report(np.load(folder / "table/summary.npy"), np.load(folder / "direct/summary.npy"))


if __name__ == "__main__":
    main()
