"""The names of `few.utils`."""
