"""Quoted values are outputs of FastEMRIWaveforms 2.2.1 (MIT licence)."""

from importlib import import_module

import numpy as np
import pytest

from kerrspiral.few import EMRIInspiral, GenerateEMRIWaveform

MODEL = "FastKerrEccentricEquatorialFlux"
YEAR = 31558149.7635456

# (a, e0, x0, angles), and 1e24 times samples 0, 70, 130 and 600 of Pn5AAKWaveform for `weak_field`.
KLUDGE = [
    (
        (0.1, 0.3, 1.0, (2.2, 4.0, 0.4, 0.3)),
        [2.5336 + 0.9778j, -2.8332 - 0.5496j, -0.2751 - 6.0696j, -0.3014 - 2.4193j],
    ),
    (
        (0.1, 0.3, 1.0, (0.8, 1.0, 1.9, 2.7)),
        [-1.0838 - 0.6272j, 1.3894 + 0.4781j, -1.8281 + 2.5169j, -0.6225 + 1.0203j],
    ),
    (
        (0.0, 0.3, -1.0, (1.0, 2.0, 2.3, 5.4)),
        [-3.0126 - 1.1643j, 2.9261 + 1.7709j, 5.1732 - 5.0077j, 2.2365 - 1.8359j],
    ),
    (
        (0.1, 0.001, -1.0, (0.8, 1.0, 1.9, 2.7)),
        [0.9278 + 1.3304j, 2.4997 + 0.0571j, 0.7902 - 1.7225j, -2.1975 - 0.4719j],
    ),
]

# The kludge is a Newtonian quadrupole, so it lacks terms of a few times 1/p = 0.005.
KLUDGE_ERROR = 0.05

STRONG_FIELD = (1e6, 30, 0.3, 8.0, 0.3, 1, 1.0, 0.8, 1.0, 1.9, 2.7, 0.7, 1.3, 2.1)

generate = GenerateEMRIWaveform(MODEL)


def weak_field(generator, a, e0, x0, angles, m=2, p0=190.0):
    """The part with |m| = 2 or 0. The kludge has no odd m, which are as large as v = 0.07."""
    turns = np.arange(4) * np.pi / 2
    strains = [
        generator(1e6, 10, a, p0, e0, x0, 2.0, *angles, 0.7 + turn, 1.3, 2.1, T=0.01, dt=500.0)
        for turn in turns
    ]
    return np.cos(m * turns) @ strains / 4


def difference(ours, theirs):
    assert np.shape(ours) == np.shape(theirs)
    return np.linalg.norm(np.subtract(ours, theirs)) / np.linalg.norm(theirs)


@pytest.mark.parametrize(("case", "samples"), KLUDGE)
def test_frames_against_quoted_samples_of_the_kludge(case, samples):
    strain = weak_field(generate, *case)
    assert len(strain) == 632
    assert difference(1e24 * strain[[0, 70, 130, 600]], samples) < KLUDGE_ERROR


@pytest.mark.peer
@pytest.mark.parametrize("backwards", [False, True])
@pytest.mark.parametrize(("a", "e0", "x0"), [(0.1, 0.3, 1.0), (0.0, 0.3, -1.0), (0.1, 0.001, -1.0)])
def test_frames_against_the_kludge_itself(a, e0, x0, backwards):
    few = import_module("few.waveform")
    options = {"force_backend": "cpu", "inspiral_kwargs": {"integrate_backwards": backwards}}
    ours, theirs = (
        GenerateEMRIWaveform(MODEL, **options),
        few.GenerateEMRIWaveform("Pn5AAKWaveform", **options),
    )
    for angles in np.random.default_rng(3).uniform(0, [np.pi, 2 * np.pi, np.pi, 2 * np.pi], (5, 4)):
        case = (a, e0, x0, angles)
        assert difference(weak_field(ours, *case), weak_field(theirs, *case)) < KLUDGE_ERROR


def error_of_the_quadrupole_formula(p, e=0.3):
    """Edge on, m = 0 has h₊ = −(μ/2D) d²(r²)/dt² = −(μ/D)(1/r − 1/semi-major axis)."""
    source, inspiral = GenerateEMRIWaveform(MODEL, frame="source"), EMRIInspiral(func="KerrEccEqFlux")
    strain = weak_field(source, 0.0, e, 1, (0, 0, np.pi / 2, 0), m=0, p0=p)
    anomaly = mean = inspiral(1e6, 10, 0, p, e, 1, Phi_r0=2.1, T=0.01, dt=500, DENSE_STEPPING=True)[6]
    for _ in range(30):
        anomaly = mean + e * np.sin(anomaly)
    return difference(strain, -e * np.cos(anomaly) / (1 - e * np.cos(anomaly)) * (1 - e * e) / p)


