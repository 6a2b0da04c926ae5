"""Progress on standard error, once a run has proved long: a bar on a terminal, else plain lines."""

import sys
import time
from typing import Any

from interval_orbits.cli.console import PROGRAM, printable, remark

DELAY_SECONDS = 2.0
_TERMINAL_INTERVAL = 0.1
LOG_SECONDS = 10.0  # Between the lines that show, in a log, that the run is alive.


class ProgressBar:
    """Progress through `files` files or other items, of which `finished` are done."""

    def __init__(self, files: int, noun: str = "file") -> None:
        self._noun = noun
        self._files = files
        self._finished = 0
        self._on_terminal = sys.stderr.isatty()
        self._next_drawing = time.monotonic() + (
            DELAY_SECONDS if self._on_terminal else LOG_SECONDS
        )
        self._bar: Any = None

    def update(self, fraction: float, note: str) -> None:
        """Report the fraction done of the present file. It is cheap enough to call often."""
        now = time.monotonic()
        if now < self._next_drawing:
            return
        self._next_drawing = now + (_TERMINAL_INTERVAL if self._on_terminal else LOG_SECONDS)
        if self._files > 1:
            note = f"{self._noun} {self._finished + 1} of {self._files}, {note}"
        done = (self._finished + min(1.0, max(0.0, fraction))) / self._files
        if not self._on_terminal:
            remark(f"{PROGRAM}: progress: {done:.0%}, {note}")
        elif self._bar is None:
            from tqdm import tqdm

            tqdm.monitor_interval = 0  # Its thread would keep an audit from using a second core.
            layout = "{percentage:3.0f}%|{bar:20}| {desc}"
            self._bar = tqdm(
                desc=printable(note), total=1.0, initial=done, leave=False, bar_format=layout
            )
        else:
            self._bar.n = done
            self._bar.set_description_str(printable(note))

    def finish_file(self, printed: bool = False) -> None:
        """Count one file, and clear the line. A result that is `printed` is a sign of life too."""
        self._finished += 1
        if printed and not self._on_terminal:
            self._next_drawing = time.monotonic() + LOG_SECONDS
        self.close()

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
            self._bar = None
