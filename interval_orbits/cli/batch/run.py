"""One task for each of several items: in this process, on a pool of processes, or on a cluster."""

import os
from collections import deque
from collections.abc import Generator, Iterable
from contextlib import AbstractContextManager, closing
from itertools import islice
from typing import Any

from interval_orbits.cli.batch.tasks import Item, T, Task, Workers, attempt
from interval_orbits.cli.progress import ProgressBar

# Results wait in memory for their turn, so only this many for each worker are asked for ahead.
_AHEAD = 32
_PATIENCE = 0.2  # Seconds between reports of progress.


def all_cores() -> int:
    """Those that this process may use, which in a container are fewer than the machine's."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def outcomes(
    task: Task[Item, T],
    items: Iterable[Item],
    total: int,
    *,
    jobs: int = 1,
    scheduler: str | None = None,
    noun: str = "file",
    printed: bool = False,
) -> Generator[T | Exception, None, None]:
    """Yield each item's result or error, in order. Closing the generator stops the work.

    Items are drawn only as they are needed. A task must write no output, because a worker may be
    stopped at any moment, and its task run again. If `printed`, the caller prints each result.
    """
    bar = ProgressBar(total, noun)
    if scheduler is not None:
        from interval_orbits.cli.batch.cluster import cluster

        source = _on_workers(task, items, cluster(scheduler), bar)
    elif min(jobs, total) > 1:
        from interval_orbits.cli.batch.pool import pool

        source = _on_workers(task, items, pool(min(jobs, total)), bar)
    else:
        source = (attempt(task, item, bar.update) for item in items)
    with closing(bar), closing(source):
        for outcome in source:
            bar.finish_file(printed)
            yield outcome


def _on_workers(
    task: Task[Item, T],
    items: Iterable[Item],
    hired: AbstractContextManager[Workers],
    bar: ProgressBar,
) -> Generator[T | Exception, None, None]:
    with hired as workers:
        tickets = (workers.submit(task, item) for item in items)
        pending: deque[Any] = deque()
        while True:
            count = workers.count()
            pending.extend(islice(tickets, max(0, _AHEAD * max(count, 1) - len(pending))))
            if not pending:
                return
            bar.update(0.0, f"workers: {count}")
            for outcome in workers.collect(pending[0], _PATIENCE):
                pending.popleft()
                yield outcome
