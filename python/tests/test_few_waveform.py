"""Quoted values are outputs of FastEMRIWaveforms 2.2.1 (MIT licence)."""

import numpy as np
import pytest

from kerrspiral.few import EMRIInspiral, GenerateEMRIWaveform

MODEL = "FastKerrEccentricEquatorialFlux"
YEAR = 31558149.7635456

# (a, e0, x0, angles), and 1e24 times samples 0, 25, 50 and 600 of Pn5AAKWaveform for `weak_field`.
KLUDGE = [
    (
        (0.1, 0.3, 1.0, (2.2, 4.0, 0.4, 0.3)),
        [2.5842 + 0.9336j, 1.7992 - 1.8536j, -0.8395 - 2.4071j, -0.2325 - 2.4794j],
    ),
    (
        (0.1, 0.3, 1.0, (0.8, 1.0, 1.9, 2.7)),
        [-1.2509 - 0.5736j, -1.7688 + 0.6548j, -0.4751 + 1.1129j, -0.8499 + 1.0933j],
    ),
    (
        (0.0, 0.3, -1.0, (1.0, 2.0, 2.3, 5.4)),
        [-3.0139 - 1.1770j, -0.0586 - 2.9318j, 2.7003 - 1.3252j, 2.2347 - 1.8532j],
    ),
    (
        (0.1, 0.001, -1.0, (0.8, 1.0, 1.9, 2.7)),
        [0.9273 + 1.3306j, -2.6730 + 0.5362j, 1.0037 - 1.7173j, -2.1965 - 0.4722j],
    ),
]

# The kludge is a Newtonian quadrupole, so it lacks terms of a few times 1/p = 0.005.
KLUDGE_ERROR = 0.05

STRONG_FIELD = (1e6, 30, 0.3, 8.0, 0.3, 1, 1.0, 0.8, 1.0, 1.9, 2.7, 0.7, 1.3, 2.1)

generate = GenerateEMRIWaveform(MODEL)


def weak_field(generator, a, e0, x0, angles):
    """The modes of even m. The kludge has no others, and they are as large as v = 0.07."""
    halves = [
        generator(1e6, 10, a, 190.0, e0, x0, 2.0, *angles, 0.7 + turn, 1.3, 2.1, T=0.01, dt=500.0)
        for turn in (0, np.pi)
    ]
    return np.mean(halves, axis=0)


def difference(ours, theirs):
    assert np.shape(ours) == np.shape(theirs)
    return np.linalg.norm(np.subtract(ours, theirs)) / np.linalg.norm(theirs)


@pytest.mark.parametrize(("case", "samples"), KLUDGE)
def test_frames_against_quoted_samples_of_the_kludge(case, samples):
    strain = weak_field(generate, *case)
    assert len(strain) == 632
    assert difference(1e24 * strain[[0, 25, 50, 600]], samples) < KLUDGE_ERROR


@pytest.mark.parametrize("backwards", [False, True])
@pytest.mark.parametrize(("a", "e0", "x0"), [(0.1, 0.3, 1.0), (0.0, 0.3, -1.0), (0.1, 0.001, -1.0)])
def test_frames_against_the_kludge_itself(a, e0, x0, backwards):
    few = pytest.importorskip("few.waveform")
    options = {"force_backend": "cpu", "inspiral_kwargs": {"integrate_backwards": backwards}}
    ours, theirs = (
        GenerateEMRIWaveform(MODEL, **options),
        few.GenerateEMRIWaveform("Pn5AAKWaveform", **options),
    )
    for angles in np.random.default_rng(3).uniform(0, [np.pi, 2 * np.pi, np.pi, 2 * np.pi], (5, 4)):
        case = (a, e0, x0, angles)
        assert difference(weak_field(ours, *case), weak_field(theirs, *case)) < KLUDGE_ERROR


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
