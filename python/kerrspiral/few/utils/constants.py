"""The constants of `few.utils.constants`, with the values that the engine uses."""

import math

from ..._native import GIGAPARSEC_SECONDS, SOLAR_MASS_SECONDS, YEAR_SECONDS

PI = math.pi
SPEED_OF_LIGHT = 299_792_458.0
"""In metres a second."""

YRSID_SI = ASTRONOMICAL_YEAR = YEAR_SECONDS
"""A sidereal year in seconds."""
MTSUN_SI = SOLAR_MASS_SECONDS
"""GM☉/c³ in seconds."""
MRSUN_SI = MTSUN_SI * SPEED_OF_LIGHT
"""GM☉/c² in metres."""
SUN_SCHWARZSCHILD_RADIUS = 2 * MRSUN_SI
"""In metres."""
GM_SUN = MTSUN_SI * SPEED_OF_LIGHT**3
"""In m³/s²."""
Gpc = GIGAPARSEC_SECONDS * SPEED_OF_LIGHT
"""A gigaparsec in metres."""
PARSEC = Gpc / 1e9
"""In metres."""
