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
from agppa_kernels.lu.records import Factor
from agppa_kernels.runtime.arrays import Mask, Vec
from agppa_kernels.simplex.accurate import refine_duals, refine_values
from agppa_kernels.simplex.records import BASIC, CONTROL, FIXED, NONBASIC, VARIABLE, Tableau
from agppa_kernels.simplex.sweeps import find_statuses
from agppa_kernels.sparse import multiply

SINGULAR = 1e-12  # a basic column that elimination reduces to this is replaced
SLICE_PIVOTS, SLICE_WORK = 100, 10_000_000
SET_UP_PASSES, ACCURATE_PASSES = 15, 3  # the work of scaling and transposing, and of an accurate residual
REFINEMENTS = 5  # at most
NAMES = np.array(STATUSES)


class FactorTooLarge(MemoryError, OverflowError):
    """Like any arithmetic error it stalls a method; elsewhere it is reported as a lack of memory."""


class Basis:
    """``values``, ``duals`` and the like are views by variable. Costs and bounds may be shifted from the form's."""

    def __init__(self, program: Program, memory: int, usage: Usage, units: Vec | None = None) -> None:
        self.form = form = ComputationalForm(program, units)
        self.usage, self._memory, size = usage, memory, form.n + form.m
        variables, control = np.zeros(size, VARIABLE), np.zeros(1, CONTROL)
        self.state, self.control, self.variables = np.zeros(size, np.uint8), control[0], variables
        self.lower, self.upper, self.costs = variables["lower"], variables["upper"], variables["cost"]
        self.values, self.duals, self.weights = variables["value"], variables["dual"], variables["weight"]
        self.lower[:], self.upper[:], self.costs[:] = form.lower, form.upper, form.cost
        self.y = np.zeros(form.m)
        self.weights_are_dual: bool | None = None  # which method's they are; None if they are void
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
        find_statuses(self.tableau, codes := np.empty_like(self.state))
        names = NAMES.take(codes)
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

    def take_factor(self, old: "Basis") -> None:
        """That of the same program without its last columns."""
        factor, n, added = old.tableau.factor, old.form.n, self.form.n - old.form.n
        factor.variable_at[factor.variable_at >= n] += np.uint32(added)
        positions = (factor.variable_position[:n], np.zeros(added, np.uint32), factor.variable_position[n:])
        self.tableau = self.tableau._replace(factor=factor._replace(variable_position=np.concatenate(positions)))
        self.state[:n], self.state[n + added :] = old.state[:n], old.state[n:]
        self._extent, self._factor_work, self._slowdown = old._extent, old._factor_work, old._slowdown
        self._fresh_entries, self._is_strict = old._fresh_entries, old._is_strict

    def pivot(self, kernel: Callable[[Tableau], int]) -> int:
        """One slice of a kernel's work. Returns why it stopped."""
        usage, extent = self.usage, self._extent
        allowed = int(max(min(usage.iterations_left, SLICE_PIVOTS), 1)) if usage.counts_pivots else SLICE_PIVOTS
        self.control["pivots_left"], self.control["pause"], extent["work"] = allowed, SLICE_WORK, 0
        outcome = kernel(self.tableau)
        work, entries = float(extent["work"]), int(extent["used"]) + 2 * self.form.m
        pivots = allowed - int(self.control["pivots_left"])
        usage.add(work, pivots * usage.counts_pivots)
        usage.pivots += pivots
        self._slowdown += work * (1 - self._fresh_entries / max(entries, 1)) / 2
        return outcome

    def list_candidates(self, indices: np.ndarray) -> None:
        """For pushes or ranges."""
        self.tableau.candidates[: indices.size], self.control["candidates"] = indices, indices.size

    def solve_values(self, values: Vec, rounds: int = REFINEMENTS) -> Vec:
        """``values`` with its basic entries changed so that [A, -I] values = 0, by iterative refinement."""
        values, self._extent["work"] = np.array(values), 0
        self._count_refinement(*refine_values(self.tableau, values, rounds))
        return values

    def solve_duals(self, costs: Vec, y: Vec, rounds: int = REFINEMENTS) -> tuple[Vec, Vec]:
        """The row duals near ``y`` that leave no basic variable a reduced cost, and the reduced costs."""
        y, reduced, self._extent["work"] = y.copy(), np.empty(self.state.size), 0
        self._count_refinement(*refine_duals(self.tableau, np.array(costs), y, reduced, rounds))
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

    def _count_refinement(self, rounds: int, were_enough: bool) -> None:
        self._has_diverged |= not were_enough
        self.usage.add(float(self._extent["work"]) + rounds * ACCURATE_PASSES * self._pass_work)
