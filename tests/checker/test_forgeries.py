"""Every forgery is refused, and every test in the checker is needed to refuse one."""

from collections import defaultdict
from functools import cache

import pytest
from support import forging

from interval_orbits.checker.verify import KINDS

GENUINE, FORGED = forging.cases(forged=False), forging.cases(forged=True)


@pytest.mark.parametrize("case", GENUINE, ids=lambda case: case.name)
def test_a_genuine_certificate_is_accepted(case):
    assert forging.refusal(case.make()) is None


def test_every_kind_has_a_genuine_certificate():
    assert {case.make()["problem"]["kind"] for case in GENUINE} == set(KINDS)


@cache
def tried(case):
    """A forgery's file, why it is refused, and where."""
    certificate = forging.encoded(case.make())
    return certificate, *forging.reason_and_site(certificate)


@pytest.mark.parametrize("case", FORGED, ids=lambda case: case.name)
def test_a_forgery_is_refused_for_its_fault(case):
    assert case.reason in (tried(case)[1] or "accepted")


@pytest.fixture(scope="module")
def stopped_by():
    found = defaultdict(list)
    for certificate, _, site in map(tried, FORGED):
        found[site].append(certificate)
    return found


def is_refused_cleanly(certificate):
    try:
        return forging.refusal(certificate) is not None
    except Exception:
        return False


def redundant():
    return [text for module in forging.modules() for text in getattr(module, "REDUNDANT", ())]


def out_of_reach():
    """Tests of the checker that no quick certificate reaches, and that are tested directly."""
    return [x for module in forging.modules() for x in getattr(module, "TESTED_DIRECTLY", ())]


IN_REACH = [x for x in forging.sites() if not any(text in x.source for text in out_of_reach())]


@pytest.mark.parametrize("site", IN_REACH, ids=str)
def test_disabling_a_test_lets_a_forgery_through(site, stopped_by):
    assert stopped_by[site], f"no forgery reaches `{site.source}`; see support/forging.py"
    with forging.disabled(site):
        needed = not all(map(is_refused_cleanly, stopped_by[site]))
    assert needed or any(text in site.source for text in redundant()), (
        f"other tests stop every forgery that `{site.source}` stops"
    )
    assert is_refused_cleanly(stopped_by[site][0])


def test_each_excuse_names_a_test():
    sources = [site.source for site in forging.sites()]
    excuses = redundant() + out_of_reach()
    assert [text for text in excuses if not any(text in x for x in sources)] == []
