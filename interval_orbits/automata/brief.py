"""The brief report of an audit's certificate. An audit itself adds its findings to this."""

from interval_orbits.common.brief import Brief, Facts
from interval_orbits.common.sizes import DOWN, PLAIN, rounded

SOUND = "SOUND: the model holds every true execution"
WITNESS_NOTE = "A witness is a state of the true system. It need not be reachable"


def brief(facts: Facts) -> Brief | None:
    if facts.verdict == "sound":
        return Brief(f"{SOUND}{facts.after('Verdict: SOUND')}")
    if facts.verdict == "unknown":
        return None
    gaps, left_out = facts.details["gaps"], facts.after("Not judged: ")
    size = f", by {rounded(max(gaps), PLAIN, DOWN)} or more in its own units" * (max(gaps) > 0)
    headline = f"UNSOUND: the model misses the true system{size} (witnesses: {len(gaps):,})"
    return Brief(headline + (f"; NOT judged: {left_out}" if left_out else ""), notes=[WITNESS_NOTE])
