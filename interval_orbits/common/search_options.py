"""How hard to search, and who is told of its progress."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field

Progress = Callable[[float, str], None]

GRACE = 1.0  # Seconds after the timeout in which a step that is under way may still end.


@dataclass(frozen=True)
class Options:
    method: str
    cells: int | None  # Per revolution; None lets the hybridizer choose.
    tolerance: float | None  # In km.
    timeout: float
    progress: Progress | None
    started: float = field(default_factory=lambda: time.monotonic())
    close_fuel: bool = True  # Whether steps are shortened for a close bound on the fuel.
    close_distance: bool = True  # Whether the search goes on, once decided, for a close distance.

    def expired(self) -> bool:
        return time.monotonic() - self.started > self.timeout

    def share_used(self) -> float:
        """Of the timeout."""
        return (time.monotonic() - self.started) / self.timeout if self.timeout else 1.0

    def last_moment(self) -> float:
        """The `time.monotonic()` at which even a step that is under way is given up."""
        return self.started + self.timeout + GRACE

    def report(self, done: float, note: str) -> None:
        if self.progress is not None:
            self.progress(min(max(done, 0.0), 1.0), note)
