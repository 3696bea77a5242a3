"""Quoted values are outputs of FastEMRIWaveforms 2.2.1 (MIT licence)."""

from importlib import import_module

import numpy as np
import pytest

import kerrspiral as ks
from kerrspiral.few import EMRIInspiral, KerrEccEqFlux
from kerrspiral.few.utils.geodesic import get_fundamental_frequencies

PHASES = {"Phi_phi0": 1.0, "Phi_theta0": 2.0, "Phi_r0": 3.0}
YEAR = 31558149.7635456
DOMAIN = ks.Table().info()

# FEW interpolates its Schwarzschild fluxes from a bicubic table, whose error sets this.
FLUX_ERROR = 2e-5

# (p0, e0), options, and the last (t, p, e, x, Phi_phi, Phi_theta, Phi_r) of SchwarzEccFlux for 1e6 + 30.
ENDS = [
    ((12, 0.4), {"T": 1.0}, [YEAR, 9.54189508, 0.28589906, 1, 154007.1493, 154008.1493, 102303.1457]),
    ((10, 0.4), {"T": 4.0}, [14380649.88, 6.62635457, 0.26317729, 1, 100233.4068, 100234.4068, 54156.6468]),
    (
        (8, 0.2),
        {"T": 1.0, "integrate_backwards": True},
        [YEAR, 11.55979296, 0.33864383, 1, -183164.3486, -183163.3486, -114509.1865],
    ),
]

kerr = EMRIInspiral(func=KerrEccEqFlux)
schwarzschild = EMRIInspiral(func="SchwarzEccFlux")


@pytest.fixture(scope="module")
def theirs():
    return import_module("few.trajectory.inspiral").EMRIInspiral(func="SchwarzEccFlux")


@pytest.mark.parametrize(("start", "options", "end"), ENDS)
def test_ends_are_fews(start, options, end):
    ours = np.array(schwarzschild(1e6, 30, 0, *start, 1, **options, **PHASES))
    np.testing.assert_allclose(ours[:, 0], [0, *start, 1, 1, 2, 3], rtol=1e-10)
    # Below a gap of 0.3, FEW's de/dt is a few per cent from a direct solve, which shows in the last e.
    plunged = end[0] < YEAR
    compared = [0, 1, 3, 4, 5, 6] if plunged else slice(None)
    np.testing.assert_allclose(ours[compared, -1], np.array(end)[compared], rtol=FLUX_ERROR)
    assert (ours[1, -1] - 6 - 2 * ours[2, -1] == pytest.approx(0.1)) == plunged


@pytest.mark.peer
@pytest.mark.parametrize(
    "options",
    [
        {"T": 0.5, "upsample": True, "dt": 1e5},
        {"T": 2.0, "upsample": True, "dt": 7e6},
        {"T": 2.0, "upsample": True, "dt": 7e6, "fix_t": True},
        {"T": 0.5, "upsample": True, "new_t": np.array([1e6, 1e5, 1e7])},
        {"T": 0.5, "upsample": True, "dt": 1e5, "integrate_backwards": True},
        {"T": 1e-4, "DENSE_STEPPING": True, "dt": 100.0},
        {"T": 1e-4, "DENSE_STEPPING": True, "dt": 100.0, "in_coordinate_time": False},
    ],
)
def test_whole_arrays_against_few_itself(theirs, options):
    # This mass ratio tells the two mass conventions apart.
    arguments = (1e7, 5e3, 0.0, 12.0, 0.3, 1.0)
    ours = EMRIInspiral(func=type(theirs.func))(*arguments, **options, **PHASES)
    np.testing.assert_allclose(ours, theirs(*arguments, **options, **PHASES), rtol=FLUX_ERROR)


@pytest.mark.peer
def test_the_stopping_gaps_are_those_of_few_itself(theirs):
    assert schwarzschild.separatrix_buffer_dist == theirs.separatrix_buffer_dist
    # An instance of the Kerr model would need a large data file, but this property uses no instance.
    their_gap = import_module("few.trajectory.ode").KerrEccEqFlux.separatrix_buffer_dist.fget(None)
    assert kerr.separatrix_buffer_dist == max(their_gap, DOMAIN["gap"][0])


@pytest.mark.parametrize(
    ("x0", "end"), [(1, [10695.46, 10682.99, 10176.85]), (-1, [-10716.95, 10732.24, 10138.94])]
)
def test_kerr_phases_are_those_of_fews_pn5_in_the_weak_field(x0, end):
    ours = np.array(kerr(1e6, 30, 0.3, 60, 0.4, x0, T=1, **PHASES))
    assert ours[3:, 0].tolist() == [x0, x0, 2, 3]
    np.testing.assert_allclose(ours[4:, -1], end, atol=0.01)


