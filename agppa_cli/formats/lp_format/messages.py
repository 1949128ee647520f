"""The words for what the kernels report."""

from typing import Any

from agppa_cli.formats.files.refusal import quoted
from agppa_cli.formats.lp_format.blocks import TokenBlock
from agppa_kernels.lp_format.events import Event
from agppa_kernels.lp_format.records import CUTS, OBJECTIVE, START

NOT_AN_LP = "so the model is not a linear program"
# {token} is the token alone, and {word} has all that touches it.
WARNINGS = {
    Event.SIGN_IN_BRACKETS: "{token} is read as one name; some other solvers split it at the sign",
    Event.TIGHT_SIGN: "{word} is split at its sign; some other solvers read it as one name",
    Event.CONSTANT_ON_LEFT: "a constant on the left of {row} is moved to the right; some other solvers drop it",
    Event.USER_CUT: "the user cut that starts with {token} is dropped",
    Event.BOUND_SET_TWICE: "a bound of column {token} is set twice, and the last one counts",
    Event.LATE_COLUMN: "column {token} is in no row and not in the objective; is it misspelt?",
}
FAULTS = {
    Event.NOT_A_NUMBER: "{word} is not a number",
    Event.STRAY_CHARACTER: "{word} is neither a number nor a name, because of its {token}",
    Event.QUADRATIC: "{word} belongs to a quadratic term, which may stand only in the objective, between [ and ] / 2",
    Event.INDICATOR: f"{{word}} makes an indicator constraint, {NOT_AN_LP}",
    Event.ORDERED_SET: f"{{word}} starts a special ordered set (SOS), {NOT_AN_LP}",
    Event.INFINITE: "the coefficient or constant at {word} is infinite: its size must be below 1e20",
    Event.MISSING_SIGN: "{word} has no sign or comparison before it; is a header misspelt, or a blank in a name?",
    Event.MISSING_TERM: "a term is missing before {word}",
    Event.MISSING_COMPARISON: "the label {token} comes before the last row has its comparison and value",
    Event.MISSING_VALUE: "{word} stands where the number on the right should; columns belong on the left",
    Event.AFTER_VALUE: "{word} follows the right side, which must be one number; columns belong on the left",
    Event.RANGE: "{word} does not close the range: write l <= ... <= u or u >= ... >= l",
    Event.OBJECTIVE_GOES_ON: "{word} is out of place: 'Subject To' is missing, or there are several objectives",
    Event.BOUND: "the bound goes wrong at {word}: write x <= u, x >= l, x = v, l <= x <= u or x free, on one line",
    Event.NOT_A_NAME: "{word} is not a name, and an integer list holds only names",
    Event.KEYWORD_OR_COLUMN: "{token} could be a header or the column of that name: rename the column",
}
# Faults that may be met lines after the slip that led to them
FOUND_LATE = (Event.MISSING_SIGN, Event.MISSING_COMPARISON, Event.MISSING_VALUE, Event.RANGE, Event.INFINITE)


def describe(event: Event, block: TokenBlock, index: int, row: str = "") -> str:
    text = WARNINGS.get(event) or FAULTS[event]
    return text.format(token=quoted(block.token(index)), word=quoted(block.word(index)), row=row)


def hints(event: Event, block: TokenBlock, index: int, state: Any) -> str:
    """What else may explain a fault."""
    text = ""
    if OBJECTIVE < state["section"] <= CUTS and state["phase"] != START and event in FOUND_LATE:
        if state["line"] != block.number(index):
            text += f" (the row starts on line {state['line']})"
        if state["left_side"] and event in (Event.MISSING_SIGN, Event.MISSING_COMPARISON):
            text += "; a row that opens with a number and a comparison needs a second comparison"
    if block.word(index).endswith(b";"):
        text += "; statements end in ; in lp_solve's language, but not in LP format"
    return text
