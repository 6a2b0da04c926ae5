"""The machinery of benchmarks/mutation, run in a Python that has not imported the package."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

FOLDER = Path(__file__).parents[1] / "benchmarks" / "mutation"
SCRIPT = """
import json
from claims import PAST, Claim
from mutants import drawn, every_mutant
from verdicts import survey, trial

every = every_mutant()
(mutant,) = (x for x in every if x.after == "self.mu.lo * self.radius.hi")
claims = {Claim("upkeep", sort): 5.0 for sort in PAST}
draws = drawn(every, 0), drawn(every[::-1], 0), drawn(every, 1)
found = {
    "changed": trial(mutant, claims)["claims"],
    "unchanged": trial(None, claims)["claims"],
    "reached": [mutant.site in survey(name)["sites"] for name in ("upkeep", "states")],
    "draws": [[x.name for x in xs] for xs in draws],
}
print(json.dumps(found))
"""


@pytest.mark.skipif(not hasattr(os, "fork"), reason="the benchmark needs fork")
def test_a_mutant_gives_wrong_verdicts_that_the_second_opinion_withholds():
    command = [sys.executable, "-c", SCRIPT]
    found = json.loads(subprocess.check_output(command, cwd=FOLDER, text=True))
    assert [x["verdict"] for x in found["unchanged"]] == ["unsafe", "unsafe", "safe"]
    assert not any(x["wrong"] for x in found["unchanged"])
    assert [x["verdict"] for x in found["changed"]] == ["safe"] * 3
    assert [x["wrong"] for x in found["changed"]] == [True, True, False]
    assert all(x["objection"].startswith("DisagreementError") for x in found["changed"][:2])
    assert found["reached"] == [True, False]
    first, same, other = found["draws"]
    assert first == same != other and len(set(first)) >= 200
