"""Which kind of cells a proof through hybrid automata has."""

KINDS = {"hybrid": "rectangular", "affine_cells": "affine"}


def cell_kinds(cover: list) -> str:
    """Of a checked cover; empty if it has no automaton."""
    rules = {step[0] for step in cover}
    return " and ".join(kind for rule, kind in KINDS.items() if rule in rules)


def method_lines(proof: dict) -> list[str]:
    if not (kinds := cell_kinds(proof["cover"] or [])):
        return []
    others = any(step[0] not in ("split", "outside", *KINDS) for step in proof["cover"])
    extent = f" up to t = {proof['until_s']} s" if "until_s" in proof else ""
    how = f"{'in part ' * others}through the reach set of hybrid automata with {kinds} cells"
    return [f"Proof{extent}: {how}"]
