"""Quoted values are outputs of FastEMRIWaveforms 2.2.1 (MIT licence)."""

from importlib import import_module

import numpy as np
import pytest

from kerrspiral.few import EMRIInspiral, GenerateEMRIWaveform
from kerrspiral.few.utils.fdutils import GetFDWaveformFromFD, GetFDWaveformFromTD
from kerrspiral.few.utils.mappings.common import m1m2_to_muM, muM_to_m1m2
from kerrspiral.few.waveform import FastKerrEccentricEquatorialFlux, FastSchwarzschildEccentricFlux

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


def test_the_length_of_a_backward_waveform_does_not_depend_on_rounding():
    backward = GenerateEMRIWaveform(MODEL, inspiral_kwargs={"integrate_backwards": True})
    steps = {"T": 1e5 / YEAR, "dt": 10}
    strains = [backward(1e6, 10, 0.9, 8 + i * 1e-9, *STRONG_FIELD[4:], **steps) for i in range(8)]
    assert {len(strain) for strain in strains} == {10_001}
    assert max(difference(strain, strains[0]) for strain in strains) < 2e-6


def test_options_that_change_nothing_can_be_spelt_out():
    spelt_out = GenerateEMRIWaveform(
        FastKerrEccentricEquatorialFlux,
        inspiral_kwargs={"err": 1e-13, "max_init_len": 1000, "DENSE_STEPPING": 0, "func": "KerrEccEqFlux"},
        amplitude_kwargs={"buffer_length": 1000},
        Ylm_kwargs={"include_minus_m": False},
        sum_kwargs={"pad_output": False, "output_type": "td"},
        mode_selector_kwargs={
            "mode_selection_threshold": 1e-5,
            "sensitivity_fn": None,
            "mode_selection": None,
        },
        force_backend="cuda12x",
    )
    options = {
        "mode_selection": "threshold",
        "include_minus_mkn": True,
        "show_progress": True,
        "batch_size": 5,
    }
    np.testing.assert_array_equal(
        spelt_out(*STRONG_FIELD, T=1e-3, **options), generate(*STRONG_FIELD, T=1e-3)
    )
    model = spelt_out.waveform_generator
    assert model.inspiral_generator(*STRONG_FIELD[:6], T=1e-3)[0][-1] == pytest.approx(model.end_time)


def test_listed_modes_add_up_as_in_few():
    def of(*modes, **options):
        return generate(*STRONG_FIELD, T=1e-3, mode_selection=list(modes), **options)

    alone = {"include_minus_mkn": False}
    assert difference(of((3, 2, 0, 1)), of((3, 2, 0, 1), **alone) + of((3, -2, 0, -1), **alone)) < 1e-9
    assert difference(of((2, 0, 0, 1)), of((2, 0, 0, 1), **alone)) == 0

    whole = generate(*STRONG_FIELD, T=1e-3, mode_selection="all")
    model = generate.waveform_generator
    assert difference(of(*zip(model.ls, model.ms, model.ks, model.ns, strict=True)), whole) < 1e-4

    limited = GenerateEMRIWaveform(MODEL, lmax=2, nmax=1)(*STRONG_FIELD, T=1e-3, mode_selection="all")
    assert difference(limited, of(*[(2, m, 0, n) for m in range(3) for n in (-1, 0, 1)])) < 1e-4


def test_a_model_by_itself_gives_fews_sum_of_spherical_modes():
    # This is the amplitude that FEW's tests give, as above. The sum is A Y_33(θ, φ) exp(−3iΦ_φ).
    orbit, amplitude = (0.36158837, 72.94420732, 0.39375), 5.869887391976143e-05 + 0.00136010620358342j
    one = {"T": 1e-5, "mode_selection": [(3, 3, 0, 0)], "include_minus_mkn": False}
    strain = FastKerrEccentricEquatorialFlux()(1e6, 1, *orbit, 1, 1.0, 0.4, Phi_phi0=0.3, **one)
    harmonic = -np.sqrt(21 / (2 * np.pi)) * np.cos(0.5) ** 5 * np.sin(0.5) * np.exp(1.2j)
    assert strain[0] == pytest.approx(amplitude * harmonic * np.exp(-0.9j), rel=1e-3)


