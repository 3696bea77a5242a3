"""FEW's trajectory interface."""

import math

import numpy as np

from .._native import SOLAR_MASS_SECONDS, YEAR_SECONDS
from .._types import Reals
from ._arguments import (
    ANYTHING,
    INTEGRATOR_DEFAULTS,
    STEP_DEFAULTS,
    look_up,
    require_defaults,
    require_equatorial,
    require_positive,
    secondary_spin,
)
from ._models import TRAJECTORIES, SchwarzEccFlux
from ._path import Path

# The seven arrays of this length fill 5.6 GB. A longer trajectory is taken for a mistake in `dt`.
_MAX_POINTS = 100_000_000
# Scripts give the constructor and the call the same dictionary. FEW's constructor ignores the options of a
# call, so any other value would not do what it says.
_OPTIONS = {**INTEGRATOR_DEFAULTS, **STEP_DEFAULTS}
_CONSTRUCTOR_OPTIONS = {
    **_OPTIONS,
    "DENSE_STEPPING": False,
    "integrate_backwards": False,
    "max_step_size": None,
}


class EMRIInspiral:
    """An adiabatic trajectory, called like `few.trajectory.inspiral.EMRIInspiral`.

    Args:
        func: `KerrEccEqFlux` or `SchwarzEccFlux`: the class from here or from FEW, or its name.
        **options: FEW's other options. Those that cannot change the result, such as `force_backend`, take
            any value, and the others only their defaults.
    """

    def __init__(self, *, func: str | type, **options: object) -> None:
        self._model = look_up("func", func, TRAJECTORIES)
        self.func = self._model()
        allowed = dict(_CONSTRUCTOR_OPTIONS)
        if self._model is SchwarzEccFlux:
            allowed["enforce_schwarz_sep"] = ANYTHING
        if not options.get("integrate_constants_of_motion"):
            allowed["convert_to_pex"] = ANYTHING
        require_defaults(options, allowed)

    @property
    def separatrix_buffer_dist(self) -> float:
        """How far above the separatrix a trajectory stops."""
        return self._model.gap

    def bounds_p0(self, e0: float, x0: float, a: float, integrate_backwards: bool = False) -> list[float]:
        """The range of p0 for a body without spin. A forward inspiral must start above the first value."""
        return [float(bound) for bound in self.func.bounds_p(e0, x0, a)]

    def __call__(
        self,
        m1: float,
        m2: float,
        a: float,
        p0: float,
        e0: float,
        x0: float,
        *extra: float,
        chi2: float | None = None,
        Phi_phi0: float = 0.0,
        Phi_theta0: float = 0.0,
        Phi_r0: float = 0.0,
        T: float = 1.0,
        dt: float = 10.0,
        integrate_backwards: bool = False,
        in_coordinate_time: bool = True,
        DENSE_STEPPING: bool = False,
        upsample: bool = False,
        new_t: Reals | None = None,
        fix_t: bool = False,
        max_step_size: float | None = None,
        **options: object,
    ) -> tuple[Reals, ...]:
        """The arrays (t, p, e, x, Phi_phi, Phi_theta, Phi_r), at 129 times that crowd towards the plunge.

        Args:
            m1: Mass of the primary in solar masses. The unit of p is M = m1 + m2.
            m2: Mass of the secondary.
            a: Spin of the primary.
            p0: Semi-latus rectum at t = 0.
            e0: Eccentricity at t = 0.
            x0: 1, or -1 for a retrograde orbit, on which `Phi_phi` falls from `-Phi_phi0`.
            *extra: `chi2`, if it is given by position.
            chi2: The secondary's spin along its orbital angular momentum, from -1 to 1. The trajectory
                is that body's own, to first order in its spin, and ends above its own separatrix.
            Phi_phi0: Azimuthal phase at t = 0.
            Phi_theta0: Polar phase at t = 0.
            Phi_r0: Radial phase at t = 0.
            T: The longest duration, in years.
            dt: Seconds between points with `DENSE_STEPPING` or `upsample`.
            integrate_backwards: Let t count into the past, until `T` or the edge of the table.
            in_coordinate_time: If false, t and `max_step_size` are in units of M, not seconds.
            DENSE_STEPPING: Return a point every `dt`, up to the end.
            upsample: Return a point every `dt` up to `T`, or at `new_t`, with zeros after the end.
            new_t: The times for `upsample`, in seconds.
            fix_t: With `upsample`, stop before the first of those zeros.
            max_step_size: Add points so that none are further apart than this.
            **options: FEW's other options, as for the constructor. `err` has no effect.
        """
        require_defaults(options, _OPTIONS)
        require_equatorial(x0)
        require_positive("T", T, "years")
        require_positive("dt", dt, "seconds")
        if upsample and (DENSE_STEPPING or not in_coordinate_time):
            raise ValueError("upsample cannot be used with DENSE_STEPPING or in_coordinate_time=False")
        if not upsample and (new_t is not None or fix_t):
            raise ValueError("new_t and fix_t are used only for upsampling: add upsample=True")
        initial_phases = (x0 * Phi_phi0, Phi_theta0, Phi_r0)
        if not all(map(math.isfinite, initial_phases)):
            raise ValueError(f"the initial phases {Phi_phi0}, {Phi_theta0} and {Phi_r0} must be finite")

        system = {"m1": m1, "m2": m2, "a": x0 * self._model.spin(a), "chi2": secondary_spin(extra, chi2)}
        find_path = Path.ending_at if integrate_backwards else Path.starting_at
        path = find_path(system, p0, e0, T, self._model.gap)
        end = path.seconds
        seconds_per_unit = 1.0 if in_coordinate_time else (m1 + m2) * SOLAR_MASS_SECONDS

        if new_t is not None:
            t = _checked_times(new_t)
        elif upsample:
            t = _equal_steps(int(T * YEAR_SECONDS / dt), dt)
        elif DENSE_STEPPING:
            t = _equal_steps(int(end / dt) + 1, dt).clip(max=end)
        else:
            t = path.crowded_times()
            if integrate_backwards:
                t = end - t[::-1]
            if max_step_size is not None and max_step_size != np.inf:
                require_positive("max_step_size", max_step_size, "time units")
                t = _subdivided(t, max_step_size * seconds_per_unit)

        if not upsample:
            return (t / seconds_per_unit, *_sample(path, t, x0, initial_phases, integrate_backwards))

        # As in FEW, every array but t is zero at the times that the inspiral does not reach.
        reached = (t >= 0) & (t <= end)
        if fix_t and not reached.all():
            length = int(reached.argmin())
            t, reached = t[:length], reached[:length]
        arrays = np.zeros((6, len(t)))
        arrays[:, reached] = _sample(path, t[reached], x0, initial_phases, integrate_backwards)
        return (t, *arrays)


