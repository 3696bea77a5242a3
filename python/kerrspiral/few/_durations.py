"""The value of one parameter at which an inspiral lasts for a given time."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from .._native import YEAR_SECONDS
from .._orbits import orbit
from ._arguments import require_positive, secondary_spin
from ._roots import find_root
from ._trajectory import EMRIInspiral

# FEW's defaults, which are those of SciPy's `brentq`.
_XTOL = 2e-12
_RTOL = 8.881784197001252e-16
_LIGHTEST_SECONDARY = 0.1
# The separatrix of a trajectory is linear in the spin σ. It lies within this many σ² of the exact one.
_SECOND_ORDER_SHIFT = 30

_Bounds = Sequence[float | None] | None


def get_at_t(
    traj_module: Callable[..., Any],
    traj_args: Sequence[float],
    bounds: Sequence[float],
    t_out: float,
    index_of_interest: int,
    traj_kwargs: Mapping[str, Any] | None = None,
    xtol: float = _XTOL,
    rtol: float = _RTOL,
) -> float:
    """The argument within `bounds` with which the inspiral plunges after `t_out` years.

    Args:
        traj_module: An `EMRIInspiral`.
        traj_args: Its positional arguments, without the one that is sought.
        bounds: The least and the largest value.
        t_out: The time to the plunge.
        index_of_interest: The place of the argument that is sought.
        traj_kwargs: Its keywords.
        xtol: The absolute tolerance of the result.
        rtol: The relative tolerance.

    Raises:
        ValueError: No value within the bounds gives that time.
    """
    excess = _excess_time(traj_module, traj_args, t_out, index_of_interest, traj_kwargs)
    low, high = bounds
    root = find_root(excess, low, high, xtol, rtol)
    if root is None:
        length = "longer" if excess(low) > 0 else "shorter"
        raise ValueError(
            f"t_out = {t_out} years is not reached: from {low} to {high} every inspiral is {length}"
        )
    return root


def get_p_at_t(
    traj_module: EMRIInspiral,
    t_out: float,
    traj_args: Sequence[float],
    index_of_p: int = 3,
    index_of_a: int = 2,
    index_of_e: int = 4,
    index_of_x: int = 5,
    bounds: _Bounds = None,
    lower_bound_buffer: float = 1e-6,
    upper_bound_maximum: float = 1e6,
    *,
    traj_kwargs: Mapping[str, Any] | None = None,
    xtol: float = _XTOL,
    rtol: float = _RTOL,
) -> float:
    """The p0 from which the inspiral plunges after `t_out` years. See `get_at_t` for the other keywords.

    `traj_args` is [m1, m2, a, e0, x0], and may go on with `chi2`. The indices count p0 too. A bound that is
    not given is the model's own.
    """
    arguments = [*traj_args[:index_of_p], 0.0, *traj_args[index_of_p:]]
    m1, m2 = arguments[:2]
    a, e0, x0 = (arguments[index] for index in (index_of_a, index_of_e, index_of_x))
    least, largest = traj_module.bounds_p0(e0, x0, a)
    chi2 = secondary_spin(tuple(arguments[6:]), (traj_kwargs or {}).get("chi2"))
    if chi2 != 0:
        sigma = chi2 * m2 / (m1 + m2)
        own, plain = (orbit(x0 * traj_module.func.spin(a), largest, e0, sigma=spin) for spin in (sigma, 0.0))
        shift = own["separatrix"] - plain["separatrix"]
        least += shift + _SECOND_ORDER_SHIFT * sigma**2
        largest += shift - _SECOND_ORDER_SHIFT * sigma**2
    low, high = _filled(bounds, least, min(largest, upper_bound_maximum))
    return get_at_t(
        traj_module, traj_args, [low + lower_bound_buffer, high], t_out, index_of_p, traj_kwargs, xtol, rtol
    )


def get_m2_at_t(
    traj_module: EMRIInspiral,
    t_out: float,
    traj_args: Sequence[float],
    index_of_m2: int = 1,
    bounds: _Bounds = None,
    *,
    traj_kwargs: Mapping[str, Any] | None = None,
    xtol: float = _XTOL,
    rtol: float = _RTOL,
) -> float:
    """The m2 with which the inspiral plunges after `t_out` years. See `get_at_t` for the other keywords.

    `traj_args` is [m1, a, p0, e0, x0], and may go on with `chi2`. The bounds are 0.1 and m1 by default.
    """
    low, high = _filled(bounds, _LIGHTEST_SECONDARY, traj_args[0])
    require_positive("the least m2", low, "solar masses")
    excess = _excess_time(traj_module, traj_args, t_out, index_of_m2, traj_kwargs)
    # A spinning body as heavy as the primary cannot run, so the search goes no higher than it must.
    enough = low
    while enough < high and excess(enough) > 0:
        enough *= 2
    return get_at_t(
        traj_module, traj_args, [low, min(2 * enough, high)], t_out, index_of_m2, traj_kwargs, xtol, rtol
    )


def _excess_time(
    trajectory: Callable[..., Any],
    arguments: Sequence[float],
    years: float,
    index: int,
    keywords: Mapping[str, Any] | None,
) -> Callable[[float], float]:
    """By what share an inspiral outlasts `years`, as a function of one argument. It is at most 1."""
    require_positive("t_out", years, "years")
    # Options that choose the times of the samples would hide the time of the end.
    sampling = {"T": 2 * years, "in_coordinate_time": True, "DENSE_STEPPING": False, "upsample": False}
    options = {**(keywords or {}), **sampling, "new_t": None, "fix_t": False}

    def excess(value: float) -> float:
        t = trajectory(*arguments[:index], value, *arguments[index:], **options)[0]
        return float(t[-1]) / (years * YEAR_SECONDS) - 1

    return excess


def _filled(bounds: _Bounds, least: float, largest: float) -> tuple[float, float]:
    low, high = (None, None) if bounds is None else bounds
    return least if low is None else low, largest if high is None else high
