"""What an LP file has said so far, and the model that comes of it."""

import numpy as np

from agppa_cli.formats.lp_format.labels import row_names
from agppa_cli.formats.parsing import pages
from agppa_cli.formats.parsing.quadratic import hessian_of
from agppa_cli.formats.parsing.tables import copy_names, grown_table, new_table, size_of
from agppa_cli.formats.parsing.warnings import RELAXED, Warnings
from agppa_cli.lp.model import Model
from agppa_cli.lp.sparse import Matrix
from agppa_kernels.lp_format.brackets import number_names
from agppa_kernels.lp_format.records import BINARY, INTEGER, LOWER_SET, STATE, UPPER_SET, Columns, Rows
from agppa_kernels.runtime.arrays import Bytes, Int32, Vec
from agppa_kernels.text.names import SPARE_BYTES, NameTable

ENTRY_BYTES = 24  # at the peak, when the rows are turned into columns


def _arrays(*kinds: type) -> list[np.ndarray]:
    return [np.zeros(0, kind) for kind in kinds]


class Draft:
    def __init__(self) -> None:
        self.title = b""
        self.maximize = False
        self.warnings = Warnings()
        self.columns = Columns(new_table(), *_arrays(float, float, float, np.uint8, np.int32))
        self.rows = Rows(new_table(), *_arrays(bool, float, float, np.int32, np.int32, float))
        self.states = np.zeros(1, STATE)
        self.state = self.states[0]
        self.state["factor"] = 1.0
        self._products: list[tuple[Int32, Vec]] = []  # of each bracket: the pairs of columns, and their coefficients

    @property
    def sizes(self) -> tuple[int, int, int]:
        """The most of rows and entries, the names, and the bytes of all else."""
        rows, stored = int(self.state["rows"]), int(self.state["stored"])
        texts = sum(int(table.starts[size_of(table)]) for table in (self.rows.labels, self.columns.names))
        return max(rows, stored), rows + size_of(self.columns.names), ENTRY_BYTES * stored + texts

    def make_room(self, names: int, labels: int, comparisons: int, text_bytes: int) -> None:
        """For a block with so many tokens of these kinds."""
        columns = self.columns
        rows = self.rows
        column_count = size_of(columns.names) + names
        stored = int(self.state["stored"]) + names
        row_count = int(self.state["rows"]) + comparisons + 2  # and a row under way, and the end of the last
        self.columns = Columns(
            grown_table(columns.names, names, text_bytes, indexed=True),
            *(pages.grown(per_column, column_count) for per_column in columns[1:]),
        )
        self.rows = Rows(
            grown_table(rows.labels, labels, text_bytes, indexed=False),
            *(pages.grown(per_row, row_count) for per_row in rows[1:5]),
            *(pages.grown(per_entry, stored) for per_entry in rows[5:]),
        )

    def add_products(self, names: list[bytes], values: Vec) -> None:
        """Add values[k] names[2k] names[2k + 1] to the objective."""
        places = {name: place for place, name in enumerate(dict.fromkeys(names))}
        text = bytearray(b"".join(places) + b" " * SPARE_BYTES)
        numbers = np.empty(len(places), np.int32)
        self.make_room(len(places), 0, 0, len(text))
        starts = np.cumsum([0, *map(len, places)], dtype=np.int64)
        number_names(self.columns.names, np.frombuffer(text, np.uint8), starts, numbers)
        self._products.append((numbers[[places[name] for name in names]], values))

    def _hessian(self, columns: int) -> Matrix | None:
        if not self._products:
            return None
        pairs, values = map(np.concatenate, zip(*self._products, strict=True))
        return hessian_of(pairs[::2], pairs[1::2], values, columns)

    def take_model(self, maximize: bool | None, utf8: bool) -> Model:
        """The draft's arrays are freed one by one or become the model's, to keep the peak low."""
        m = int(self.state["rows"])
        n = size_of(self.columns.names)
        stored = int(self.state["stored"])
        columns = self.columns
        rows = self.rows
        del self.columns, self.rows
        cost, lower, upper = columns.cost[:n], columns.lower[:n], columns.upper[:n]
        self._settle_bounds(columns.names, lower, upper, columns.flags[:n])
        is_integer = columns.flags[:n] & INTEGER != 0
        column_names = copy_names(columns.names, utf8)
        del columns
        own_names = row_names(rows.labels, rows.labelled[:m], utf8, self.warnings)
        row_lower, row_upper = rows.lower[:m], rows.upper[:m]
        by_rows = Matrix(rows.value[:stored], rows.column[:stored], rows.starts[: m + 1], n)
        del rows
        A = by_rows.without_zeros().transposed()
        maximize = self.maximize if maximize is None else maximize
        offset = float(self.state["offset"])
        title = self.title.decode("utf-8" if utf8 else "latin-1")
        bounds = row_lower, row_upper, lower, upper
        Q = self._hessian(n)
        integers = is_integer if is_integer.any() else None
        return Model(A, cost, *bounds, own_names, column_names, offset, maximize, title, Q=Q, integers=integers)

    def _settle_bounds(self, names: NameTable, lower: Vec, upper: Vec, flags: Bytes) -> None:
        upper[flags & UPPER_SET == 0] = np.inf
        text = "column {} has a negative upper bound and its lower bound stays 0; to free it, write -inf <= before it"
        self.warnings.add_names(text, names, (flags & LOWER_SET == 0) & (upper < 0))
        self.warnings.add_names(RELAXED, names, flags & INTEGER != 0)
        binary = flags & BINARY != 0
        np.maximum(lower, 0.0, out=lower, where=binary)
        np.minimum(upper, 1.0, out=upper, where=binary)