def test_the_polar_phase_integrates_its_frequency_down_to_the_plunge():
    t, p, e, _, _, polar, radial = kerr(1e6, 30, 0.9, 7, 0.5, 1, T=4)
    fine = np.interp(np.linspace(0, len(t) - 1, 50_001), np.arange(len(t)), t)
    _, p, e, _, _, _, radial = kerr(1e6, 30, 0.9, 7, 0.5, 1, T=4, upsample=True, new_t=fine)
    _, omega_theta, omega_r = get_fundamental_frequencies(0.9, p, e, 1)
    ratio = omega_theta / omega_r
    assert polar[-1] == pytest.approx(np.sum((ratio[1:] + ratio[:-1]) / 2 * np.diff(radial)), abs=1e-2)
    assert p[-1] - ks.separatrix(0.9, e[-1]) == pytest.approx(kerr.separatrix_buffer_dist)


def test_chi2_adds_the_shifts_by_keyword_or_position():
    arguments = (1e6, 30, 0.3, 11, 0.4, 1)
    shifts = ks.inspirals(*arguments[:5], duration=0.5, match="orbit", mass_ratio="symmetric")
    plain, spinning = np.array(kerr(*arguments, T=0.5)), np.array(kerr(*arguments, -0.5, T=0.5))
    np.testing.assert_array_equal(spinning, kerr(*arguments, chi2=-0.5, T=0.5))
    np.testing.assert_allclose(spinning[:, 0], plain[:, 0], rtol=1e-14)
    expected = [-0.5 * shifts[f"delta_{name}"] for name in ("p", "e", "phase_phi", "phase_r")]
    # The difference between opposite spins has no term of second order.
    opposite = np.array(kerr(*arguments, 0.5, T=0.5))
    np.testing.assert_allclose((spinning - opposite)[[1, 2, 4, 6], -1] / 2, expected, rtol=1e-5)


@pytest.mark.parametrize("chi2", [-1, 1])
def test_a_spinning_body_ends_above_its_own_separatrix_and_runs_backwards_from_there(chi2):
    t, p, e, _, *phases = kerr(1e6, 100, 0.9, 10, 0.4, 1, T=10, chi2=chi2)
    sigma = chi2 * 100 / (1e6 + 100)
    edge = ks.orbit(0.9, p[-1], e[-1], sigma=sigma)["separatrix"]
    assert p[-1] - edge == pytest.approx(kerr.separatrix_buffer_dist, abs=1e-7)
    assert (np.diff(p) < 0).all()
    assert (np.diff(phases) > 0).all()
    batch = ks.inspirals(1e6, 100, 0.9, 10, 0.4, match="orbit", mass_ratio="symmetric", gap=0.002)
    assert t[-1] - batch["t"] == pytest.approx(chi2 * batch["plunge_delta_t"], rel=1e-3)
    back = kerr(1e6, 100, 0.9, p[-1], e[-1], 1, T=t[-1] / YEAR, chi2=chi2, integrate_backwards=True)
    np.testing.assert_allclose(np.array(back)[:3, -1], [t[-1], 10, 0.4], rtol=1e-9)


@pytest.mark.parametrize(("x0", "chi2", "years"), [(1, 0, 0.5), (-1, 0.9, 0.2), (1, 0, 9)])
def test_backwards_retraces_forwards(x0, chi2, years):
    t, p, e, _, phi, theta, r = kerr(1e6, 30, 0.3, 11, 0.4, x0, chi2, T=years)
    phases = {"Phi_phi0": x0 * phi[-1], "Phi_theta0": theta[-1], "Phi_r0": r[-1]}
    back = kerr(1e6, 30, 0.3, p[-1], e[-1], x0, chi2, T=t[-1] / YEAR, integrate_backwards=True, **phases)
    np.testing.assert_allclose(np.array(back)[:4, -1], [t[-1], 11, 0.4, x0], rtol=1e-8)
    np.testing.assert_allclose(np.array(back)[4:, -1], 0, atol=1e-3)


def test_backwards_stops_at_the_edge_of_the_table():
    t, _, e, *_ = kerr(1e5, 50, 0, 9, 0.7, 1, T=10, integrate_backwards=True)
    assert t[-1] < YEAR
    assert e[-1] == pytest.approx(DOMAIN["e"][1])


