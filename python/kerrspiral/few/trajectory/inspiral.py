"""The names of `few.trajectory.inspiral`."""

from .._trajectory import EMRIInspiral

__all__ = ["EMRIInspiral"]