def test_the_part_with_m_0_tends_to_the_quadrupole_formula():
    # The error falls as 1/p, so this is what would be left far away.
    assert abs(2 * error_of_the_quadrupole_formula(190) - error_of_the_quadrupole_formula(95)) < 0.01


@pytest.mark.peer
def test_the_kludge_has_that_part_with_the_other_sign():
    kludge = import_module("few.waveform").GenerateEMRIWaveform("Pn5AAKWaveform", force_backend="cpu")
    case = KLUDGE[1][0]
    ours, theirs = (weak_field(generator, *case, m=0) for generator in (generate, kludge))
    assert np.vdot(ours, theirs).real < -0.99 * np.linalg.norm(ours) * np.linalg.norm(theirs)


def test_an_odd_mode_in_the_source_frame_has_fews_amplitude():
    # A_3300 is from FEW's tests of AmpInterpKerrEccEq. Its strain is −A Y_33(θ, −π/2) exp(−3iΦ_φ).
    orbit, amplitude = (0.36158837, 72.94420732, 0.39375), 5.869887391976143e-05 + 0.00136010620358342j
    # Here Y_43 vanishes, which leaves Y_53 at a relative 1/p.
    theta = np.pi / 3
    harmonic = -np.sqrt(21 / (2 * np.pi)) * np.cos(theta / 2) ** 5 * np.sin(theta / 2) * np.exp(-1.5j * np.pi)
    steps = {"T": 0.5, "dt": 500.0}
    source = GenerateEMRIWaveform(MODEL, frame="source")
    strain = source(1e6, 1, *orbit, 1, 3.0, 0, 0, np.pi - theta, 0, 0, 0, 0, **steps)
    phase = EMRIInspiral(func="KerrEccEqFlux")(1e6, 1, *orbit, 1, DENSE_STEPPING=True, **steps)[4]
    line = np.average(strain * np.exp(3j * phase), weights=np.hanning(len(strain)))
    assert line == pytest.approx(-amplitude * harmonic, rel=0.03)


@pytest.mark.parametrize(("x0", "chi2"), [(1, 0.0), (-1, 0.9)])
def test_a_flipped_backward_waveform_is_the_forward_one(x0, chi2):
    system, observer = (1e6, 30, 0.3), STRONG_FIELD[6:11]
    _, p, e, _, phi, theta, r = EMRIInspiral(func="KerrEccEqFlux")(*system, 10, 0.3, x0, chi2, T=0.02)
    forward = generate(*system, 10, 0.3, x0, *observer, 0, 0, 0, chi2, T=0.02)
    backward = GenerateEMRIWaveform(MODEL, flip_output=True, inspiral_kwargs={"integrate_backwards": True})
    end = (p[-1], e[-1], x0, *observer, x0 * phi[-1], theta[-1], r[-1])
    assert difference(backward(*system, *end, chi2=chi2, T=0.02), forward) < 1e-4


def test_chi2_changes_the_strain():
    assert difference(generate(*STRONG_FIELD, 1.0, T=0.05), generate(*STRONG_FIELD, T=0.05)) > 0.01


def test_padding_and_lists():
    plunging = (1e6, 30, 0.0, 6.9, 0.3, *STRONG_FIELD[5:])
    steps = {"T": 999_995 / YEAR, "dt": 10.0, "mode_selection_threshold": 1e-2}
    strain = generate(*plunging, **steps)
    padded = GenerateEMRIWaveform(MODEL, return_list=True, sum_kwargs={"pad_output": True, "odd_len": True})
    plus, cross = padded(*plunging, **steps)
    assert len(strain) < len(plus) == 100_001
    np.testing.assert_array_equal(plus - 1j * cross, np.pad(strain, (0, len(plus) - len(strain))))


@pytest.mark.parametrize(
    "options",
    [
        {"waveform_class": "Pn5AAKWaveform"},
        {"frame": "ssb"},
        {"sum_kwargs": {"output_type": "fd"}},
        {"inspiral_kwargs": {"func": "SchwarzEccFlux"}},
        {"inspiral_kwargs": {"DENSE_STEPPING": 1}},
        {"mode_selector_kwargs": {"sensitivity_fn": abs}},
        {"force_backend": "cuda12x"},
        {"lmax": 4},
    ],
)
def test_missing_options_of_the_constructor_are_errors(options):
    with pytest.raises(ValueError, match="is not available"):
        GenerateEMRIWaveform(**{"waveform_class": MODEL} | options)


@pytest.mark.parametrize("options", [{"mode_selection": [(2, 2, 0, 0)]}, {"eps": 1e-2}, {"mich": True}])
def test_missing_options_of_a_call_are_errors(options):
    with pytest.raises(ValueError, match="is not available"):
        generate(*STRONG_FIELD, **options)
