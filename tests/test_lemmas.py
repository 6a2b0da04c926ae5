import re
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from sympy import flatten, symbols

from proofs.lemmas.__main__ import LEMMAS, TOPICS, main
from proofs.lemmas.algebra import Identity, holds

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"


@pytest.mark.parametrize("name", LEMMAS)
def test_each_lemma_fails_with_the_sign_of_one_term_changed(name):
    assert not holds(LEMMAS[name](-1))


@pytest.mark.parametrize("name", LEMMAS)
def test_each_equation_fails_with_one_side_negated(name):
    identity = LEMMAS[name](1)
    assert identity.equations
    for left, right in identity.equations:
        stated_as_zero = all(entry == 0 for entry in flatten([right]))
        assert holds(replace(identity, equations=[(left, -right)])) == stated_as_zero


def test_an_identity_needs_its_relation_and_a_denominator():
    c, s = symbols("c s")
    circle, zero = {s: 1 - c**2}, s**2 + c**2 - 1
    assert holds(Identity([(s / (1 + c), (1 - c) / s)], circle))
    assert not holds(Identity([(s / (1 + c), (1 - c) / s)]))
    assert not holds(Identity([((s**4 - (1 - c**2) ** 2) / zero, 0)], circle))
    assert not holds(Identity([(s, c)], {s: c**2}))


def test_the_command_proves_each_lemma_once():
    command = [sys.executable, "-X", "utf8", "-m", "proofs.lemmas"]
    run = subprocess.run(command, cwd=ROOT, capture_output=True, encoding="utf-8")
    names = [name for topic in TOPICS for name in topic.LEMMAS]
    assert re.findall(r"^proved  (\S+):", run.stdout, re.M) == names, run.stderr
    assert run.returncode == 0


def test_the_command_fails_on_a_false_lemma(capsys):
    assert main({"false": lambda sign: LEMMAS["kepler-equation"](-sign)}) == 1
    assert "FAILED  false" in capsys.readouterr().out


def test_the_manual_states_each_lemma_as_its_proof_does():
    page = (DOCS / "lemmas.md").read_text(encoding="utf-8")
    stated = dict(re.findall(r"^### `(\S+)`\n\n(.+)$", page, re.M))
    assert stated == {name: lemma.__doc__ for name, lemma in LEMMAS.items()}


def test_every_link_names_a_lemma_and_every_lemma_is_used():
    pages = "".join(path.read_text(encoding="utf-8") for path in DOCS.glob("*.md"))
    links = re.findall(r"\[([^\[\]]*)\]\(lemmas\.md#([^)]*)\)", pages)
    assert [link for link in links if link[0] != link[1]] == []
    assert {name for _, name in links} == set(LEMMAS)
