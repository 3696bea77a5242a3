"""The names of `few.trajectory`."""
