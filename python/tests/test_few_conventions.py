"""FEW's frames, and the two places in which its kludge differs from its relativistic models."""

from importlib import import_module
from types import SimpleNamespace

import numpy as np
import pytest

import kerrspiral as ks
from kerrspiral.few import GenerateEMRIWaveform

pytestmark = pytest.mark.peer

generate = GenerateEMRIWaveform("FastKerrEccentricEquatorialFlux")
ANGLES = (0.8, 1.0, 1.9, 2.7)


def difference(first, second):
    return np.linalg.norm(first - second) / np.linalg.norm(second)


class OurSource:
    """Our strain in the source's frame, as a model that FEW's generator can turn into its own frames."""

    descriptor, background, frame = "eccentric equatorial", "Kerr", "source"
    create_waveform = SimpleNamespace(output_type="td")

    def __call__(self, m1, m2, a, p0, e0, x0, theta, phi, *, Phi_phi0, Phi_theta0, Phi_r0, T):
        assert x0 == 1
        constants = import_module("few.utils.constants")
        view = {"theta": theta, "phi": phi, "phase_phi0": Phi_phi0, "phase_r0": Phi_r0}
        strain = ks.waveform(m1, m2, a, p0, e0, distance=1, duration=T, mass_ratio="symmetric", **view)
        # FEW's modes have the opposite sign to ours, and its generator changes that sign.
        return -strain * constants.Gpc / (constants.MRSUN_SI * m1 * m2 / (m1 + m2))


@pytest.mark.parametrize(("a", "x0"), [(0.7, 1), (0.7, -1), (-0.7, 1), (-0.7, -1)])
@pytest.mark.parametrize("angles", [ANGLES, (0.8, 1.0, 0.8, 1.0), (0, 0, np.pi, 0), (0.8, 1.0, 1.9, 1.0)])
def test_the_half_turn_and_the_polarisation_are_those_of_fews_generator(a, x0, angles):
    arguments = (1e6, 10, a, 11, 0.3, x0, 2.0, *angles, 0.4, 0, 2.1)
    theirs = import_module("few.waveform").GenerateEMRIWaveform(OurSource)
    assert difference(generate(*arguments, T=1e-4), theirs(*arguments, T=1e-4)) < 1e-8


@pytest.fixture(scope="module")
def kludge():
    return import_module("few.waveform").GenerateEMRIWaveform("Pn5AAKWaveform", force_backend="cpu")


def weak_field(generator, a, x0, azimuth):
    """The part of the strain with even m."""
    strains = [
        generator(1e6, 10, a, 190, 0.3, x0, 1, *ANGLES, azimuth + turn, azimuth + turn, 2.1, T=0.01, dt=500)
        for turn in (0, np.pi)
    ]
    return np.mean(strains, axis=0)


def test_the_whole_kludge_is_minus_our_strain_a_quarter_turn_later(kludge):
    theirs = weak_field(kludge, 0.1, 1.0, 0.4)
    assert difference(-weak_field(generate, 0.1, 1.0, 0.4 + np.pi / 2), theirs) < 0.05
    assert difference(weak_field(generate, 0.1, 1.0, 0.4), theirs) > 0.1


def test_only_the_kludge_jumps_as_a_retrograde_orbits_black_hole_stops_spinning(kludge):
    ours, theirs = ([weak_field(one, a, -1.0, 0.4) for a in (1e-5, 0.0)] for one in (generate, kludge))
    assert difference(*ours) < 1e-4
    assert difference(*theirs) > 0.3
