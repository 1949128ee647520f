"""What the data sections of a file have said so far."""

from typing import TYPE_CHECKING

import numpy as np

from agppa_cli.formats.files.refusal import Refusal
from agppa_cli.formats.mps.blocks import Run
from agppa_cli.formats.mps.matrix import Columns
from agppa_cli.formats.mps.messages import report
from agppa_cli.formats.parsing.limits import Limits
from agppa_cli.formats.parsing.tables import new_table, reserve, reserve_names, size_of
from agppa_cli.formats.parsing.warnings import Warnings
from agppa_kernels.mps.events import Event
from agppa_kernels.mps.fields import QUADRATIC_SECTIONS
from agppa_kernels.mps.fixed import BOUND_LINE, PAIR_LINE, ROW_LINE
from agppa_kernels.mps.rows import FREE, USER_CUT, read_rows
from agppa_kernels.mps.sides import Bounds, RowValues, Sets, read_bounds, read_row_values
from agppa_kernels.runtime.arrays import Bytes, Int64

if TYPE_CHECKING:
    from agppa_cli.formats.mps.quadratic import QuadraticPart

LAYOUTS = {
    "ROWS": ROW_LINE,
    "LAZYCONS": ROW_LINE,
    "USERCUTS": ROW_LINE,
    "COLUMNS": PAIR_LINE,
    "RHS": PAIR_LINE,
    "RANGES": PAIR_LINE,
    "BOUNDS": BOUND_LINE,
    **dict.fromkeys(QUADRATIC_SECTIONS, PAIR_LINE),
}


class Draft:
    """Rows are numbered as declared, N rows and user cuts included."""

    def __init__(self) -> None:
        self.title = b""
        self.maximize: bool | None = None
        self.objective_name: bytes | None = None
        self.utf8 = True  # else Latin-1
        self.comments: set[str] = set()  # what those above ROWS say of the program that wrote the file
        self.warnings = Warnings()
        self.rows = new_table()
        self._kinds = np.zeros(0, np.uint8)
        self.columns = Columns(self.rows)
        self.row_values: dict[str, RowValues] = {}  # of RHS and RANGES
        self.bounds: Bounds | None = None
        self.quadratic: QuadraticPart | None = None
        self._sets: dict[str, Sets] = {}
        self._rows_used = False
        self._limits = Limits()
        self._objectives: dict[bytes | None, int] = {}

    @property
    def kinds(self) -> Bytes:
        return self._kinds[: size_of(self.rows)]

    def objective(self) -> int:
        """The N row that OBJNAME names, or else the first; -1 if there is none. All rows must be declared by now."""
        name = self.objective_name
        if name not in self._objectives:
            row = int(np.argmax(self.kinds == FREE)) if name is None and self.kinds.size else self._find_row(name)
            self._objectives[name] = row if row >= 0 and self.kinds[row] == FREE else -1
        return self._objectives[name]

    def _find_row(self, name: bytes | None) -> int:
        starts = self.rows.starts[: size_of(self.rows) + 1]
        position = (b"\n" + self.rows.text[: starts[-1]].tobytes()).find(b"\n%b\n" % (name or b""))
        return int(np.searchsorted(starts, position)) if position >= 0 else -1

    def read(self, section: str, run: Run) -> None:
        """Add data lines of one of the sections in LAYOUTS."""
        log = np.zeros(2 * len(Event), np.int64)
        if LAYOUTS[section] == ROW_LINE:
            self._require(not self._rows_used, run, f"{section} must come before COLUMNS, RHS, RANGES and BOUNDS")
            self._read_rows(run, log, are_cuts=section == "USERCUTS")
        else:
            self._rows_used = True
            if section == "COLUMNS":
                self._require(self.bounds is None, run, "COLUMNS must come before BOUNDS")
                self.columns.read(run, log)
            elif section == "BOUNDS":
                self._read_bounds(run, log)
            elif section in QUADRATIC_SECTIONS:
                self._read_quadratic(section, run, log)
            else:
                self._read_row_values(section, run, log)
        report(log, run, section, self.warnings)
        self._check_size(section, int(run.number(run.end - 1)))

    def _check_size(self, section: str, line: int) -> None:
        rows = self.rows
        columns = self.columns
        held = columns.entry_bytes + rows.text.size + columns.names.text.size
        held += self.quadratic.held_bytes if self.quadratic else 0
        count = max(size_of(rows), size_of(columns.names), columns.to_sort)
        names = size_of(rows) + size_of(columns.names)
        self._limits.check(line, section, count, names, held)

    @staticmethod
    def _require(in_order: bool, run: Run, cause: str) -> None:
        if not in_order:
            raise Refusal(int(run.number(run.begin)), cause)

    def _read_rows(self, run: Run, log: Int64, are_cuts: bool) -> None:
        earlier = size_of(self.rows)
        reserve_names(self.rows, run.end - run.begin, run.text_bytes)
        reserve(self._kinds, earlier + run.end - run.begin)
        read_rows(run.lines, run.begin, run.end, log, self.rows, self._kinds)
        if are_cuts:
            self.kinds[earlier:] = USER_CUT

    def _sets_for(self, section: str, run: Run) -> Sets:
        if section not in self._sets:
            self._sets[section] = Sets(new_table(), np.zeros(1, np.int64))
        reserve_names(self._sets[section].names, run.end - run.begin, run.text_bytes)
        return self._sets[section]

    def _read_row_values(self, section: str, run: Run, log: Int64) -> None:
        if section not in self.row_values:
            count = size_of(self.rows)
            self.row_values[section] = RowValues(np.full(count, np.nan), np.zeros(count, np.int32))
        sets = self._sets_for(section, run)
        values = self.row_values[section]
        objective = self.objective()
        are_ranges = section == "RANGES"
        read_row_values(run.lines, run.begin, run.end, log, self.rows, self._kinds, objective, are_ranges, sets, values)

    def _read_bounds(self, run: Run, log: Int64) -> None:
        sets = self._sets_for("BOUNDS", run)
        read_bounds(run.lines, run.begin, run.end, log, self.rows, self.columns.names, sets, self.given_bounds())

    def _read_quadratic(self, section: str, run: Run, log: Int64) -> None:
        from agppa_cli.formats.mps.quadratic import QuadraticPart  # here, so that a linear model does not wait for it

        self.quadratic = self.quadratic or QuadraticPart(section, self.columns.names)
        self.quadratic.read(section, run, log)

    def is_objective(self, name: bytes) -> bool:
        return self._find_row(name) == self.objective() >= 0

    def given_bounds(self) -> Bounds:
        """The bounds that BOUNDS has set. All columns must be declared by now."""
        if self.bounds is None:
            count = size_of(self.columns.names)
            self.bounds = Bounds(np.full(count, np.nan), np.full(count, np.nan), self.columns.entries.integer)
        return self.bounds
