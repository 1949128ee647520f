"""A basis of one program with its factor and its solution, and the driving of a kernel that pivots on it."""

from collections.abc import Callable
from typing import cast

import numpy as np

from agppa_cli.lp.basis import STATUSES, Statuses
from agppa_cli.lp.model import Point, Program
from agppa_cli.solver.simplex.factorisation import factorise, sparse_room
from agppa_cli.solver.simplex.form import ComputationalForm
from agppa_cli.solver.state import State, pack
from agppa_cli.solver.usage import Usage
from agppa_cli.tasks import Task
from agppa_kernels.lu.records import Factor, Sparse
from agppa_kernels.lu.solves import add_solution
from agppa_kernels.runtime.arrays import Mask, Vec
from agppa_kernels.simplex.accurate import subtract_accurately
from agppa_kernels.simplex.records import BASIC, CONTROL, FIXED, NONBASIC, VARIABLE, Tableau
from agppa_kernels.sparse import multiply, multiply_transposed

SINGULAR = 1e-12  # a basic column that elimination reduces to this is replaced
SLICE_PIVOTS, SLICE_WORK = 100, 10_000_000
SET_UP_PASSES, ACCURATE_PASSES = 15, 3  # the work of scaling and transposing, and of an accurate residual
REFINEMENTS = 5  # at most
LAST_DIGIT = 1e-13  # a correction this small beside the solution leaves an error of about its square
CORRECTION_ERROR = 1e-10  # an entry this far below the last correction is that correction's own error


class FactorTooLarge(MemoryError, OverflowError):
    """Like any arithmetic error it stalls a method; elsewhere it is reported as a lack of memory."""