def test_the_kerr_model_stops_where_fews_does_or_where_the_table_ends():
    gap = max(0.002, DOMAIN["gap"][0])
    _, p, e, *_ = kerr(1e6, 30, 0.5, 7, 0.3, 1, T=4)
    assert p[-1] - ks.separatrix(0.5, e[-1]) == pytest.approx(gap)
    # Everything else keeps the default gap.
    end = ks.inspirals(1e6, 30, 0.5, 7, 0.3)
    assert end["p"] - ks.separatrix(0.5, float(end["e"])) == pytest.approx(0.01)


@pytest.mark.parametrize("x0", [1, -1])
def test_the_limits_on_a_and_e_are_the_tables(x0):
    a = DOMAIN["a"][1]
    e0 = DOMAIN["e"][1]
    arrays = np.array(kerr(1e6, 30, a, 13, e0, x0, T=100))
    assert np.isfinite(arrays).all()
    _, p, e, *_ = arrays[:, -1]
    assert p - ks.separatrix(x0 * a, e) == pytest.approx(kerr.separatrix_buffer_dist)
    with pytest.raises(ValueError, match=f"^a = .*{a}"):
        kerr(1e6, 30, a + 1e-4, 13, e0, x0)
    with pytest.raises(ValueError, match=f"^e0 = .*{e0}"):
        kerr(1e6, 30, a, 13, e0 + 1e-4, x0)


@pytest.mark.parametrize(
    "options",
    [
        {"err": 1e-13, "max_init_len": 10000, "use_rk4": False},
        {"force_backend": "cpu", "buffer_length": 10, "DENSE_STEPPING": 0},
        {"force_backend": "cuda12x", "integrate_constants_of_motion": True, "rootfind_separatrix": False},
    ],
)
def test_options_that_cannot_matter_are_taken_by_the_constructor_and_the_call(options):
    system = (1e6, 30, 0.5, 9, 0.4, 1)
    np.testing.assert_array_equal(
        EMRIInspiral(func=KerrEccEqFlux, **options)(*system, **options), kerr(*system)
    )


def test_a_negative_spin_is_the_mirror_image_of_a_retrograde_orbit():
    mirror = np.array([1, 1, 1, -1, -1, 1, 1])[:, None]
    for a in [0.7, -0.7]:
        np.testing.assert_array_equal(kerr(1e6, 30, a, 11, 0.4, -1), mirror * kerr(1e6, 30, -a, 11, 0.4, 1))


def test_max_step_size_bounds_the_steps():
    assert np.diff(kerr(1e6, 30, 0, 12, 0.4, 1, max_step_size=1e4)[0]).max() <= 1e4


def test_the_schwarzschild_model_says_that_it_drops_the_spin():
    with pytest.warns(UserWarning, match="is taken as 0"):
        dropped = schwarzschild(1e6, 30, 0.1, 12, 0.4, 1)
    np.testing.assert_array_equal(dropped, schwarzschild(1e6, 30, 0, 12, 0.4, 1))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"x0": 0.5}, "not equatorial"),
        ({"err": -1}, "err = -1 is not allowed"),
        ({"colour": 1}, "colour is not available"),
        ({"new_t": np.zeros(1)}, "add upsample=True"),
        ({"T": np.nan}, "T = nan"),
        ({"p0": 6}, "p0 = 6"),
        ({"p0": 6, "integrate_backwards": True}, "p0 = 6"),
        ({"e0": 0.95, "integrate_backwards": True}, "e0 = 0.95"),
        ({"p0": 6.8 + KerrEccEqFlux.gap, "integrate_backwards": True, "chi2": -1}, "with chi2 = -1"),
        ({"dt": 1e-6, "upsample": True}, "over the limit"),
    ],
)
def test_what_is_missing_or_wrong_is_an_error(change, message):
    with pytest.raises(ValueError, match=message):
        kerr(**{"m1": 1e6, "m2": 30, "a": 0, "p0": 12, "e0": 0.4, "x0": 1} | change)


@pytest.mark.parametrize(
    "options",
    [
        {"func": "PN5"},
        {"func": type("Modified", (KerrEccEqFlux,), {})},
        {"func": type("KerrEccEqFlux", (KerrEccEqFlux,), {})},
        {"func": KerrEccEqFlux, "enforce_schwarz_sep": True},
        {"func": KerrEccEqFlux, "integrate_backwards": True},
        {"func": KerrEccEqFlux, "integrate_constants_of_motion": True, "convert_to_pex": False},
    ],
)
def test_missing_models_are_errors(options):
    with pytest.raises(ValueError, match="is not available"):
        EMRIInspiral(**options)
