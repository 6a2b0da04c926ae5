"""Do a piece of work in a fork, which imports the package afresh and is limited in CPU time."""

import json
import os
import resource
import sys
import tempfile
import traceback
from collections.abc import Callable, Iterator
from typing import Any

MOST_BYTES = 6 << 30


def forked(work: Callable[[], Iterator[Any]], seconds: int) -> tuple[list[Any], float, bool]:
    """What `work` yields, the CPU time that it takes, and whether it comes to its end in time."""
    sys.stdout.flush()
    with tempfile.TemporaryFile("w+", encoding="utf-8") as answers:
        child = os.fork()
        if child == 0:
            status = 1
            try:
                resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
                resource.setrlimit(resource.RLIMIT_CPU, (seconds, seconds))
                resource.setrlimit(resource.RLIMIT_AS, (MOST_BYTES, MOST_BYTES))
                os.sched_getaffinity = lambda _: {0}  # So that the package uses no second core.
                for answer in work():
                    print(json.dumps(answer), file=answers, flush=True)
                status = 0
            except BaseException:
                traceback.print_exc()
            finally:
                os._exit(status)
        _, status, usage = os.wait4(child, 0)
        answers.seek(0)
        return [json.loads(x) for x in answers], usage.ru_utime + usage.ru_stime, status == 0
