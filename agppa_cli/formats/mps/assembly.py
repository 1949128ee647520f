"""From a complete draft to the model: pick the objective, apply ranges and default bounds."""

import numpy as np

from agppa_cli.formats.files.refusal import quoted
from agppa_cli.formats.mps.draft import Draft
from agppa_cli.formats.parsing.tables import drop_index, name_of, take_names
from agppa_cli.formats.parsing.warnings import RELAXED
from agppa_cli.lp.model import Model
from agppa_kernels.mps.matrix import DROPPED, OBJECTIVE
from agppa_kernels.mps.rows import EQUAL, FREE, GREATER, LESS, USER_CUT
from agppa_kernels.runtime.arrays import Mask, Vec

# For a file without OBJSENSE whose comments show a writer that does not state the sense
LOST_SENSE = {
    "glpk": "minimising, but GLPK writes no sense into an MPS file: if the model is a maximisation, give --maximize",
    "pulp maximises": (
        "minimising despite the comment *SENSE:Maximize: that is right for a file from PuLP 4, which has negated "
        "the costs, but a file from PuLP 3 needs --maximize"
    ),
    "lp_solve maximises": (
        "minimising the costs that lp_solve has negated (origsense='MAX'): the point is right, but the objective and "
        "the duals are not those of the maximisation; write the file with -wfmps instead of -wmps to keep them"
    ),
}


def assemble(draft: Draft, maximize: bool | None) -> tuple[Model, list[str]]:
    """The model and the warnings about it. The draft's arrays are freed or become the model's, to keep the peak low."""
    Q = draft.quadratic.matrix() if draft.quadratic else None
    drop_index(draft.rows)
    drop_index(draft.columns.names)
    objective = draft.objective()
    kinds = draft.kinds
    draft.warnings.add_names("the user cut {} is dropped", draft.rows, kinds == USER_CUT)
    offset = _constant(draft, objective)
    lower, upper, integers = _column_bounds(draft)
    column_names = take_names(draft.columns.names, draft.utf8)

    kept = (kinds != FREE) & (kinds != USER_CUT)
    row_names = take_names(draft.rows, draft.utf8, kept)
    row_lower, row_upper = _row_bounds(draft, kept)
    place = np.cumsum(kept, dtype=np.int32) - np.int32(1)
    place[~kept] = DROPPED
    if objective >= 0:
        place[objective] = OBJECTIVE
    A, c = draft.columns.take_matrix(place, row_lower.size)

    maximize = _sense(draft) if maximize is None else maximize
    title = draft.title.decode("utf-8" if draft.utf8 else "latin-1")
    bounds = row_lower, row_upper, lower, upper
    model = Model(A, c, *bounds, row_names, column_names, offset, maximize, title, Q=Q, integers=integers)
    return model, draft.warnings.messages()


def _sense(draft: Draft) -> bool:
    if draft.maximize is None:
        for comment in sorted(draft.comments):
            draft.warnings.add("sense", LOST_SENSE[comment], 0)
    return bool(draft.maximize)


def _constant(draft: Draft, objective: int) -> float:
    if objective < 0:
        draft.warnings.add("objective", "there is no N row, so the objective is 0", 0)
        return 0.0
    given = float(np.nan_to_num(draft.row_values["RHS"].value[objective])) if "RHS" in draft.row_values else 0.0
    if given and "glpk" in draft.comments:
        row = quoted(name_of(draft.rows, objective))
        text = (
            f"the RHS of the objective row {row} is read as the constant {-given!r}, "
            f"but the file seems to come from GLPK, which means {given!r} by it"
        )
        draft.warnings.add("constant", text, 0)
    return 0.0 - given


def _column_bounds(draft: Draft) -> tuple[Vec, Vec, Mask | None]:
    """And the integer columns, if there are any."""
    lower, upper, integer = draft.given_bounds()
    integer = integer[: lower.size]
    no_lower = np.isnan(lower)
    no_upper = np.isnan(upper)
    lower[no_lower] = 0.0
    upper[no_upper] = np.inf
    upper[integer & no_lower & no_upper] = 1.0
    freed = no_lower & (upper < 0)
    lower[freed] = -np.inf
    names = draft.columns.names
    text = "column {} has a negative upper bound and no lower one, so its lower bound is -inf"
    draft.warnings.add_names(text, names, freed)
    draft.warnings.add_names(RELAXED, names, integer)
    return lower, upper, integer.copy() if integer.any() else None


def _row_bounds(draft: Draft, kept: Mask) -> tuple[Vec, Vec]:
    kinds = draft.kinds[kept]
    lower = draft.row_values.pop("RHS").value[kept] if "RHS" in draft.row_values else np.zeros(kinds.size)
    lower[np.isnan(lower)] = 0.0
    upper = lower.copy()
    lower[kinds == LESS] = -np.inf
    upper[kinds == GREATER] = np.inf
    if "RANGES" in draft.row_values:
        ranges = draft.row_values.pop("RANGES").value[kept]
        down = ~np.isnan(ranges) & ((kinds == LESS) | ((kinds == EQUAL) & (ranges < 0)))
        up = ~np.isnan(ranges) & ~down
        np.abs(ranges, out=ranges)
        with np.errstate(invalid="ignore"):
            np.subtract(upper, ranges, out=lower, where=down)
            np.add(lower, ranges, out=upper, where=up)
        # An infinite range frees its side, also from an infinite right-hand side.
        lower[np.isnan(lower)] = -np.inf
        upper[np.isnan(upper)] = np.inf
    return lower, upper