class Basis:
    """``values``, ``duals`` and the like are views by variable. Costs and bounds may be shifted from the form's."""

    def __init__(self, program: Program, memory: int, usage: Usage) -> None:
        self.form = form = ComputationalForm(program)
        self.usage, self._memory, size = usage, memory, form.n + form.m
        variables, control = np.zeros(size, VARIABLE), np.zeros(1, CONTROL)
        self.state, self.control, self.variables = np.zeros(size, np.uint8), control[0], variables
        self.lower, self.upper, self.costs = variables["lower"], variables["upper"], variables["cost"]
        self.values, self.duals, self.weights = variables["value"], variables["dual"], variables["weight"]
        self.lower[:], self.upper[:], self.costs[:] = form.lower, form.upper, form.cost
        self.y = np.zeros(form.m)
        self.tableau = Tableau(
            variables=variables,
            state=self.state,
            columns=form.columns,
            rows=form.rows,
            factor=cast(Factor, None),  # until ``factorise``
            row=sparse_room(size),
            column=sparse_room(form.m),
            inverse_row=sparse_room(form.m),
            spare=sparse_room(size),
            dense=np.zeros(size),
            candidates=np.empty(size, np.uint32),
            merits=np.empty(size),
            control=control,
        )
        self._all = np.arange(size, dtype=np.uint32)
        self._pass_work = form.columns.value.size + size
        self._factor_work = self._slowdown = 0.0
        self._fresh_entries = 0
        self._is_strict = self._has_diverged = False
        usage.add(SET_UP_PASSES * self._pass_work)

    @property
    def basic(self) -> Mask:
        return self.state == BASIC

    @property
    def is_fresh(self) -> bool:
        """Whether the factor has had no update."""
        return bool(self._extent["size"] == self.form.m)

    @property
    def is_worn(self) -> bool:
        """Whether the updates have filled the factor, or have slowed its solves by what a new one costs."""
        return bool(self._extent["full"]) or self._slowdown > self._factor_work

    def take_point(self, point: Point) -> None:
        """Any values and duals, for crossover to start from."""
        form, values, priced = self.form, np.zeros(self.state.size), np.empty(self.state.size)
        values[: form.n], self.y = point.x / form.unit[: form.n], point.y * form.unit[form.n :]
        multiply(form.rows, 1.0, values.copy(), values[form.n :])
        multiply(form.columns, 1.0, self.y, priced)
        self.values[:], self.duals[:] = np.clip(values, form.lower, form.upper), form.cost - priced

    def take_statuses(self, statuses: Statuses) -> Task[None]:
        """A basis, perhaps of the program before a change: a bound that has gone gives way to the other, or to 0."""
        names, lower, upper = np.concatenate(statuses), self.form.lower, self.form.upper
        on_upper = np.isfinite(upper) & ((names == "upper") | np.isinf(lower))
        bound = np.where(on_upper, upper, np.where(np.isfinite(lower), lower, 0.0))
        basic = names == "basic"
        self.values[:] = np.where(basic | (names == "zero"), np.clip(0.0, lower, upper), bound)
        yield from self.factorise(basic)

    def point(self) -> Point:
        return self.form.point(self.values, self.y)

    def statuses(self) -> Statuses:
        """A fixed variable is on the bound that its reduced cost presses it to."""
        at_lower, at_upper = self.values == self.lower, self.values == self.upper
        codes = np.where(at_lower & ~(at_upper & (self.duals < 0)), 1, 3 - at_upper)  # places in STATUSES
        names = np.array(STATUSES)[codes * ~self.basic]
        return Statuses(names[: self.form.n], names[self.form.n :])

    def factorise(self, chosen: Mask | None = None, smallest: float = SINGULAR) -> Task[None]:
        """Make a basis of the chosen or the basic variables. Any that are left out keep their values."""
        before, indices = self.usage.effort, self._all[self.basic if chosen is None else chosen]
        factor = yield from factorise(self.form, indices, smallest, self._memory, self.usage, self._is_strict)
        if factor is None:
            raise FactorTooLarge("the basis has no factor within the memory limit")
        self.tableau, self._extent = self.tableau._replace(factor=factor), factor.extent[0]
        self.state[:] = np.where(self.form.lower == self.form.upper, FIXED, NONBASIC)
        self.state[factor.variable_at[: self.form.m]] = BASIC
        self._factor_work = self.usage.effort - before + 4 * ACCURATE_PASSES * self._pass_work
        self._fresh_entries, self._slowdown = int(self._extent["used"]) + 2 * self.form.m, 0.0

    def pivot(self, kernel: Callable[[Tableau], int]) -> int:
        """One slice of a kernel's work. Returns why it stopped."""
        extent, self.control["pivots_left"], self.control["pause"] = self._extent, SLICE_PIVOTS, SLICE_WORK
        extent["work"] = 0
        outcome = kernel(self.tableau)
        work, entries = float(extent["work"]), int(extent["used"]) + 2 * self.form.m
        self.usage.add(work)
        self.usage.pivots += SLICE_PIVOTS - int(self.control["pivots_left"])
        self._slowdown += work * (1 - self._fresh_entries / max(entries, 1)) / 2
        return outcome

    def list_candidates(self, indices: np.ndarray, violations: Vec | None = None) -> None:
        """For pushes or ranges or, with their ``violations``, for pricing."""
        self.tableau.candidates[: indices.size], self.control["candidates"] = indices, indices.size
        if violations is not None:
            self.variables["place"] = -1
            self.variables["place"][indices] = np.arange(indices.size)
            self.tableau.merits[: indices.size] = violations**2 / self.weights[indices]

    def solve_values(self, values: Vec, rounds: int = REFINEMENTS) -> Vec:
        """``values`` with its basic entries changed so that [A, -I] values = 0, by iterative refinement."""
        values = np.array(values)
        for _ in range(rounds):
            residual, change = np.zeros(self.form.m), np.zeros_like(values)
            subtract_accurately(self.form.rows, values, residual)
            self._add_solution(False, Sparse(self._all[: self.form.m], residual), change)
            if _corrected(values, change):
                break
        else:
            self._has_diverged = True
        return values

    def solve_duals(self, costs: Vec, y: Vec, rounds: int = REFINEMENTS) -> tuple[Vec, Vec]:
        """The row duals near ``y`` that leave no basic variable a reduced cost, and the reduced costs."""
        y, basic, priced = y.copy(), self._all[self.basic], np.empty(self.state.size)
        for _ in range(rounds):
            reduced, change = np.array(costs), np.zeros_like(y)
            subtract_accurately(self.form.columns, y, reduced)
            self._add_solution(True, Sparse(basic, reduced[basic]), change)
            if _corrected(y, change):
                break
        else:
            self._has_diverged = True
        multiply_transposed(self.form.rows, 1.0, change, priced)  # the part of the correction that y cannot hold
        reduced -= priced
        reduced[basic] = 0.0
        return y, reduced

    def recompute(self, rounds: int = REFINEMENTS) -> None:
        self.values[:] = self.solve_values(self.values, rounds)
        self.y, self.duals[:] = self.solve_duals(self.costs, self.y, rounds)

    def refine(self) -> Task[None]:
        """Recompute to the last digits. If the factor is too unstable for that, later ones take the largest pivots."""
        self._has_diverged = False
        self.recompute()
        if self._has_diverged and not self._is_strict:
            self._is_strict, self.values[self.basic], self.y = True, 0.0, np.zeros(self.form.m)
            yield from self.factorise()
            self.recompute()

    def export_state(self) -> State:
        """Without the shifts: a value beyond its true bound is as good a start."""
        return pack(basic=self.basic, values=self.values, duals=self.duals)

    def restore_state(self, state: State) -> Task[None]:
        self.values[:], self.duals[:] = state["values"], state["duals"]
        yield from self.factorise(state["basic"])

    def _add_solution(self, transposed: bool, rhs: Sparse, total: Vec) -> None:
        self._extent["work"] = 0
        add_solution(self.tableau.factor, transposed, rhs, self.tableau.spare, total)
        self.usage.add(float(self._extent["work"]) + ACCURATE_PASSES * self._pass_work)


def _corrected(solution: Vec, change: Vec) -> bool:
    """Apply a correction. Returns whether it was the last that is needed."""
    solution += change
    size, sizes = np.abs(change).max(initial=0.0), np.abs(solution)
    if size > LAST_DIGIT * sizes.max(initial=0.0):
        return False
    solution[(change != 0) & (sizes < CORRECTION_ERROR * size)] = 0.0
    return True
