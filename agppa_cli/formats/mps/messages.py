"""The words for what the kernels report."""

from agppa_cli.formats.files.refusal import Refusal, quoted, unknown_section
from agppa_cli.formats.mps.blocks import Run
from agppa_cli.formats.parsing.warnings import Warnings
from agppa_kernels.mps.events import Event
from agppa_kernels.mps.fields import QUADRATIC_SECTIONS
from agppa_kernels.runtime.arrays import Int64

WARNINGS = {
    Event.SPLIT_COLUMN: "the lines of column {word} are not together, and are merged",
    Event.IGNORED_SET: "the {section} set {word} is ignored, because only the first set counts",
    Event.RANGE_ON_FREE_ROW: "the range on the N row {word} is ignored",
    Event.UNKNOWN_COLUMN: "the bound on {word} is skipped, because COLUMNS has no such column",
    Event.BOUND_SET_TWICE: "a bound of column {word} is set twice, and the last one counts",
}
FAULTS = {
    Event.FIELD_COUNT: "wrong number of fields at {word}: a line of {section} reads: {shape}",
    Event.ROW_TYPE: "unknown row type {word}: expected N, E, L or G",
    Event.ROW_TWICE: "row {word} is declared twice",
    Event.UNKNOWN_ROW: "row {word} in {section} is not declared in ROWS",
    Event.UNDECLARED_COLUMN: "column {word} in {section} is not declared in COLUMNS",
    Event.ENTRY_TWICE: "row {word} is given twice in the same {owner}",
    Event.NO_NAME: "a name is missing beside {word}: a line of {section} reads: {shape}",
    Event.NOT_A_NUMBER: "{word} is not a number",
    Event.INFINITE_ENTRY: "the coefficient {word} is infinite: its size must be below 1e20",
    Event.INFINITE_CONSTANT: "the objective's RHS {word} is infinite: its size must be below 1e20",
    Event.MARKER_TYPE: "unknown marker {word}: expected 'INTORG' or 'INTEND'",
    Event.ORDERED_SET: "the marker {word} starts a special ordered set (SOS), so the model is not a linear program",
    Event.BOUND_TYPE: "unknown bound type {word}: expected LO, UP, FX, MI, PL, FR, BV, LI or UI",
    Event.SEMI_CONTINUOUS: "the bound type {word} is semi-continuous, so the model is not a linear program",
}
SHAPES = {
    "COLUMNS": "column row value [row value]",
    "RHS": "[set] row value [row value]",
    "RANGES": "[set] row value [row value]",
    "BOUNDS": "type [set] column [value]",
    **dict.fromkeys(QUADRATIC_SECTIONS, "column column value [column value]"),
}


def report(log: Int64, run: Run, section: str, warnings: Warnings) -> None:
    """Add the doubts in a kernel's log to the warnings, and raise its fault."""
    for event in map(Event, log[::2].nonzero()[0].tolist()):
        count, word = log[2 * event : 2 * event + 2].tolist()
        line = run.line_of(word)
        if event in FAULTS:
            raise Refusal(int(run.number(line)), _cause(event, run, line, word, section))
        text = WARNINGS[event].format(word=quoted(run.word(word)), section=section)
        kind = (event, section) if event == Event.IGNORED_SET else event
        warnings.add(kind, f"line {run.number(line)}: {text}", count)


def _cause(event: Event, run: Run, line: int, word: int, section: str) -> str:
    first, count = int(run.lines.first[line]), int(run.lines.counts[line])
    if count == 1:
        return unknown_section(run.word(first))
    if not run.word(word):  # an empty field of fixed form
        event = Event.FIELD_COUNT
        word = next((other for other in reversed(range(first, first + count)) if run.word(other)), word)
    owner = "column" if section == "COLUMNS" else f"{section} set"
    if section == "COLUMNS" and run.word(first):
        owner += f", {quoted(run.word(first))}"
    shape = SHAPES.get(section, "type row")
    return FAULTS[event].format(word=quoted(run.word(word)), section=section, shape=shape, owner=owner)
