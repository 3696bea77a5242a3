"""How right the strain's derivatives are, and how well its two domains agree, on random systems.

It needs the package: `pip install .`
"""

import argparse
import math
import warnings
from typing import Any

import numpy as np
from numpy.typing import NDArray

import kerrspiral as ks

YEAR = 31558149.7635456
PARAMETERS = ["theta", "phi", "e0", "p0", "a"]
SAMPLES = 500
# The true slope comes from a fixed list of modes at this tolerance, and from this step.
TRUE_TOLERANCE = 1e-8
TRUE_STEP = 1e-6
DT = 5.0
# The share of the time series that is tapered, at its two ends together.
TAPER = 0.05


def waveform(system: dict[str, Any]) -> ks.Waveform:
    return ks.Waveform(m1=1e6, distance=1, backend="cpu", threads=1, **system)


def slope(system: dict[str, Any], name: str, step: float) -> NDArray[np.complex128]:
    above, below = (waveform({**system, name: system[name] + shift}).strain() for shift in (step, -step))
    return (above - below) / (2 * step)


def slope_errors(random: np.random.Generator) -> list[float]:
    """The relative error of one central difference in each parameter, for one system."""
    # The table's bands meet at these spins.
    edges = [-0.999, -0.57, 0.33, 0.81, 0.945, 0.99]
    a = random.uniform(-0.98, 0.98)
    a += 0.01 * any(abs(a - edge) < 0.003 for edge in edges)
    e0 = random.uniform(0.005, 0.8)
    p0 = ks.separatrix(a, e0) + np.exp(random.uniform(np.log(1.5), np.log(20)))
    seconds = np.exp(random.uniform(np.log(5e3), np.log(2e4)))
    angles = {
        "theta": random.uniform(0.01, 3.13),
        "phi": random.uniform(0, 6.28),
        "phase_r0": random.uniform(0, 6.28),
    }
    system = {
        "m2": 10,
        "a": a,
        "p0": p0,
        "e0": e0,
        "duration": seconds / YEAR,
        "dt": seconds / SAMPLES,
        **angles,
    }
    exact = {**system, "mode_tolerance": TRUE_TOLERANCE}
    exact["modes"] = waveform(exact).modes
    errors = []
    for name in PARAMETERS:
        true = slope(exact, name, TRUE_STEP)
        found = slope(system, name, 10 ** random.uniform(-6, -4))
        errors.append(float(np.linalg.norm(found - true) / np.linalg.norm(true)))
    return errors


def mismatch(one: NDArray[Any], other: NDArray[Any]) -> float:
    return float(1 - np.vdot(one, other).real / np.linalg.norm(one) / np.linalg.norm(other))


def domain_mismatches(random: np.random.Generator, e0: float) -> list[float]:
    """Between the two domains of one plunging system, with the same taper on both and with none."""
    system = {
        "m2": 10 ** random.uniform(0, 3),
        "a": random.uniform(-0.98, 0.98),
        "e0": e0,
        "chi2": random.uniform(-1, 1),
    }
    observer = {"theta": random.uniform(0, 3.14), "phi": random.uniform(0, 6.28)}
    prepared = waveform({**system, **observer, "time_to_plunge": 10 ** random.uniform(-2, -1), "dt": DT})
    strain = prepared.strain()
    series = np.array([strain.real, -strain.imag])
    # Zeros follow the series, so that its end does not wrap around to its start.
    length = 2 ** math.ceil(math.log2(1.1 * len(strain)))
    found = np.fft.irfft(prepared.transform(np.fft.rfftfreq(length, DT)))
    from_end = 0.5 - abs(np.linspace(-0.5, 0.5, len(strain)))
    taper = np.sin(np.pi * np.minimum(from_end / TAPER, 0.5)) ** 2
    padded = np.pad(series, [(0, 0), (0, length - len(strain))])
    return [mismatch(found[:, : len(strain)] * taper, series * taper), mismatch(found, padded)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--slopes", type=int, default=200, help="systems, each with five differences")
    parser.add_argument("--transforms", type=int, default=6, help="systems at each eccentricity")
    counts = parser.parse_args()
    # Aliasing changes no derivative, and it counts in the mismatch.
    warnings.simplefilter("ignore")

    random = np.random.default_rng(1)
    errors = np.array([slope_errors(random) for _ in range(counts.slopes)])
    for name, column in zip(PARAMETERS, errors.T, strict=False):
        print(
            f"slope in {name}: median error {np.median(column):.2%}, largest {column.max():.2%}", flush=True
        )
    random = np.random.default_rng(2)
    for e0 in [0, 0.2, 0.4, 0.6, 0.8] if counts.transforms else []:
        tapered, plain = np.max([domain_mismatches(random, e0) for _ in range(counts.transforms)], axis=0)
        print(f"e0 = {e0}: largest mismatch {tapered:.1e} with the taper, {plain:.1e} without", flush=True)


if __name__ == "__main__":
    main()
