"""Whether a solve's threads have processors to themselves, by the time that Linux says they queue for one."""

import threading
import time
from contextlib import suppress

LOOK_SECONDS = 0.1  # between two readings
CONTENDED_SHARE = 0.25  # of that time: if the threads queue for longer, one thread alone is faster
FIRST_PAUSE = 0.25  # seconds before the helpers are tried again; it doubles if they queue, and otherwise halves


class Contention:
    def __init__(self) -> None:
        self._threads = [threading.get_native_id()]
        self._looked_at = time.monotonic()
        self._queued = 0.0
        self._pause = FIRST_PAUSE
        self._contended_until = 0.0

    def watch(self, thread: int) -> None:
        self._threads.append(thread)
        self._looked_at = time.monotonic()
        self._queued = self._seconds_queued()

    def is_contended(self) -> bool:
        now = time.monotonic()
        if len(self._threads) > 1 and now > self._looked_at + LOOK_SECONDS:
            queued = self._seconds_queued()
            was_shared = self._looked_at >= self._contended_until
            if was_shared and queued - self._queued > CONTENDED_SHARE * (now - self._looked_at):
                self._contended_until = now + self._pause
                self._pause = 2 * self._pause
            elif was_shared:
                self._pause = max(self._pause / 2, FIRST_PAUSE)
            self._looked_at = now
            self._queued = queued
        return now < self._contended_until

    def _seconds_queued(self) -> float:
        """Zero on a system that does not tell."""
        nanoseconds = 0
        for thread in self._threads:
            with suppress(OSError, IndexError, ValueError), open(f"/proc/self/task/{thread}/schedstat") as file:
                nanoseconds += int(file.read().split()[1])
        return nanoseconds / 1e9
