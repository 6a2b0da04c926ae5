"""Workers on this machine. One that dies is replaced, and takes no other task with it."""

import gc
import multiprocessing
import os
import signal
import threading
from collections.abc import Iterator
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from typing import Any

from interval_orbits.cli.batch.tasks import Item, T, Task, Workers
from interval_orbits.cli.batch.worker import keep_to_one_thread, work
from interval_orbits.cli.console import Notice, RunError

_TRIES = 2  # A task that ends two workers is taken to be the cause.
_YOUNG_OBJECTS = 10_000  # Between collections. Most die with their task, and need no visit.


@contextmanager
def pool(count: int) -> Iterator[Workers]:
    workers = _Pool(count)
    try:
        yield workers
    finally:
        workers.stop()


class _Pool:
    """A thread minds each process, since a death fails every task of a shared executor."""

    def __init__(self, count: int) -> None:
        self._count = count
        self._not_ours = set(multiprocessing.active_children())
        self._minders = ThreadPoolExecutor(count)
        self._processes: dict[int, ProcessPoolExecutor] = {}  # By minder.
        self._starting = threading.Lock()
        self._stopped = False
        # Forking is unsafe once the kernels' threads exist.
        self._context = multiprocessing.get_context("spawn")
        Notice.right = self._context.Semaphore(int(Notice.right.acquire(False)))

    def count(self) -> int:
        return self._count

    def submit(self, task: Task[Item, T], item: Item) -> Future:
        return self._minders.submit(self._mind, task, item)

    def collect(self, ticket: Future, seconds: float) -> list[Any]:
        if not wait([ticket], timeout=seconds).done:
            return []
        return [ticket.exception() or ticket.result()]

    def stop(self) -> None:
        with self._starting:
            self._stopped = True
        for process in set(multiprocessing.active_children()) - self._not_ours:
            process.terminate()
        self._minders.shutdown(cancel_futures=True)
        for executor in self._processes.values():
            executor.shutdown()
        Notice.right = threading.Semaphore(int(Notice.right.acquire(False)))

    def _mind(self, task: Task[Item, T], item: Item) -> T | Exception:
        minder = threading.get_ident()
        for _ in range(_TRIES):
            try:
                return self._start(minder, task, item).result()
            except BrokenProcessPool:
                self._processes.pop(minder).shutdown()
        return RunError(f"{_TRIES} workers died on it, perhaps for lack of memory")

    def _start(self, minder: int, task: Task[Item, T], item: Item) -> Future:
        with self._starting:
            if self._stopped:
                raise RunError("the run was stopped")
            if minder not in self._processes:
                start = (_start_worker, (Notice.right,))
                self._processes[minder] = ProcessPoolExecutor(1, self._context, *start)
            return self._processes[minder].submit(work, task, item)


def _start_worker(right_to_notice: Any) -> None:
    Notice.right = right_to_notice
    keep_to_one_thread()
    gc.set_threshold(_YOUNG_OBJECTS)
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent answers Ctrl-C for all.
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _exit_with_parent() -> None:
    parent = multiprocessing.parent_process()
    if parent is not None:
        parent.join()
        os._exit(1)
