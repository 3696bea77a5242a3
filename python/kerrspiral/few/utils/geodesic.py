"""The names of `few.utils.geodesic`, for equatorial orbits."""

from .._geodesics import get_fundamental_frequencies, get_kerr_geo_constants_of_motion, get_separatrix

__all__ = ["get_fundamental_frequencies", "get_kerr_geo_constants_of_motion", "get_separatrix"]
