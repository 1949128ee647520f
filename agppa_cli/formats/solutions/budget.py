"""How large a solution file may be. It is parsed whole, so what it will take is added up while it is read."""

from collections.abc import Iterable

from agppa_cli.formats.files.refusal import Unreadable
from agppa_cli.lp.model import Model
from agppa_cli.system.machine import machine_bytes

SEPARATORS = b"\n\r\t ,;<[{"  # each may start a line, a word or an element, which becomes an object
TEXT_COPIES, OBJECT_BYTES = 3, 32  # the memory that parsing takes per byte and per separator
# A solution may take this much, and that for each row and column: several times what the wordiest format needs.
SPARE_BYTES, LINE_BYTES = 64 << 20, 8192
FOREIGN_SHARE = 1 / 16  # of the memory, for a warm start, which may be of a far larger model


class Budget:
    def __init__(self, model: Model, partial: bool) -> None:
        names = model.row_names.text_bytes + model.column_names.text_bytes
        fitting = SPARE_BYTES + LINE_BYTES * sum(model.matrix.shape) + OBJECT_BYTES * names
        self._left = max(fitting, FOREIGN_SHARE * machine_bytes() * partial)
        self._excess = "it is far too large to be a solution of this model"
        if self._left > machine_bytes():
            self._left = machine_bytes()
            self._excess = f"it does not fit in the {machine_bytes() >> 20:,} MiB here"

    def spend(self, size: float) -> None:
        self._left -= size
        if self._left < 0:
            raise Unreadable(None, self._excess)

    def joined(self, chunks: Iterable[bytes], is_text: bool) -> bytes:
        kept = []
        for chunk in chunks:
            objects = len(chunk) - len(chunk.translate(None, SEPARATORS)) if is_text else 0
            self.spend(TEXT_COPIES * len(chunk) + OBJECT_BYTES * objects)
            kept.append(chunk)
        return b"".join(kept)
