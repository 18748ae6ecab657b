"""Progress of a long job. Several jobs share one terminal, so each prints a line now and then instead of a bar."""

import logging
import sys
import time
from collections.abc import Callable


class Progress:
    def __init__(self, title: str, every_seconds: float = 5) -> None:
        self.title, self.every = title, every_seconds
        self.last: tuple[float, int] | None = None

    def __call__(self, done: int, planned: int) -> None:
        now = time.monotonic()
        then, done_then = self.last = self.last or (now, done)
        if now - then < self.every or done == done_then:
            return
        left = rough_time((planned - done) * (now - then) / (done - done_then))
        line = f"{self.title}: {done:,} of {planned:,} iterations ({done / planned:.0%}), about {left} left"
        logging.getLogger(__name__).log(logging.WARNING if sys.stderr.isatty() else logging.INFO, line)
        self.last, self.every = (now, done), min(1.3 * self.every, 60)


def rough_time(seconds: float) -> str:
    for unit, length in (("days", 86400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:.0f} {unit}"
    return f"{max(seconds, 1):.0f} s"


def seconds_for(work: Callable[[], object]) -> float:
    """The processor time of a second call, when nothing is left to compile."""
    work()
    started = time.process_time()
    work()
    return time.process_time() - started
