"""The polar phase. FEW returns it, but an equatorial orbit does not depend on it, so the engine has none."""

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import NDArray

from .._types import Reals
from ._path import Path

# The phase is integrated over this many panels of time, by a Chebyshev series through this many nodes.
# A test compares the result with a sum over 200,000 steps.
_PANELS = 32
_NODES = 12
# The arithmetic-geometric mean doubles its digits with each step, so this many reach full precision.
_MEAN_STEPS = 10


def polar_to_radial(a: float, p: Reals, e: Reals) -> Reals:
    """Ω_θ/Ω_r of equatorial geodesics, which is the ratio of their frequencies Υ in Mino time.

    At σ = 0, the right side of theory (1.4) is (1 − E²) r (r₂ − r)(r − r₁)(r − r₃). Its period is an
    elliptic integral, which we take as an arithmetic-geometric mean:

        Υ_r = √(1 − E²) AGM(√(r₁(r₂ − r₃)), √(r₂(r₁ − r₃))),    Υ_θ = √(J_z² + a²(1 − E²)).
    """
    x_squared = _x_squared(a, p, e)
    one_minus_e2 = 1 - e * e
    # This is 1 − E².
    binding = one_minus_e2 / p * (1 - x_squared * one_minus_e2 / (p * p))
    angular_momentum = np.sqrt(x_squared) + a * np.sqrt(1 - binding)
    r1 = p / (1 + e)
    r2 = p / (1 - e)
    r3 = 2 * x_squared / (binding * r2 * r1)
    # The factor √(1 − E²) is divided out of both frequencies.
    radial = _arithmetic_geometric_mean(np.sqrt(r1 * (r2 - r3)), np.sqrt(r2 * (r1 - r3)))
    polar = np.sqrt(angular_momentum**2 / binding + a * a)
    ratio: Reals = polar / radial
    return ratio


def _x_squared(a: float, p: Reals, e: Reals) -> Reals:
    """The square of x = J_z − aE, theory (1.2) at σ = 0.

    The conditions at the two turning points, theory (1.6), give a quadratic equation for x². This form of
    its root has no cancellation.
    """
    w = 1 - e * e
    half_linear = (p * p - (3 + e * e - a * a) * p + a * a * (1 + 3 * e * e)) / p
    quartic = p**4 - 4 * p**3 + 2 * (2 * w + (1 + e * e) * a * a) * p * p - 4 * a * a * w * p + a**4 * w * w
    root: Reals = (p - a * a) ** 2 / (half_linear + 2 * a * np.sqrt(quartic / p**3))
    return root


def _arithmetic_geometric_mean(high: Reals, low: Reals) -> Reals:
    for _ in range(_MEAN_STEPS):
        high, low = (high + low) / 2, np.sqrt(high * low)
    return high


def polar_minus_azimuthal(path: Path, seconds: Reals) -> Reals:
    """Φ_θ − Φ_φ at ascending times. Ω_θ/Ω_r is that of the geodesic with the same gap."""
    a = path.columns["a"]
    if a == 0 and path.columns["chi2"] == 0:
        return np.zeros(len(seconds))
    edges = path.crowded_times(_PANELS + 1)
    half_widths = np.diff(edges) / 2
    middles = edges[:-1] + half_widths
    nodes = chebyshev.chebpts1(_NODES)
    node_times = middles[:, None] + half_widths[:, None] * nodes
    states = path.at(node_times.ravel())
    f_theta = states["f_r"] * polar_to_radial(a, path.geodesic_p(states), states["e"])
    rates = 2 * np.pi * (f_theta - states["f_phi"])

    # Each column of these arrays is one panel, on which the variable runs from −1 to 1.
    series = chebyshev.chebfit(nodes, rates.reshape(_PANELS, _NODES).T * half_widths, _NODES - 1)
    integrals = np.asarray(chebyshev.chebint(series, lbnd=-1), np.float64)
    # Every Chebyshev polynomial is 1 at the end of its panel, so a panel adds the sum of its coefficients.
    phases_at_ends = np.cumsum(integrals.sum(axis=0))
    integrals[0, 1:] += phases_at_ends[:-1]

    panels = np.searchsorted(edges[1:-1], seconds)
    return _clenshaw(integrals, panels, (seconds - middles[panels]) / half_widths[panels])


def _clenshaw(series: Reals, columns: NDArray[np.intp], x: Reals) -> Reals:
    """The sum of a Chebyshev series at each x, with the coefficients in that x's own column of `series`.

    NumPy's `chebval` would need a copy of all the coefficients for each x.
    """
    newer = np.zeros(len(x))
    older = np.zeros(len(x))
    for coefficients in series[:0:-1]:
        newer, older = coefficients[columns] + 2 * x * newer - older, newer
    total: Reals = series[0, columns] + x * newer - older
    return total
