"""Whether a solve's threads have processors to themselves, by the time that Linux says they queue for one."""

import threading
import time
from contextlib import suppress

LOOK_SECONDS = 0.1  # between two readings
CROWDED_SHARE = 0.25  # of that time: if the threads queue for longer, one thread alone is faster
FIRST_PAUSE = 1.0  # seconds before the helpers are tried again; the pause doubles each time


class Crowding:
    def __init__(self) -> None:
        self._threads = [threading.get_native_id()]
        self._looked_at, self._queued = time.monotonic(), 0.0
        self._pause, self._crowded_until = FIRST_PAUSE, 0.0

    def watch(self, thread: int) -> None:
        self._threads.append(thread)
        self._looked_at, self._queued = time.monotonic(), self._seconds_queued()

    def is_crowded(self) -> bool:
        now = time.monotonic()
        if len(self._threads) > 1 and now > self._looked_at + LOOK_SECONDS:
            queued, was_shared = self._seconds_queued(), self._looked_at >= self._crowded_until
            if was_shared and queued - self._queued > CROWDED_SHARE * (now - self._looked_at):
                self._crowded_until, self._pause = now + self._pause, 2 * self._pause
            self._looked_at, self._queued = now, queued
        return now < self._crowded_until

    def _seconds_queued(self) -> float:
        """Zero on a system that does not tell."""
        nanoseconds = 0
        for thread in self._threads:
            with suppress(OSError, IndexError, ValueError), open(f"/proc/self/task/{thread}/schedstat") as file:
                nanoseconds += int(file.read().split()[1])
        return nanoseconds / 1e9
