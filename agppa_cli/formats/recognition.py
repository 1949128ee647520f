"""Tell the format of a model by the start of its text."""

import itertools
import re
from collections.abc import Iterator
from typing import Literal

from agppa_cli.formats.files.refusal import Refusal, quoted

Format = Literal["mps", "lp", "nl"]

HEAD_BYTES = 1 << 16  # from the first word on, in which a ROWS line would show that word to be the title of an MPS file
MAX_COMMENT_BYTES = 1 << 24  # above the first word
SENSE = rb"(?:min|max)(?:imi[sz]e|imum)?"
COMMENTS = re.compile(rb"(?:[ \t\r\n]++|\\[^\r\n]*+)*+")
LP_START = re.compile(SENSE + rb"(?:[ \t\r\n\\]|\Z)", re.IGNORECASE)
LP_SOLVE_START = re.compile(rb"/\*|//|" + SENSE + rb"[ \t]*:", re.IGNORECASE)
NL_START = re.compile(rb"[gb]\d*(?:[ \t]+[\d.e+-]+)*+[ \t]*(?:#[^\r\n]*)?\s*[\r\n][ \t]*\d+[ \t]+\d+[ \t]+\d+")
ROWS_OR_CONSTRAINTS = re.compile(
    rb"[\r\n][ \t]*+(?:(rows)[ \t]*[\r\n]|(?:subject[ \t]+to|such[ \t]+that|st\.?|s\.t\.)[ \t\r\n\\])"
)
# A declaration at the start of a statement. Neither LP format nor lp_solve's language has these words before a name.
MATHPROG = re.compile(
    rb"(?:\A|[\r\n]|\*/)[ \t]*+((?:var|param|set)[ \t]++[A-Za-z_]\w*+)[ \t]*+"
    rb"(?:[;{,]|(?:[<>:]?=|(?:binary|integer|symbolic|default|within|dimen)\b)[^;]{0,1000};)"
)
MATHPROG_REMEDY = "`glpsol --check --math FILE --wlp model.lp` converts it"
LP_SOLVE_REMEDY = "`lp_solve -S1 -parse_only FILE -wfmps model.mps` converts it"


def recognise(chunks: Iterator[bytes]) -> tuple[Format, Iterator[bytes]]:
    """The format, and the same chunks from their start. Text of no known kind is left to the MPS reader to refuse."""
    seen: list[bytes] = []
    head = b""
    start = 0
    size = 0
    while len(head) - start < HEAD_BYTES and start < MAX_COMMENT_BYTES:
        wanted = max(2 * size, 2 * HEAD_BYTES)
        while size < wanted and (chunk := next(chunks, None)) is not None:
            seen.append(chunk)
            size += len(chunk)
        head = b"".join(seen)
        start = next(COMMENTS.finditer(head)).end()
        if size < wanted:
            break
    return _format_of(head, start), itertools.chain(iter(seen), chunks)


def _format_of(head: bytes, start: int) -> Format:
    if b";" in head and (declared := MATHPROG.search(head, 0, start + HEAD_BYTES)) and not _has_rows_first(head):
        line = len((head[: declared.start(1)] + b".").splitlines())
        raise Refusal(line, f"{quoted(declared[1])} is MathProg or AMPL, a modelling language; {MATHPROG_REMEDY}")
    lp_solve = LP_SOLVE_START.match(head, start)
    if not (lp_solve or LP_START.match(head, start)):
        return "nl" if NL_START.match(head) and not _has_rows_first(head) else "mps"
    if _has_rows_first(head[: start + HEAD_BYTES]):
        return "mps"
    if lp_solve:
        line = len((head[:start] + b".").splitlines())
        raise Refusal(line, f"{quoted(lp_solve[0])} starts lp_solve's own language, not LP format; {LP_SOLVE_REMEDY}")
    return "lp"


def _has_rows_first(head: bytes) -> bool:
    lower = head.lower()
    found = b"rows" in lower and ROWS_OR_CONSTRAINTS.search(lower)
    return bool(found and found[1])
