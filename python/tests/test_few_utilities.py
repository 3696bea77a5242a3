"""Quoted values are outputs of FastEMRIWaveforms 2.2.1 (MIT licence)."""

from importlib import import_module

import numpy as np
import pytest

from kerrspiral.few.trajectory.inspiral import EMRIInspiral
from kerrspiral.few.trajectory.ode import KerrEccEqFlux, SchwarzEccFlux
from kerrspiral.few.trajectory.ode.base import get_ode_properties
from kerrspiral.few.utils import constants, geodesic
from kerrspiral.few.utils.utility import get_m2_at_t, get_mismatch, get_overlap, get_p_at_t

# (a, p, e, x), and then p_s, Ω_φ, Ω_θ, Ω_r, E and L_z.
GEODESICS = np.array(
    [
        [0.9, 6, 0.5, 1, 2.833236367, 0.04718898611, 0.04251805203, 0.03031914268, 0.940917784, 2.838129622],
        [0.9, 11, 0.5, -1, 10.07897197, -0.0226215939, 0.0241271292, 0.01032115555, 0.971301719, -4.36692683],
        [-0.9, 11, 0.5, 1, 10.07897197, 0.02262159391, 0.02412712916, 0.01032115555, 0.971301719, 4.36692683],
        [-0.5, 8, 0, -1, 4.23300253, -0.04323872398, 0.0415481257, 0.02785654399, 0.9438344787, -3.318255917],
        [0.99, 2.1, 0, 1, 1.454497938, 0.2479427498, 0.1498912277, 0.06953696451, 0.791401705, 1.757817497],
        [0, 9, 0.3, -1, 6.6, -0.03387356843, 0.03387356843, 0.0194080788, 0.956272767, -3.702105314],
    ]
)
kerr = EMRIInspiral(func=KerrEccEqFlux)
schwarzschild = EMRIInspiral(func=SchwarzEccFlux)


def all_of_geodesic(module, a, p, e, x):
    frequencies = module.get_fundamental_frequencies(a, p, e, x)
    return [
        module.get_separatrix(a, e, x),
        *frequencies,
        *module.get_kerr_geo_constants_of_motion(a, p, e, x),
    ]


def test_geodesics_are_fews_for_numbers_and_for_arrays():
    arrays = np.transpose(all_of_geodesic(geodesic, *GEODESICS.T[:4]))
    np.testing.assert_allclose(arrays[:, :6], GEODESICS[:, 4:], rtol=3e-9)
    assert not arrays[:, 6].any()
    assert all_of_geodesic(geodesic, 0.9, 6, 0.5, 1) == arrays[0].tolist()
    assert geodesic.get_separatrix(0, np.zeros((2, 3)), 1).shape == (2, 3)
    assert geodesic.get_fundamental_frequencies(0, [], 0, 1)[2].shape == (0,)


@pytest.mark.peer
def test_geodesics_and_constants_against_few_itself():
    random = np.random.default_rng(5)
    a, gap, e = random.uniform([-0.999, 0.01, 0.01], [0.999, 20, 0.9], (200, 3)).T
    x = random.choice([-1.0, 1.0], 200)
    orbits = (a, geodesic.get_separatrix(a, e, x) + gap, e, x)
    theirs = all_of_geodesic(import_module("few.utils.geodesic"), *orbits)
    np.testing.assert_allclose(all_of_geodesic(geodesic, *orbits), theirs, rtol=1e-7, atol=1e-12)
    for name, value in vars(import_module("few.utils.constants")).items():
        if not name.startswith("_"):
            assert getattr(constants, name) == pytest.approx(value, rel=1e-15, abs=0), name


def test_p0_and_m2_for_a_duration_are_fews():
    # FEW's de/dt near the plunge limits the agreement.
    assert get_p_at_t(schwarzschild, 1.5, [1e6, 50, 0, 0.7, 1]) == pytest.approx(13.0594173, rel=2e-5)
    assert get_m2_at_t(schwarzschild, 1.5, [1e6, 0, 10, 0.7, 1]) == pytest.approx(9.810595, rel=2e-5)


