"""The polar phase. An equatorial orbit does not depend on it, so the engine leaves it out."""

import numpy as np
from numpy.polynomial import chebyshev

from .._types import Reals
from ._path import Path

_PANELS = 32
_NODES = 12
# The arithmetic-geometric mean doubles its digits with each step.
_MEAN_STEPS = 10


def polar_to_radial(a: float, p: Reals, e: Reals) -> Reals:
    """Ω_θ/Ω_r of equatorial geodesics, which is the ratio of their frequencies in Mino time."""
    # x = J_z − aE solves a quadratic in x², taken in the form that has no cancellation.
    w = 1 - e * e
    half_linear = (p * p - (3 + e * e - a * a) * p + a * a * (1 + 3 * e * e)) / p
    quartic = p**4 - 4 * p**3 + 2 * (2 * w + (1 + e * e) * a * a) * p * p - 4 * a * a * w * p + a**4 * w * w
    x_squared = (p - a * a) ** 2 / (half_linear + 2 * a * np.sqrt(quartic / p**3))
    binding = w / p * (1 - x_squared * w / (p * p))
    momentum = np.sqrt(x_squared) + a * np.sqrt(1 - binding)
    outer, inner = p / (1 - e), p / (1 + e)
    third = 2 * x_squared / (binding * outer * inner)
    high, low = np.sqrt(inner * (outer - third)), np.sqrt(outer * (inner - third))
    for _ in range(_MEAN_STEPS):
        high, low = (high + low) / 2, np.sqrt(high * low)
    ratio: Reals = np.sqrt(momentum**2 / binding + a * a) / high
    return ratio


def polar_lead(path: Path, seconds: Reals) -> Reals:
    """Φ_θ − Φ_φ of the non-spinning inspiral at ascending times."""
    a, lead = path.columns["a"], np.zeros(len(seconds))
    if a == 0:
        return lead
    edges, nodes = path.knots(_PANELS + 1), chebyshev.chebpts1(_NODES)
    half_widths = np.diff(edges) / 2
    middles = edges[:-1] + half_widths
    states = path.at((middles[:, None] + half_widths[:, None] * nodes).ravel())
    rates = 2 * np.pi * (states["f_r"] * polar_to_radial(a, states["p"], states["e"]) - states["f_phi"])
    series = chebyshev.chebfit(nodes, rates.reshape(_PANELS, _NODES).T * half_widths, _NODES - 1)
    integrals = chebyshev.chebint(series, lbnd=-1)
    # Every Chebyshev polynomial is 1 at the end of its panel.
    integrals[0, 1:] += np.cumsum(integrals.sum(axis=0))[:-1]
    panels = np.searchsorted(edges[1:-1], seconds)
    x, behind = (seconds - middles[panels]) / half_widths[panels], np.zeros(len(seconds))
    # Clenshaw's recurrence, with each time's own coefficients.
    for coefficients in integrals[:0:-1]:
        lead, behind = coefficients[panels] + 2 * x * lead - behind, lead
    total: Reals = integrals[0, panels] + x * lead - behind
    return total
