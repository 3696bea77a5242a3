"""LISA's channels A and E from lisagwresponse and pytdi, written to tests/data/reference/response.csv.

Needs `pip install lisagwresponse lisaorbits pytdi`. Nothing here uses our response, only our conventions:
the basis of theory (8.6), a phase e^(−iωt) that is counted at the Sun, and A and E of theory (8.10).
The peers number the spacecraft from 1, and we from 0.

Each wave is sent twice: through the moving constellation, and through one that is frozen at that moment.
"""

from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from lisaconstants import c
from lisaconstants.indexing import LINKS
from lisagwresponse import ResponseFromStrain
from lisaorbits import EqualArmlengthOrbits, Orbits, StaticConstellation
from numpy.typing import NDArray
from pytdi.michelson import X2_ETA, Y2_ETA, Z2_ETA

Array = NDArray[Any]

OUT = Path(__file__).resolve().parents[1] / "tests" / "data" / "reference" / "response.csv"
HEADER = (
    "frequency,alpha,qS,phiS,qK,phiK,plus_re,plus_im,cross_re,cross_im,"
    "a_re,a_im,e_re,e_im,frozen_a_re,frozen_a_im,frozen_e_re,frozen_e_im"
)
ARM_SECONDS = 2.5e9 / c

# In Hz. The factor of time-delay interferometry (TDI) is zero at each multiple of 30 mHz.
FREQUENCIES = [0.001, 0.003, 0.01, 0.02, 0.045, 0.08, 0.135, 0.2]
WAVES_PER_FREQUENCY = 5

# The fit takes two periods. The margin holds TDI's delays of up to 67 s and its interpolation.
SAMPLES_PER_PERIOD = 16
MARGIN_SECONDS = 80
MARGIN_SAMPLES = 24


@dataclass
class Wave:
    """h₊ = Re[plus e^(−iωt)] and h× = Re[cross e^(−iωt)], met at LISA's orbital phase `alpha`."""

    frequency: float
    alpha: float
    sky: Array
    spin: Array
    plus: complex
    cross: complex


class Monochromatic(ResponseFromStrain):  # type: ignore[misc]
    """A wave for lisagwresponse, with amplitudes in its basis of polarisation."""

    omega: float
    plus: complex
    cross: complex

    def compute_hplus(self, t: Array) -> Array:
        return np.real(self.plus * np.exp(-1j * self.omega * t))

    def compute_hcross(self, t: Array) -> Array:
        return np.real(self.cross * np.exp(-1j * self.omega * t))


def draw(frequency: float, random: np.random.Generator) -> Wave:
    """A wave of any direction and polarisation. Its numbers are rounded, so that the file holds them."""
    polar = np.arccos(random.uniform(-1, 1, 2)).round(3)
    azimuth = random.uniform(0, 2 * np.pi, 2).round(3)
    sky, spin = np.column_stack([polar, azimuth])
    plus, cross = (complex(*pair) for pair in random.uniform(-1, 1, (2, 2)).round(3))
    return Wave(frequency, round(random.uniform(0, 2 * np.pi), 3), sky, spin, plus, cross)


def direction(angles: Array) -> Array:
    polar, azimuth = angles
    return np.array([np.sin(polar) * np.cos(azimuth), np.sin(polar) * np.sin(azimuth), np.cos(polar)])


def ecliptic_axes() -> Array:
    """The ecliptic's axes as rows, in the peers' equatorial frame. LISA starts on x, and heads along y."""
    orbits = EqualArmlengthOrbits()
    x = orbits.compute_position([0.0])[0].mean(axis=0)
    y = orbits.compute_velocity([0.0])[0].mean(axis=0)
    return np.array([axis / np.linalg.norm(axis) for axis in (x, y, np.cross(x, y))])


def coordinate(orbits: Orbits, spacecraft: int, axis: int, t: Array) -> Array:
    return np.asarray(orbits.compute_position(t, [spacecraft])[:, 0, axis])


def travel_time(orbits: Orbits, link: int, t: Array) -> Array:
    return np.asarray(orbits.compute_ltt(t, [link])[:, 0])


