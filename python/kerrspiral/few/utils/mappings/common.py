"""The masses of `few.utils.mappings.common`."""

import numpy as np

from ...._types import Reals

_Masses = float | Reals


def m1m2_to_muM(m1: _Masses, m2: _Masses) -> tuple[_Masses, _Masses]:
    """The reduced and the total mass."""
    return m1 * m2 / (m1 + m2), m1 + m2


def muM_to_m1m2(mu: _Masses, M: _Masses) -> tuple[_Masses, _Masses]:
    """The larger and the smaller mass, from the reduced and the total one."""
    if not np.all((mu > 0) & (4 * mu <= M)):
        raise ValueError(f"mu = {mu} is out of range: it must be above 0 and at most M/4 = {M / 4}")
    m1 = M * (1 + np.sqrt(1 - 4 * mu / M)) / 2
    return m1, mu * M / m1