def _sample(
    path: Path, t: Reals, x0: float, initial_phases: tuple[float, float, float], backwards: bool
) -> tuple[Reals, ...]:
    """p, e, x and the three phases, at times in any order."""
    if backwards:
        # The phases count from the end of the path, so that is sampled too, as the last time.
        t = np.append(path.seconds - t, path.seconds)
    states = path.at(t)
    azimuthal = states["phase_phi"]
    phases = [x0 * azimuthal, azimuthal + path.trajectory.polar_minus_azimuthal(t), states["phase_r"]]
    if backwards:
        states = states[:-1]
        phases = [phase[:-1] - phase[-1] for phase in phases]
    elements = (states["p"].copy(), states["e"].copy(), np.full(len(states), float(x0)))
    return (*elements, *map(np.add, phases, initial_phases))


def _check_length(points: float) -> None:
    if points > _MAX_POINTS:
        raise ValueError(f"{points:.3g} points are over the limit of {_MAX_POINTS:.0e}: take larger steps")


def _equal_steps(count: int, dt: float) -> Reals:
    _check_length(count)
    return np.arange(count, dtype=np.float64) * dt


def _subdivided(t: Reals, longest: float) -> Reals:
    """The times `t`, with each step cut into equal parts that are shorter than `longest`."""
    parts = np.floor(np.diff(t) / longest) + 1
    _check_length(parts.sum())
    positions = np.append(0, np.cumsum(parts))
    return np.interp(np.arange(positions[-1] + 1), positions, t)


def _checked_times(new_t: Reals) -> Reals:
    t = np.array(new_t, float)
    if t.ndim != 1 or not np.isfinite(t).all():
        raise ValueError("new_t must be a one-dimensional array of finite times")
    return t
