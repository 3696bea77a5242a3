"""FEW's trajectory interface."""

import numpy as np

from .._native import SOLAR_MASS_SECONDS, YEAR_SECONDS
from .._types import Reals
from . import _models
from ._path import Path
from ._polar import polar_lead

_KNOTS = 129
_MOST_POINTS = 100_000_000


class EMRIInspiral:
    """An adiabatic trajectory, called like `few.trajectory.inspiral.EMRIInspiral`.

    Args:
        func: `KerrEccEqFlux` or `SchwarzEccFlux`: the class from here or from FEW, or its name.
        **options: FEW's other options, which are accepted at their defaults only.
    """

    def __init__(self, *, func: str | type, **options: object) -> None:
        self._model = _models.named("func", func, _models.TRAJECTORIES)
        _models.refuse_others(options, _models.INTEGRATOR_DEFAULTS)

    @property
    def separatrix_buffer_dist(self) -> float:
        """How far above the separatrix a trajectory stops."""
        return self._model.gap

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
            chi2: The secondary's spin along its orbital angular momentum, from -1 to 1. It shifts p, e,
                `Phi_phi` and `Phi_r` linearly, but not `Phi_theta` or the time of the end.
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
            **options: FEW's other options, which are accepted at their defaults only.
        """
        _models.refuse_others(options, _models.STEP_DEFAULTS)
        _models.require_equatorial(x0)
        _models.require_positive("T", T, "years")
        _models.require_positive("dt", dt, "seconds")
        if upsample and (DENSE_STEPPING or not in_coordinate_time):
            raise ValueError("upsample cannot be used with DENSE_STEPPING or in_coordinate_time=False")
        if not upsample and (new_t is not None or fix_t):
            raise ValueError("new_t and fix_t are used only for upsampling: add upsample=True")
        starts = np.array([x0 * Phi_phi0, Phi_theta0, Phi_r0], float)
        if not np.isfinite(starts).all():
            raise ValueError(f"the initial phases {Phi_phi0}, {Phi_theta0} and {Phi_r0} must be finite")

        system = {"m1": m1, "m2": m2, "a": x0 * self._model.spin(a)}
        system["chi2"] = _models.secondary_spin(extra, chi2)
        path = (Path.ending_at if integrate_backwards else Path.starting_at)(
            system, p0, e0, T, self._model.gap
        )
        unit = 1.0 if in_coordinate_time else (m1 + m2) * SOLAR_MASS_SECONDS
        end = path.seconds
        if upsample:
            t = _steps(int(T * YEAR_SECONDS / dt), dt) if new_t is None else _checked_times(new_t)
        elif DENSE_STEPPING:
            t = _steps(int(end / dt) + 1, dt).clip(max=end)
        else:
            t = end - path.knots(_KNOTS)[::-1] if integrate_backwards else path.knots(_KNOTS)
            if max_step_size is not None and max_step_size != np.inf:
                _models.require_positive("max_step_size", max_step_size, "time units")
                t = _subdivided(t, max_step_size * unit)

        inside = (t >= 0) & (t <= end)
        columns = np.zeros((6, len(t)))
        columns[:, inside] = _sample(path, t[inside], x0, integrate_backwards)
        columns[3:, inside] += starts[:, None]
        kept = int(inside.argmin()) if fix_t and not inside.all() else len(t)
        return (t[:kept] / unit, *columns[:, :kept])


def _sample(path: Path, t: Reals, x0: float, backwards: bool) -> Reals:
    """p, e, x and the three phases since t = 0, at times in any order."""
    t = np.append(t, 0.0)
    seconds, positions = np.unique(path.seconds - t if backwards else t, return_inverse=True)
    states = path.at(seconds)
    p, e, azimuthal, radial = (path.spinning(states, name) for name in ("p", "e", "phase_phi", "phase_r"))
    polar = states["phase_phi"] + polar_lead(path, seconds)
    columns = np.array([p, e, np.full_like(p, x0), x0 * azimuthal, polar, radial])[:, positions]
    columns[3:] -= columns[3:, -1:]
    return columns[:, :-1]


def _require_few(points: float) -> None:
    if points > _MOST_POINTS:
        raise ValueError(f"{points:.3g} points are over the limit of {_MOST_POINTS:.0e}: take larger steps")


def _steps(count: int, dt: float) -> Reals:
    _require_few(count)
    return np.arange(count, dtype=np.float64) * dt


def _subdivided(t: Reals, longest: float) -> Reals:
    parts = np.floor(np.diff(t) / longest) + 1
    _require_few(parts.sum())
    positions = np.append(0, np.cumsum(parts))
    return np.interp(np.arange(positions[-1] + 1), positions, t)


def _checked_times(new_t: Reals) -> Reals:
    t = np.array(new_t, float)
    if t.ndim != 1 or not np.isfinite(t).all():
        raise ValueError("new_t must be a one-dimensional array of finite times")
    return t
