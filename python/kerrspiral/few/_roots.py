"""The root of a function of one number."""

from collections.abc import Callable

# Bisection alone would reach rounding in fewer steps than this.
_MAX_STEPS = 200
_ROUNDING = 4e-16


def find_root(
    function: Callable[[float], float], low: float, high: float, xtol: float = 0.0, rtol: float = 0.0
) -> float | None:
    """A root between `low` and `high`, or None if the function has the same sign at both.

    The method is Chandrupatla's (Advances in Engineering Software 28, 145). It interpolates through the
    last three points where the parabola is monotonic, and bisects elsewhere.
    """
    newest, f_newest = high, function(high)
    other, f_other = low, function(low)
    if f_newest * f_other > 0:
        return None
    share = 0.5
    for _ in range(_MAX_STEPS):
        x = newest + share * (other - newest)
        f = function(x)
        if (f > 0) == (f_newest > 0):
            dropped, f_dropped = newest, f_newest
        else:
            dropped, f_dropped = other, f_other
            other, f_other = newest, f_newest
        newest, f_newest = x, f

        best, f_best = (newest, f_newest) if abs(f_newest) < abs(f_other) else (other, f_other)
        tolerance = xtol + max(rtol, _ROUNDING) * abs(best)
        width = abs(other - newest)
        if f_best == 0 or width <= 2 * tolerance:
            break
        place = (newest - other) / (dropped - other)
        height = (f_newest - f_other) / (f_dropped - f_other)
        share = 0.5
        if height**2 < place and (1 - height) ** 2 < 1 - place:
            share = f_newest / (f_other - f_newest) * f_dropped / (f_other - f_dropped)
            reach = (dropped - newest) / (other - newest)
            share += reach * f_newest / (f_dropped - f_newest) * f_other / (f_dropped - f_other)
        share = min(max(share, tolerance / width), 1 - tolerance / width)
    return best
