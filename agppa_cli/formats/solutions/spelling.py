"""How each format spells names, so that none acts as a formula or a terminal escape and no two become alike.

The functions take and return packed names. Chunks that need no change, which is nearly all, cost one scan.
"""

import re

from agppa_cli.lp.names import END
from agppa_cli.text import printable

PRINTABLE_ASCII = bytes(range(0x20, 0x7F)) + END
# A spreadsheet starts a formula at = + - or @, also after a double quote, and takes a leading apostrophe to mean text.
# A name that has apostrophes there already gets one more.
FORMULA_MARKS = b'=+-@"'
BEFORE_FORMULA = re.compile(rb"""^(?='*[=+\-@"])""", re.MULTILINE)
LIKE_AN_ESCAPE = re.compile(r"\\[\\trxuU]")
OUTER_BLANK = re.compile("^ | $")  # which a reader would trim
CSV_MARKS = b'",;'  # the semicolon separates fields in many locales
CSV_FIELD_TO_QUOTE = re.compile(rb'^[^",;\n]*[",;].*', re.MULTILINE)


def for_text(packed: bytes) -> bytes:
    if packed.translate(None, PRINTABLE_ASCII) or b"\\" in packed or _has_outer_blank(packed):
        packed = "\n".join(map(_escaped, packed.decode().split("\n"))).encode()
    if any(mark in packed for mark in FORMULA_MARKS):
        packed = BEFORE_FORMULA.sub(b"'", packed)
    return packed


def for_csv(packed: bytes) -> bytes:
    packed = for_text(packed)
    if any(mark in packed for mark in CSV_MARKS):
        packed = CSV_FIELD_TO_QUOTE.sub(rb'"\g<0>"', packed.replace(b'"', b'""'))
    return packed


def as_json_strings(packed: bytes) -> bytes:
    """The names as JSON strings in ASCII, with commas between them."""
    if packed.translate(None, PRINTABLE_ASCII) or b"\\" in packed or b'"' in packed:
        import json

        return json.dumps(packed.decode().split("\n")[:-1], separators=(",", ":")).encode()[1:-1]
    return b'"%b"' % packed[:-1].replace(END, b'","')


def _has_outer_blank(packed: bytes) -> bool:
    return b" " in packed and (packed.startswith(b" ") or b"\n " in packed or b" \n" in packed)


def _escaped(name: str) -> str:
    if name.isprintable() and not LIKE_AN_ESCAPE.search(name) and not OUTER_BLANK.search(name):
        return name
    return OUTER_BLANK.sub(r"\\x20", printable(name.replace("\\", "\\\\")))
