"""An optimal basis that a loop can go back to, once it undoes the change of bounds that led away from there.

Going back saves more than the pivots that led away. A knock-out that stops all flux takes a few pivots, but the way
from the zero flux back to the optimum takes as many as a solve from the start.
"""

import numpy as np

from agppa_cli.solver.simplex.basis import Basis
from agppa_kernels.simplex.edits import count_misfits


class Bookmark:
    """Updates only append to a factor's entries, so the copy of a factor needs none of those."""

    def __init__(self, basis: Basis) -> None:
        self._attributes = vars(basis).copy()
        factor = basis.tableau.factor
        arrays = basis.variables, basis.state, basis.y, factor.spans, factor.inverse, factor.variable_position
        # NumPy copies plain bytes many times faster than fields.
        self._copies = [(own := array.view(np.uint8), own.copy()) for array in (*arrays, factor.extent)]
        self.variables = self._copies[0][1].view(basis.variables.dtype)
        self.state = self._copies[1][1]

    def restore(self, basis: Basis) -> None:
        vars(basis).update(self._attributes, usage=basis.usage)
        for own, copy in self._copies:
            own[:] = copy


def choose_start(basis: Basis, bookmark: Bookmark | None) -> Bookmark | None:
    """Go back to the bookmark if that suits the form's new bounds as well. Returns the bookmark to keep."""
    numbers = basis.form.lower, basis.form.upper, basis.form.cost
    marked = bookmark.variables if bookmark else basis.variables
    misfits, undone, is_repriced = count_misfits(basis.variables, basis.state, basis.is_optimal, *numbers, marked)
    if bookmark and undone:
        marked_misfits, _, has_other_costs = count_misfits(marked, bookmark.state, True, *numbers, marked)
        if has_other_costs:
            return None
        if marked_misfits <= misfits:
            bookmark.restore(basis)
        return bookmark
    return Bookmark(basis) if basis.is_optimal and misfits and not is_repriced else bookmark
