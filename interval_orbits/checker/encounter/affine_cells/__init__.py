"""Hybrid automata with affine cells. Their rules are in docs/rules-affine-cells.md."""
