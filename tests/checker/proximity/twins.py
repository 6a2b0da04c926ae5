"""Forgeries that differ from an honest certificate in one argument."""

from functools import partial

from support.forging import forgery

TWINS = {}


def twins(reason, honest, *forged):
    """Register a forgery for each of `forged`. With `honest`, the certificate must be accepted."""

    def register(function):
        TWINS[f"{function.__name__}({honest!r:.40})"] = partial(function, honest)
        return forgery(reason, *forged)(function)

    return register
