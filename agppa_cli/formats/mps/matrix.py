"""The COLUMNS section as it is read, and the matrix that comes of it."""

import numpy as np

from agppa_cli.formats.files.refusal import Refusal, quoted
from agppa_cli.formats.mps.blocks import Run
from agppa_cli.formats.parsing.tables import name_of, new_table, reserve, reserve_names, resize, size_of
from agppa_cli.lp.sparse import Matrix, kernel_starts, start_kind
from agppa_kernels.mps.columns import STORED, Entries, read_columns
from agppa_kernels.mps.events import Event
from agppa_kernels.mps.matrix import keep_constraints, order_by_column
from agppa_kernels.mps.names import find_rows
from agppa_kernels.runtime.arrays import Int32, Int64, Starts, Vec
from agppa_kernels.text.names import AHEAD, NameTable


class Columns:
    """The entries in file order.

    That is the matrix's order too, unless a column's lines are apart. Only from then on are each entry's column and
    line kept, to sort by and to name a repeated entry.
    """

    def __init__(self, rows: NameTable) -> None:
        self.rows = rows
        self.names = new_table()
        row, sizes, last_column, origin = (np.zeros(0, np.int32) for _ in range(4))
        state = np.array([0, -1, 0], np.int64)
        self.entries = Entries(state, row, np.zeros(0), sizes, np.zeros(0, np.bool_), last_column, origin)
        self._late_columns, self._late_lines = np.zeros(0, np.int32), np.zeros(0, np.int64)
        self._late = 0

    @property
    def stored(self) -> int:
        return int(self.entries.state[STORED])

    @property
    def to_sort(self) -> int:
        """The entries that ``merge`` will number in 32 bits."""
        return self.stored if self._late else 0

    @property
    def entry_bytes(self) -> int:
        """What the entries take at the peak, which for those that are out of order is while they are sorted."""
        return 12 * self.stored + (12 * (self.stored + self._late) if self._late else 0)

    def read(self, run: Run, log: Int64) -> None:
        entries = self.entries
        earlier = self.stored
        lines = run.end - run.begin
        pairs = run.word_count // 2
        reserve_names(self.names, lines, run.text_bytes)
        for per_column in (entries.sizes, entries.integer):
            reserve(per_column, size_of(self.names) + lines)
        for per_entry in (entries.row, entries.value):
            reserve(per_entry, earlier + pairs)
        reserve(entries.last_column, size_of(self.rows))
        reserve(entries.origin, 2 * pairs)
        found = np.empty(pairs + 2 * AHEAD, np.int32)
        find_rows(run.lines, run.begin, run.end, self.rows, np.empty(found.size, np.uint64), found)
        read_columns(run.lines, run.begin, run.end, log, self.rows, found, self.names, entries)
        if self._late or log[2 * Event.SPLIT_COLUMN]:
            self._keep_origins(run, self.stored - earlier)

    def _keep_origins(self, run: Run, count: int) -> None:
        columns, lines = self.entries.origin[: 2 * count].reshape(-1, 2).T
        start = self._late
        self._late += count
        for kept, new in ((self._late_columns, columns), (self._late_lines, run.number(lines.astype(np.int64)))):
            reserve(kept, self._late)
            kept[start : self._late] = new

    def _starts(self, kind: type) -> Starts:
        starts: Starts = np.zeros(size_of(self.names) + 1, kind)
        np.cumsum(self.entries.sizes[: starts.size - 1], out=starts[1:], dtype=kind)
        return starts

    def merge(self) -> None:
        """Bring each column's entries together, and refuse the first that repeats an entry of earlier lines."""
        if not self._late:
            return
        entries = self.entries
        count = size_of(self.names)
        early = self.stored - self._late
        late = self._late_columns[: self._late]
        self._late = 0
        early_sizes = entries.sizes[:count].copy()
        np.subtract.at(early_sizes, late, np.int32(1))
        column = np.concatenate([np.repeat(np.arange(count, dtype=np.int32), early_sizes), late])
        del late, self._late_columns
        order = np.empty(self.stored, np.int32)
        entries.last_column.fill(0)
        repeat = order_by_column(column, entries.row, self._starts(np.int32), entries.last_column, order)
        if repeat < self.stored:
            row = quoted(name_of(self.rows, entries.row[repeat]))
            owner = quoted(name_of(self.names, column[repeat]))
            raise Refusal(
                int(self._late_lines[repeat - early]), f"row {row} is given twice in the same column, {owner}"
            )
        del column, self._late_lines
        for per_entry in (entries.row, entries.value):
            per_entry[: order.size] = per_entry[order]

    def take_matrix(self, place: Int32, constraints: int) -> tuple[Matrix, Vec]:
        """The matrix and the costs, once merged. ``place`` gives each row's place among the constraints."""
        entries = self.entries
        starts = self._starts(start_kind(self.stored))
        resize(entries.sizes, 0)
        cost = np.zeros(starts.size - 1)
        keep_constraints(kernel_starts(starts), entries.row, entries.value, place, cost)
        for per_entry in (entries.row, entries.value):
            resize(per_entry, starts[-1])
        return Matrix(entries.value, entries.row, starts.astype(start_kind(starts[-1]), copy=False), constraints), cost
