"""What a brief report adds for a conjunction data message: its safe sigma and its probability."""

from dataclasses import replace

from interval_orbits.common.brief import Brief, Facts
from interval_orbits.common.sizes import DOWN, NEAREST, PLAIN, PROBABILITY, UP, rounded

NEGLIGIBLE = "1e-300"  # A double holds little below this.
NO_PLANE = "plane model does not apply"
UNRELIABLE = " (unreliable)"  # In a table, after a probability whose model is in doubt.
NO_RADIUS = "The message states no hard-body radius"
_KEPT = ("Probability of collision: not known", NO_RADIUS)


def with_message(brief: Brief, facts: Facts) -> Brief:
    """The brief of a claim on a distance, with what `prove` found out about its message."""
    if "safe_sigma" not in facts.details:
        return brief
    notes = [f"Greatest safe sigma: {facts.after('Greatest safe sigma: ')}".removesuffix(".")]
    marks, columns = [], {}
    if (sigma := facts.details["safe_sigma"]) is not None:
        columns["Safe sigma"] = rounded(repr(sigma), PLAIN, DOWN, digits=4)
    if bounds := facts.details.get("probability"):
        most = columns["Probability"] = upper_probability(bounds[1])
        radius = (facts.after("Probability of collision within ") or "").partition(",")[0]
        figure = f"Probability of collision within {radius}: at most {most}, in the plane model"
        notes.append("; ".join([figure, *own_probability(facts)]))
        if not facts.details["probability_applies"]:
            notes.append(f"Do not rely on that probability: {doubt(facts)}")
            marks.append(no_plane_mark(facts))
            columns["Probability"] += UNRELIABLE
    notes += [x.removesuffix(".") for x in facts.lines if x.startswith(_KEPT)]
    return replace(
        brief,
        notes=[*brief.notes, *notes],
        marks=[*brief.marks, *marks, *differs_mark(facts)],
        columns={**brief.columns, **columns},
    )


def upper_probability(most: float) -> str:
    return rounded(most, PROBABILITY, UP) if most > float(NEGLIGIBLE) else NEGLIGIBLE


def estimate_words(facts: Facts) -> str | None:
    if (estimate := facts.details.get("probability_estimate")) is None:
        return None
    tiny = estimate < float(NEGLIGIBLE)
    return f"below {NEGLIGIBLE}" if tiny else rounded(estimate, PROBABILITY, NEAREST)


def doubt(facts: Facts) -> str:
    if (estimate := estimate_words(facts)) is None:
        return "the plane model is not known to apply, since no other estimate could be made"
    return f"the {NO_PLANE}. An estimate along the curved paths (not certified) gives {estimate}"


def no_plane_mark(facts: Facts) -> str:
    estimate = estimate_words(facts)
    return f"{NO_PLANE} (estimate {estimate})" if estimate else "plane model not known to apply"


def own_probability(facts: Facts) -> list[str]:
    if facts.details.get("message_probability") is None:
        return []
    figure = facts.after("The message's own probability: ")
    return [f"the message states {figure}"]


def differs_mark(facts: Facts) -> list[str]:
    differs = facts.details.get("message_probability_differs")
    return ["message's probability differs"] if differs else []
