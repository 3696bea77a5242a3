"""The names of `few.utils.mappings`."""
