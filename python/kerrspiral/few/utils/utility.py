"""The names of `few.utils.utility`. Older scripts take those of `few.utils.geodesic` from here too."""

from .._durations import get_at_t, get_m2_at_t, get_p_at_t
from .._geodesics import get_fundamental_frequencies, get_kerr_geo_constants_of_motion, get_separatrix
from .._overlap import get_mismatch, get_overlap

__all__ = [
    "get_at_t",
    "get_fundamental_frequencies",
    "get_kerr_geo_constants_of_motion",
    "get_m2_at_t",
    "get_mismatch",
    "get_overlap",
    "get_p_at_t",
    "get_separatrix",
]