def test_the_models_agree_where_they_overlap():
    kerr = FastKerrEccentricEquatorialFlux()
    np.testing.assert_array_equal(
        kerr(1e6, 10, 0.5, 12, 0.2, -1, 1.0, 0.4, T=1e-3),
        kerr(1e6, 10, -0.5, 12, 0.2, 1, np.pi - 1.0, -0.4, T=1e-3),
    )
    schwarzschild = FastSchwarzschildEccentricFlux()(1e6, 10, 12, 0.2, 1.0, 0.4, dist=2, T=1e-3)
    assert difference(schwarzschild, kerr(1e6, 10, 0, 12, 0.2, 1, 1.0, 0.4, dist=2, T=1e-3)) < 1e-7
    assert muM_to_m1m2(*m1m2_to_muM(1e6, 10)) == pytest.approx((1e6, 10), rel=1e-14)


@pytest.mark.parametrize(("backwards", "flip"), [(False, False), (True, False), (True, True)])
def test_the_frequency_domain_is_the_transform_of_the_time_domain(backwards, flip):
    shared = {"return_list": True, "flip_output": flip, "inspiral_kwargs": {"integrate_backwards": backwards}}
    in_time = GenerateEMRIWaveform(MODEL, sum_kwargs={"odd_len": True}, **shared)
    in_frequency = GenerateEMRIWaveform(MODEL, sum_kwargs={"output_type": "fd"}, **shared)
    steps = {"T": 200_010 / YEAR, "dt": 10.0, "mode_selection_threshold": 1e-2}
    whole = np.array(in_frequency(*STRONG_FIELD, **steps))
    f = in_frequency.waveform_generator.create_waveform.frequency
    np.testing.assert_allclose(f, np.fft.fftshift(np.fft.fftfreq(20_003, 10.0)))

    windowed = {"positive_frequency_mask": f >= 0, "dt": 10.0, "window": np.hanning(len(f))}
    found = GetFDWaveformFromFD(in_frequency, **windowed)(*STRONG_FIELD, **steps)
    expected = GetFDWaveformFromTD(in_time, **windowed)(*STRONG_FIELD, **steps)
    assert difference(found, expected) < 0.005

    some = [9000, 10_400, 10_001, 10_300]
    assert difference(in_frequency(*STRONG_FIELD, **steps, f_arr=f[some]), whole[:, some]) < 1e-12
    assert difference(in_frequency(*STRONG_FIELD, **steps, mask_positive=True), whole[:, f >= 0]) == 0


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
        {"sum_kwargs": {"output_type": "tf"}},
        {"inspiral_kwargs": {"func": "SchwarzEccFlux"}},
        {"inspiral_kwargs": {"DENSE_STEPPING": 1}},
        {"mode_selector_kwargs": {"sensitivity_fn": abs}},
        {"amplitude_kwargs": {"filename": "mine.h5"}},
        {"kmax": 4},
    ],
)
def test_missing_options_of_the_constructor_are_errors(options):
    with pytest.raises(ValueError, match="is not available"):
        GenerateEMRIWaveform(**{"waveform_class": MODEL} | options)


@pytest.mark.parametrize(
    "options",
    [
        {"mode_selection": [(2, 2, 1, 0)]},
        {"mode_selection": [(2, -2, 0, 0)]},
        {"mode_selection": "some"},
        {"include_minus_mkn": False},
        {"eps": 1e-2},
        {"mich": True},
    ],
)
def test_missing_options_of_a_call_are_errors(options):
    with pytest.raises(ValueError, match="is not available"):
        generate(*STRONG_FIELD, **options)
