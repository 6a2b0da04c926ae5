"""The files that `interval-orbits example` prints."""
