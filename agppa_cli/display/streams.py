"""Messages on stderr. One that cannot be written is dropped, as it must not cost the solve."""

import os
import sys
from contextlib import suppress

from agppa_cli.text import printable

STDOUT, STDERR = 1, 2
TIME_WIDTH = 12  # of what leads a timed line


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


def tell(text: str, indent: int = 2) -> None:
    Stderr().write("".join(fitted(line, indent) + "\n" for line in text.split("\n")))


def fitted(line: str, indent: int = 2) -> str:
    """On a terminal, the line broken between its words. A log file gets each message as one line, for grep."""
    width = _terminal_width()
    if not 2 * indent < width < len(line):
        return line
    import textwrap

    return textwrap.fill(line, width, subsequent_indent=" " * indent, break_long_words=False, break_on_hyphens=False)


def _terminal_width() -> int:
    """0 if stderr is no terminal."""
    try:
        return os.get_terminal_size(STDERR).columns
    except OSError:
        return 0


def timed_line(seconds: float, text: str) -> str:
    return f"{seconds:9.2f}s  {printable(text)}"


def stderr_can_redraw() -> bool:
    """Whether stderr is a terminal that moves its cursor on request."""
    return os.isatty(STDERR) and os.environ.get("TERM") not in ("dumb", "unknown")
