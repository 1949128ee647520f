"""Messages on stderr. One that cannot be written is dropped, as it must not cost the solve."""

import os
import sys
from contextlib import suppress

from agppa_cli.text import printable

STDOUT, STDERR = 1, 2


class Stderr:
    """Unbuffered, so that any thread can write, and nothing is left to fail when the process ends."""

    encoding = getattr(sys.stderr, "encoding", None) or "utf-8"

    def write(self, text: str) -> int:
        data = text.encode(self.encoding, "backslashreplace")
        with suppress(OSError):
            while data:
                data = data[os.write(STDERR, data) :]
        return len(text)

    def flush(self) -> None:
        pass

    def isatty(self) -> bool:
        return os.isatty(STDERR)


def tell(text: str) -> None:
    Stderr().write(text + "\n")


def timed_line(seconds: float, text: str) -> str:
    return f"{seconds:9.2f}s  {printable(text)}"


def stderr_can_redraw() -> bool:
    """Whether stderr is a terminal that moves its cursor on request."""
    return os.isatty(STDERR) and os.environ.get("TERM") not in ("dumb", "unknown")
