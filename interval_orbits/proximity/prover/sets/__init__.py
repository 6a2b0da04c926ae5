"""Reshape, reduce and join the sets of a flowpipe."""
