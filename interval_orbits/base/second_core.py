"""Do one piece of work in a copy of this process, while this one goes on with other work."""

import os
import pickle
import select
import signal
import sys
import threading
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any, Generic, TypeVar

Answer = TypeVar("Answer")


def is_free() -> bool:
    """True if there is a second core, and it is safe to fork: another thread might hold a lock.
    A worker of a pool leaves the other cores to its fellows."""
    if sys.platform != "linux" or threading.active_count() > 1:
        return False
    pools = sys.modules.get("multiprocessing")
    return len(os.sched_getaffinity(0)) > 1 and not (pools and pools.parent_process())


class Aside(Generic[Answer]):
    """Starts `work`, whose only effect must be its answer, and stops it when the block ends.

    If no copy is `wanted`, or none can be made, or it fails in any way, there is no answer, and the
    caller does the work itself.
    """

    def __init__(self, work: Callable[[], Answer], wanted: bool) -> None:
        self._work, self._wanted = work, wanted
        self._child: int | None = None

    def __enter__(self) -> "Aside[Answer]":
        if self._wanted and is_free():
            with suppress(OSError, RuntimeError):
                self._start()
        return self

    def _start(self) -> None:
        reading, writing = os.pipe()
        try:
            child = os.fork()
            if child == 0:
                self._serve(reading, writing)
        except BaseException:
            os.close(reading)
            raise
        finally:
            os.close(writing)
        self._pipe, self._child = os.fdopen(reading, "rb"), child

    def _serve(self, reading: int, writing: int) -> None:
        try:
            os.close(reading)
            answer = pickle.dumps(self._work(), pickle.HIGHEST_PROTOCOL)
            with os.fdopen(writing, "wb") as pipe:
                pipe.write(answer)
        finally:
            os._exit(0)  # The caller's clean-up and unwritten output are not the copy's.

    def answer(self, meanwhile: Iterable[Any] = ()) -> Answer | None:
        """Wait for it, and take steps of `meanwhile` until it comes."""
        if self._child is None:
            return None
        ready = select.poll()
        ready.register(self._pipe, select.POLLIN)
        for _ in meanwhile:
            if ready.poll(0):
                break
        try:
            return pickle.load(self._pipe)
        except (EOFError, pickle.UnpicklingError):
            return None

    def __exit__(self, *_: object) -> None:
        if self._child is not None:
            self._pipe.close()
            with suppress(ChildProcessError, ProcessLookupError):  # The caller may reap children.
                if os.waitpid(self._child, os.WNOHANG)[0] == 0:
                    os.kill(self._child, signal.SIGKILL)
                    os.waitpid(self._child, 0)
