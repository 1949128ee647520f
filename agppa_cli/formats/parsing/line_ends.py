"""Chunks of text, cut again at line ends."""

from collections.abc import Callable, Iterator

from agppa_cli.formats.files.refusal import Unreadable

MAX_LINE_BYTES = 1 << 26


def whole_lines(chunks: Iterator[bytes], next_line: Callable[[], int]) -> Iterator[bytes]:
    """Blocks of whole lines, of which only the last may lack its line end. ``next_line`` numbers an endless one."""
    pieces: list[bytes] = []  # of the line that is not yet complete
    for chunk in chunks:
        # A CR at the very end may be the first half of a CRLF.
        cut = chunk.rfind(b"\n") + 1
        cut = chunk.rfind(b"\r", cut, -1) + 1 or cut
        if cut:
            yield b"".join([*pieces, memoryview(chunk)[:cut]])
            pieces = []
        pieces.append(chunk[cut:])
        if sum(map(len, pieces)) > MAX_LINE_BYTES:
            cause = f"the line is longer than the limit of {MAX_LINE_BYTES >> 20} MiB; is this a model file?"
            raise Unreadable(next_line(), cause)
    if rest := b"".join(pieces):
        yield rest


def is_utf8(text: bytes | bytearray) -> bool:
    try:
        text.decode()
    except UnicodeDecodeError:
        return False
    return True
