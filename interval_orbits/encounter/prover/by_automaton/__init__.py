"""The hybrid method: a proof through an abstraction with rectangular or affine cells."""