def link_responses(wave: Wave, orbits: Orbits, t: Array) -> Array:
    """The relative shift of the light's frequency on the six links."""
    axes = ecliptic_axes()
    source = direction(wave.sky) @ axes
    v = np.cross(direction(wave.spin) @ axes, -source)
    v /= np.linalg.norm(v)
    u = np.cross(v, -source)
    tensor = wave.plus * (np.outer(u, u) - np.outer(v, v)) + wave.cross * (np.outer(u, v) + np.outer(v, u))

    x, y, z = ({craft: partial(coordinate, orbits, craft, axis) for craft in (1, 2, 3)} for axis in range(3))
    peer = Monochromatic(
        ra=np.arctan2(source[1], source[0]),
        dec=np.arcsin(source[2]),
        orbits="",
        x=x,
        y=y,
        z=z,
        ltt={link: partial(travel_time, orbits, link) for link in LINKS},
    )
    peer.omega = 2 * np.pi * wave.frequency
    peer.plus = peer.u @ tensor @ peer.u
    peer.cross = peer.u @ tensor @ peer.v
    return np.asarray(peer.compute_gw_response(t, LINKS))


def channels(wave: Wave, orbits: Orbits) -> Array:
    """The complex amplitudes of A and E at t = 0, without the factor of the second generation."""
    rate = SAMPLES_PER_PERIOD * wave.frequency
    reach = SAMPLES_PER_PERIOD + MARGIN_SAMPLES + int(MARGIN_SECONDS * rate)
    samples = np.arange(-reach, reach + 1)
    t = samples / rate
    shifts = link_responses(wave, orbits, t)
    measurements = {f"eta_{link}": shifts[:, index] for index, link in enumerate(LINKS)}
    delays = {f"d_{link}": travel_time(orbits, link, t) for link in LINKS}
    x, y, z = (michelson.build(delays, rate)(measurements) for michelson in (X2_ETA, Y2_ETA, Z2_ETA))
    series = np.column_stack([(z - x) / np.sqrt(2), (x - 2 * y + z) / np.sqrt(6)])

    # TDI acts on the signal and the noise at the frequency that LISA receives, Doppler shift included.
    velocity = orbits.compute_velocity([0.0])[0].mean(axis=0)
    omega = 2 * np.pi * wave.frequency * (1 + direction(wave.sky) @ ecliptic_axes() @ velocity / c)
    delay = np.exp(1j * omega * ARM_SECONDS)
    factor = (1 - delay**2) * (1 - delay**4)

    # The last two terms take up the slow turn of the triangle.
    inner = np.abs(samples) <= SAMPLES_PER_PERIOD
    phase = omega * t[inner]
    terms = np.column_stack([np.cos(phase), np.sin(phase), phase * np.cos(phase), phase * np.sin(phase)])
    fit = np.linalg.lstsq(terms, series[inner])[0]
    if np.abs(terms @ fit - series[inner]).max() > 1e-5 * np.abs(series[inner]).max():
        raise SystemExit(f"the channels are not monochromatic for {wave}")
    return np.asarray((fit[0] + 1j * fit[1]) / factor)


def moving_and_frozen(wave: Wave) -> tuple[Array, Array]:
    orbits = EqualArmlengthOrbits(m_init1=wave.alpha)
    return channels(wave, orbits), channels(wave, StaticConstellation.from_orbits(orbits, 0.0))


def main() -> None:
    random = np.random.default_rng(1)
    lines = [HEADER]
    for frequency in FREQUENCIES:
        worst = 0.0
        for _ in range(WAVES_PER_FREQUENCY):
            wave = draw(frequency, random)
            moving, frozen = moving_and_frozen(wave)
            worst = max(worst, float(np.linalg.norm(moving - frozen) / np.linalg.norm(moving)))
            amplitudes = np.array([wave.plus, wave.cross, *moving, *frozen]).view(float)
            row = [frequency, wave.alpha, *wave.sky, *wave.spin, *amplitudes]
            lines.append(",".join(f"{value:.9g}" for value in row))
        print(f"{1e3 * frequency:3.0f} mHz: the motion changes A and E by up to {worst:.1e}")
    OUT.write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    main()