@pytest.mark.parametrize("years", [1e-4, 2.0, 300.0])
@pytest.mark.parametrize(
    ("a", "e0", "x0", "chi2"), [(0.999, 0.9, 1, 0), (0.9, 0, -1, -1), (-0.3, 0.4, -1, 1)]
)
def test_the_inspiral_then_plunges_at_that_time(a, e0, x0, chi2, years):
    p0 = get_p_at_t(kerr, years, [1e6, 30, a, e0, x0, chi2])
    assert p0 == get_p_at_t(kerr, years, [1e6, 30, a, e0, x0], traj_kwargs={"chi2": chi2, "upsample": True})
    end = kerr(1e6, 30, a, p0, e0, x0, chi2, T=1000)[0][-1]
    assert end == pytest.approx(years * constants.YRSID_SI, rel=1e-8)
    assert get_m2_at_t(kerr, years, [1e6, a, p0, e0, x0, chi2], bounds=[25, None]) == pytest.approx(
        30, rel=1e-7
    )


@pytest.mark.parametrize(("trajectory", "a", "x"), [(schwarzschild, 0, 1), (kerr, 0.9, 1), (kerr, 0.9, -1)])
def test_a_model_runs_between_its_limits_and_not_beyond(trajectory, a, x):
    model = trajectory.func
    least, largest = model.min_p(0.2, x, a), model.max_p(0.2, x, a)
    assert least == pytest.approx(geodesic.get_separatrix(a, 0.2, x) + model.separatrix_buffer_dist)
    assert model.max_e(least, x, a) == pytest.approx(0.2)
    assert model.max_e(largest, x, a) == 0.9
    for p0 in [least + 1e-6, largest]:
        assert trajectory(1e6, 10, a, p0, 0.2, x)[1][0] == pytest.approx(p0)
    for p0 in [least - 1e-6, largest + 1e-6]:
        with pytest.raises(ValueError, match="p0 = "):
            trajectory(1e6, 10, a, p0, 0.2, x)


def test_the_rates_are_fews_and_those_of_the_trajectory():
    model = SchwarzEccFlux()
    model.add_fixed_parameters(1e6, 10, 0)
    theirs = [-0.01777172370, -0.0007792815004, 0, 0.02864706354, 0.02864706354, 0.01804093238]
    np.testing.assert_allclose(model([10, 0.3, 1]), theirs, rtol=2e-6)
    assert get_ode_properties(model)["background"] == "Schwarzschild"

    model = KerrEccEqFlux()
    model.add_fixed_parameters(1e6, 10, 0.9)
    t, *arrays = kerr(1e6, 10, 0.9, 12, 0.3, -1, T=1e-6, in_coordinate_time=False)
    slopes = [(array[-1] - array[0]) / t[-1] for array in arrays]
    np.testing.assert_allclose(slopes, model([12, 0.3, -1]) * np.repeat([model.massratio, 1], 3), rtol=1e-5)


def test_the_overlap_is_the_cosine_of_a_shift_in_phase():
    strain = 1e-22 * np.exp(0.1j * np.arange(500))
    assert get_overlap(strain.astype(np.complex64), 3 * strain * np.exp(1j)) == pytest.approx(np.cos(1))
    with pytest.warns(UserWarning, match="the first 400"):
        assert get_mismatch(strain, -strain[:400]) == pytest.approx(2)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: geodesic.get_separatrix(0.9, 0.1, 0.5), "x = 0.5 is not equatorial"),
        (lambda: geodesic.get_fundamental_frequencies(0.9, [12, 9], 0.5, -1), "p = 9 plunges"),
        (lambda: get_p_at_t(kerr, 1e9, [1e6, 10, 0.5, 0.1, 1]), "every inspiral is shorter"),
        (lambda: get_p_at_t(kerr, 1, [1e6, 10, 0.5, 0.1, 1], bounds=[20, None]), "every inspiral is longer"),
        (lambda: get_p_at_t(kerr, np.nan, [1e6, 10, 0.5, 0.1, 1]), "t_out = nan"),
        (lambda: get_mismatch(np.zeros(3), np.ones(3)), "time_series_1 has the norm 0"),
        (lambda: kerr.func.min_p(0.95), "e = 0.95 is outside"),
        (lambda: kerr.func.max_e(5), "p = 5 is out of range"),
        (lambda: KerrEccEqFlux()([10, 0.1, 1]), "add_fixed_parameters"),
        (lambda: type("Modified", (KerrEccEqFlux,), {})(), "by a subclass"),
    ],
)
def test_what_is_wrong_is_an_error(call, message):
    with pytest.raises(ValueError, match=message):
        call()
