import os
import threading
from functools import partial

from cli.batch.worker_tasks import announce, die, die_once, do

from interval_orbits.cli.batch.run import outcomes
from interval_orbits.cli.console import Notice, RunError, showing_notices


def test_a_dead_worker_takes_no_other_task_with_it(tmp_path):
    items = [int, die, partial(die_once, tmp_path / "died"), partial(divmod, 1, 0), str]
    zero, fatal, survived, error, empty = outcomes(do, items, len(items), jobs=2)
    assert (zero, survived, empty) == (0, "survived", "")
    assert isinstance(fatal, RunError) and isinstance(error, ZeroDivisionError)


def test_items_are_drawn_as_needed_and_workers_have_one_blas_thread():
    items = iter([partial(os.getenv, "OPENBLAS_NUM_THREADS")] * 1000)
    results = outcomes(do, items, 1000, jobs=2)
    assert next(results) == "1"
    results.close()
    assert len(list(items)) > 900


def test_what_happens_once_is_said_once_by_all_processes_together(capfd, monkeypatch):
    monkeypatch.setattr(Notice, "right", threading.Semaphore())
    with showing_notices():
        processes = {*outcomes(do, [announce] * 2, 2, jobs=2), announce()}
    assert len(processes) == 3 and capfd.readouterr().err.count("happens once") == 1
