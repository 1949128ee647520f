"""Put the named numbers of a file into the order of a model."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from agppa_cli.errors import FileError
from agppa_cli.formats.files.refusal import quoted
from agppa_cli.formats.solutions import spelling
from agppa_cli.lp.model import Model
from agppa_cli.lp.names import Names
from agppa_kernels.runtime.arrays import Int64, Vec

UNKNOWN = -1


@dataclass
class Entries:
    """Numbers with their names and, in a text file, their lines."""

    names: list[str] = field(default_factory=list)
    values: list[float] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)

    def add(self, name: str, value: float, line: int) -> None:
        self.names.append(name)
        self.values.append(value)
        self.lines.append(line)

    def line(self, position: int) -> int | None:
        return self.lines[position] if self.lines else None


@dataclass(frozen=True)
class Matcher:
    """Matches one file to one model, and words the refusals."""

    label: str  # the file, in messages
    model: Model
    warn: Callable[[str], None]
    partial: bool  # skip unknown names and take 0 for missing ones, with a warning

    def refusal(self, cause: str, line: int | None = None) -> FileError:
        return FileError(f"{self.label}: {cause}" if line is None else f"{self.label}, line {line}: {cause}")

    def silent(self) -> "Matcher":
        """For names that have been matched, and warned of, before."""
        return replace(self, warn=lambda _: None)

    def number(self, word: str, line: int) -> float:
        value = parse_number(word)
        if value is None or not math.isfinite(value):
            with_commas = value is None and parse_number(word.replace(",", "")) is not None
            hint = ": write a decimal point and no separators" if with_commas else ""
            raise self.refusal(f"{quoted(word)} is not a finite number{hint}", line)
        return value

    def is_column(self, name: str) -> bool:
        return b"\n%b\n" % name.encode(errors="replace") in b"\n" + self.model.column_names.packed

    def columns_starting(self, mark: str) -> set[str]:
        """The column names that begin with ``mark``, in every spelling."""
        names = self.model.column_names
        spellings = _spellings(names) if mark.encode() in names.packed else ()
        return {name for spelled in spellings for name in spelled if name.startswith(mark)}

    def columns(self, entries: Entries, *, omitted: float | None = None) -> Vec:
        """``omitted`` is the value of those that the format leaves out, if it does."""
        return self._place(entries, self.model.column_names, "column", omitted)

    def rows(self, entries: Entries, *, omitted: float | None = None) -> Vec:
        return self._place(entries, self.model.row_names, "row", omitted)

    def _place(self, entries: Entries, names: Names, kind: str, omitted: float | None) -> Vec:
        positions = _positions(entries.names, names)
        known = positions != UNKNOWN
        counts = np.bincount(positions[known], minlength=len(names))
        if not known.all():
            self._meet_unknown(entries, np.flatnonzero(~known), kind, lists_all=omitted is None)
        if counts.max(initial=0) > 1:
            second = np.flatnonzero(positions == np.argmax(counts))[1]
            raise self.refusal(f"the {kind} {quoted(entries.names[second])} is listed twice", entries.line(second))
        if omitted is None and not counts.all():
            self._meet_missing(names, np.flatnonzero(counts == 0), kind)
        vector = np.full(len(names), float(omitted or 0))
        vector[positions[known]] = np.array(entries.values)[known]
        return vector

    def _meet_unknown(self, entries: Entries, unknown: Int64, kind: str, lists_all: bool) -> None:
        """A file that lists every column, and none of this model's, is another model's. A shorter list need not be."""
        cause = f"the model has no {kind} {_first_of(entries.names, unknown)}"
        if not self.partial or (lists_all and kind == "column" and unknown.size == len(entries.names)):
            raise self.refusal(cause, entries.line(unknown[0]))
        self.warn(f"{self.label}: {cause}; skipped")

    def _meet_missing(self, names: Names, missing: Int64, kind: str) -> None:
        cause = f"there is no value for the {kind} {_first_of(names, missing)}"
        if not self.partial or (kind == "column" and missing.size == len(names)):
            raise self.refusal(f"{cause}: the file is incomplete or belongs to another model")
        self.warn(f"{self.label}: {cause}; taken as 0")


def parse_number(word: str) -> float | None:
    try:
        return None if "_" in word else float(word)
    except ValueError:
        return None


def _first_of(names: Sequence[str], chosen: Int64) -> str:
    return quoted(names[int(chosen[0])]) + (f" (and {chosen.size - 1:,} more)" if chosen.size > 1 else "")


def _positions(listed: list[str], names: Names) -> Int64:
    """The place in ``names`` of each listed name, under the spelling that explains the most of them."""
    best = np.full(len(listed), UNKNOWN)
    for spelled in _spellings(names):
        if spelled == listed:
            return np.arange(len(listed))
        index = {name: position for position, name in enumerate(spelled)}
        positions = np.array([index.get(name, UNKNOWN) for name in listed], dtype=np.int64)
        if np.count_nonzero(positions == UNKNOWN) < np.count_nonzero(best == UNKNOWN):
            best = positions
        if UNKNOWN not in best:
            break
    return best


def _spellings(names: Names) -> Iterator[list[str]]:
    """The names as they are, as our text formats spell them, and with underscores for blanks, as HiGHS writes them."""
    yield names.tolist()
    for packed in (spelling.for_text(names.packed), names.packed.replace(b" ", b"_")):
        if packed != names.packed:
            yield Names(packed).tolist()
