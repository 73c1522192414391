"""Messages about long work. Each report is also a chance to stop when the time is up."""

import logging

from qquery._base.time_limits import check_time, now

_LOGGER = logging.getLogger("qquery")


def progress(message: str, done: float | None = None, left: float | None = None) -> None:
    """Name the stage of long work, perhaps with the share that is done or the seconds left."""
    check_time()
    _LOGGER.info(message, extra={"done": done, "left": left, "passing": True})


def notice(message: str) -> None:
    """Say something that the user should see however short the work is."""
    _LOGGER.info(message)


class Throttle:
    """Lets through one report in half a second, from a loop that could make many."""

    def __init__(self) -> None:
        self._last = now()

    def report(self, message: str, done: float | None = None, left: float | None = None) -> None:
        check_time()
        if now() - self._last > 0.5:
            progress(message, done, left)
            self._last = now()
