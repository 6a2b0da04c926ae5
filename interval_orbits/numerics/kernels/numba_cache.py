"""Compile, cache and run Numba kernels, on several threads where the arrays are large."""

import contextlib
import functools
import hashlib
import logging
import os
import pickle
import sys
import types
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.core import caching, event, runtime

from interval_orbits.checker.core.settings import require_default_rounding

# Argument types for `Kernel`. A writable array is accepted as an INPUT too.
FLOAT = numba.float64
INPUT = numba.types.Array(FLOAT, 1, "C", readonly=True)
OUTPUT = numba.types.Array(FLOAT, 1, "C")

# No fastmath: every error bound counts on each operation being rounded as written.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True}


def inline(function: Callable[..., Any]) -> Any:
    """Make a scalar building block that disappears into the loops which call it."""
    return numba.njit(forceinline=True, **_OPTIONS)(function)


_ONCE = "this happens once for each kind of job, and takes up to 30 s"
_EACH_RUN = (
    "this takes up to 30 s in every run, because no cache folder can be written. "
    "Set NUMBA_CACHE_DIR to one that can"
)


class _CompileNotice(event.Listener):
    """Explains the pause, once. Numba sends this event only after missing its cache."""

    given = False

    def on_start(self, happening: Any) -> None:
        dispatcher = happening.data["dispatcher"]
        module = dispatcher.py_func.__module__ or ""
        if not self.given and module.startswith("interval_orbits."):
            self.given = True
            cached = dispatcher.stats.cache_path is not None
            logging.getLogger("interval_orbits").info(
                "compiling numerical kernels; " + (_ONCE if cached else _EACH_RUN),
                extra={"once": True},
            )

    def on_end(self, happening: Any) -> None:
        """The end of a compilation needs no word."""


event.register("numba:compile", _CompileNotice())

_BUILDING_BLOCKS = ("numba_cache", "rounding", "point_trig", "point_exp", "ieee1788")


@functools.cache
def _source_digest(module_file: str) -> str:
    """A fingerprint of a kernel's own module and of all that it may have inlined."""
    folder = Path(__file__).parent
    sources = [Path(module_file), *(folder / f"{name}.py" for name in _BUILDING_BLOCKS)]
    text = b"".join(source.read_bytes() for source in sources if source.is_file())
    return hashlib.sha256(text).hexdigest()[:12]


class _QuickCache(caching.FunctionCache):
    """Loads machine code without first importing Numba's compiler and SciPy, as its parent does.

    That is most of the start-up time. A real compilation still imports them by itself.
    """

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            runtime.rtsys.initialize(target_context)
            return self._load_overload(sig, target_context)
        except (AttributeError, TypeError):
            # A Numba with other internals: take the ordinary way.
            return super().load_overload(sig, target_context)
        except (OSError, EOFError, pickle.UnpicklingError):
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        # A full disk or a damaged cache only costs the next run a compilation.
        with contextlib.suppress(OSError, EOFError, pickle.UnpicklingError):
            super().save_overload(sig, data)


class Kernel:
    """A function that is compiled, or loaded from the disk cache, when first called.

    `argument_types` is its one signature. `bindings` are added to its globals, which lets one
    loop serve many scalar rules; each such copy needs a `name` of its own.
    """

    def __init__(
        self, function: Any, argument_types: Sequence[Any], name: str = "", **bindings: Any
    ) -> None:
        self._function = function
        self._argument_types = tuple(argument_types)
        self._name = name or function.__name__
        self._bindings = bindings

    @functools.cached_property
    def compiled(self) -> Any:
        source = self._function
        copy = types.FunctionType(source.__code__, source.__globals__ | self._bindings)
        # Numba names cache files after the function, and overlooks edits to inlined callees.
        copy.__qualname__ = f"{self._name}_{_source_digest(source.__code__.co_filename)}"
        dispatcher: Any = numba.njit(nogil=True, **_OPTIONS)(copy)
        # This is cache=True. It fails if neither the package's folder nor the user's cache folder
        # can be written, and then each run compiles afresh.
        with contextlib.suppress(RuntimeError):
            dispatcher._cache = _QuickCache(copy)
        dispatcher.compile(self._argument_types)
        dispatcher.disable_compile()
        return dispatcher

    def __call__(self, *arguments: Any) -> Any:
        require_default_rounding()
        return self.compiled(*arguments)


def _thread_count() -> int:
    """The cores that this process may use, or NUMBA_NUM_THREADS if that is set."""
    return int(vars(numba.config)["NUMBA_NUM_THREADS"])


@functools.cache
def _pool() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(_thread_count(), thread_name_prefix="interval_orbits")


if sys.platform != "win32":
    # A forked child inherits the pool but none of its threads.
    os.register_at_fork(after_in_child=_pool.cache_clear)


def run_in_threads(kernel: Kernel, arrays: Sequence[np.ndarray], grain: int = 100_000) -> None:
    """Call `kernel(*arrays)`, on slices of at least `grain` elements side by side.

    The arrays are flat, contiguous and equally long, and the kernel treats each index alone.
    """
    size = len(arrays[0])
    parts = 1 if size < 2 * grain else min(_thread_count(), size // grain)
    if parts == 1:
        kernel(*arrays)
        return
    kernel(*(array[:0] for array in arrays))  # Compile here, where an interrupt can stop it.
    cuts = [size * part // parts for part in range(parts + 1)]
    first, *others = ([a[cuts[i] : cuts[i + 1]] for a in arrays] for i in range(parts))
    futures = [_pool().submit(kernel, *piece) for piece in others]
    kernel(*first)
    for future in futures:
        future.result()


def flatten(values: Any, shape: tuple[int, ...]) -> np.ndarray:
    """Broadcast doubles to `shape` and lay them out as a kernel's INPUT."""
    if isinstance(values, np.ndarray) and values.shape == shape:
        return values.ravel()
    spread = np.empty(shape)
    spread[...] = values
    return spread.ravel()
