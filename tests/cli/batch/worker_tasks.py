"""Tasks for tests of batches, in a module that workers can import."""

import logging
import os


def do(item, progress):
    return item()


def announce():
    logging.getLogger("interval_orbits").info("this happens once", extra={"once": True})
    return os.getpid()


def die():
    os._exit(1)


def die_once(mark):
    if not mark.exists():
        mark.touch()
        die()
    return "survived"


def after_dying_once(mark, task, *arguments):
    die_once(mark)
    return task(*arguments)
