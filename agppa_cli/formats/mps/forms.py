"""Find the form of a model file by reading it."""

import itertools
import re
from collections.abc import Iterator

from agppa_cli.formats.files.refusal import Refusal, Unreadable
from agppa_cli.formats.files.source import Source, peek
from agppa_cli.formats.mps.draft import Draft
from agppa_cli.formats.mps.sections import read_text

SEARCHED_BYTES = 1 << 18  # for the start of Netlib's packing: the first NAME, then lines of 8 and of 3 counts
NAME_LINE = re.compile(rb"(?:^|[\r\n])NAME[^\r\n]*")
COUNTS = re.compile(rb"\r?[\r\n] *(\d{1,18} +){7}\d{1,18} *\r?[\r\n] *(\d{1,18} +){2}\d{1,18} *([\r\n]|$)")


def read_draft(source: Source, chunks: Iterator[bytes]) -> Draft:
    """Plain text is read as free form and, if that is refused, as fixed. Of two refusals the later one stands."""
    head, rest = peek(chunks, SEARCHED_BYTES)
    chunks = itertools.chain([head], rest)
    if (name_line := NAME_LINE.search(head)) and COUNTS.match(head, name_line.end()):
        from agppa_cli.formats.mps.packed import read_packed

        return read_packed(chunks)
    free = _attempt(source, chunks, fixed=False)
    if isinstance(free, Draft):
        return free
    if source.spool_error:
        cause = (
            f"{free.cause}; it was not tried as fixed form, because the pipe could not be kept ({source.spool_error})"
        )
        raise Refusal(free.line, cause)
    fixed = _attempt(source, source.chunks(), fixed=True)
    if isinstance(fixed, Draft):
        return fixed
    raise fixed if fixed.reached > free.reached else free


def _attempt(source: Source, chunks: Iterator[bytes], fixed: bool) -> Draft | Refusal:
    try:
        with source.blaming_archive(chunks):
            return read_text(chunks, fixed)
    except Unreadable:
        raise
    except Refusal as refusal:
        return Refusal(refusal.line, refusal.cause, refusal.reached)  # without the traceback, which holds the draft
