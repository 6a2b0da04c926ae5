import gc
from pathlib import Path

import pytest

from interval_orbits.base.gc_pause import without_collection

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session")
def shared():
    """The folder of third-party data beside the checkout, which is not ours to ship."""
    if not SHARED.is_dir():
        pytest.skip("the reference data folder ../shared is absent")
    return SHARED


@pytest.fixture(scope="session", autouse=True)
def own_cache(tmp_path_factory):
    """Keep the records of runs out of the user's cache."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.hookimpl(wrapper=True)
def pytest_collection():
    with without_collection():
        return (yield)


@pytest.fixture(scope="module", autouse=True)
def frozen_heap():
    """Each proof on tubes collects garbage. It need not visit all that earlier tests have left."""
    gc.collect()
    gc.freeze()


@pytest.fixture
def verdict_only(monkeypatch):
    """A search on two satellites ends with its verdict, and does not go on for a close distance."""
    monkeypatch.setattr("interval_orbits.encounter.prover.search.Search.polish", lambda *_: None)
