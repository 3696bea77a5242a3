"""From FEW's ecliptic angles to the source frame, and back."""

import math

# FEW's source frame puts the observer at this azimuth.
OBSERVER_AZIMUTH = -math.pi / 2
# An axis whose eastward part is at most this counts as lying in the source's meridian.
_IN_MERIDIAN = 1e-10


def viewing_angle(qS: float, phiS: float, qK: float, phiK: float) -> float:
    """The angle between the axis (qK, phiK) and the line from a source at (qS, phiS) to the observer."""
    along, south, east = _axis_on_sky(qS, phiS, qK, phiK)
    return math.atan2(math.hypot(south, east), -along)


def polarisation_turn(qS: float, phiS: float, qK: float, phiK: float) -> complex:
    """The factor that takes h₊ − i h× from the source's polarisation basis to the ecliptic one."""
    _, south, east = _axis_on_sky(qS, phiS, qK, phiK)
    # This is also FEW's choice for an axis along the line of sight, where the angle has no limit.
    if abs(east) <= _IN_MERIDIAN:
        return -1
    return (complex(-east, south) / math.hypot(south, east)) ** 2


def _axis_on_sky(qS: float, phiS: float, qK: float, phiK: float) -> tuple[float, float, float]:
    """The axis in the basis (e_r, e_θ, e_φ) at the source's place on the sky."""
    in_meridian = math.sin(qK) * math.cos(phiK - phiS)
    up = math.cos(qK)
    along = math.sin(qS) * in_meridian + math.cos(qS) * up
    south = math.cos(qS) * in_meridian - math.sin(qS) * up
    east = math.sin(qK) * math.sin(phiK - phiS)
    return along, south, east
