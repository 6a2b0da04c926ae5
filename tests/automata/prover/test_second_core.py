"""An audit gives the same answers with a second core, without one, and if the copy fails."""

import os
import sys
import threading
from dataclasses import replace
from fractions import Fraction

import pytest

from interval_orbits import Flow, audit, checker, hybridize
from interval_orbits.automata.formats.writing import write_model
from interval_orbits.automata.prover import model_search
from interval_orbits.base import second_core
from interval_orbits.base.second_core import Aside
from interval_orbits.checker.core.report import Report

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")
PLANE = Flow({"x": "y", "y": "(1 - x^2)*y - x"}, domain={"x": [-2, 2], "y": [-2, 2]})


@pytest.fixture
def two_cores(monkeypatch):
    monkeypatch.setattr(model_search, "MANY_LOCATIONS", 1)
    monkeypatch.setattr(second_core, "is_free", lambda: True)


def written(path, fault):
    network = hybridize(PLANE, cell=0.8).network
    (part,) = network.automata
    if fault == "transition":
        part = replace(part, transitions=part.transitions[::2])
    if fault == "flow":
        first, *others = part.locations
        flow = tuple(replace(x, lo=x.hi - Fraction(1, 100)) for x in first.flow)
        part = replace(part, locations=(replace(first, flow=flow), *others))
    return write_model(replace(network, automata=(part,)), path)[0]


def refuse():
    raise BlockingIOError("no more processes")


@pytest.mark.parametrize("fault", [None, "transition", "flow"])
def test_the_answers_are_the_same(tmp_path, monkeypatch, two_cores, fault):
    path = written(tmp_path / "m.xml", fault)
    shared = audit(path, PLANE)
    monkeypatch.setattr(os, "fork", refuse)
    alone = audit(path, PLANE)
    assert shared.verdict == alone.verdict == ("unsound" if fault else "sound")
    assert shared.certificate == alone.certificate and checker.check(shared.certificate).valid
    assert (str(shared), shared.slack) == (str(alone), alone.slack)


def test_a_refusal_by_the_checker_comes_back_from_the_copy(tmp_path, monkeypatch, two_cores):
    monkeypatch.setattr(checker, "check", lambda _: Report(valid=False, reason="forged"))
    result = audit(written(tmp_path / "m.xml", None), PLANE)
    assert result.verdict == "unknown" and "forged" in str(result)


def test_the_work_is_done_in_a_copy_and_a_failure_is_no_answer(two_cores):
    with Aside(os.getpid, True) as aside:
        assert aside.answer() not in (None, os.getpid())
    for work in (lambda: 1 / 0, lambda: os._exit(1), lambda: lambda: 0):
        with Aside(work, True) as aside:
            assert aside.answer() is None


def test_a_copy_does_not_outlive_its_block(two_cores):
    with Aside(threading.Event().wait, True) as aside:
        child = aside._child
    with pytest.raises(ProcessLookupError):
        os.kill(child, 0)


def test_a_process_with_threads_is_not_copied():
    answers = []

    def ask():
        with Aside(os.getpid, True) as aside:
            answers.append(aside.answer())

    thread = threading.Thread(target=ask)
    thread.start()
    thread.join()
    assert answers == [None]
