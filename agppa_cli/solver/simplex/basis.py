"""A basis of one program with its factor and its solution, and the driving of a kernel that pivots on it."""

from collections.abc import Callable
from typing import cast

import numpy as np

from agppa_cli.lp.basis import STATUSES, Statuses
from agppa_cli.lp.model import Point, Program
from agppa_cli.lp.sparse import UNSCALED
from agppa_cli.solver.failures import FactorTooLarge
from agppa_cli.solver.simplex.factorisation import factorise, sparse_room
from agppa_cli.solver.simplex.form import ComputationalForm
from agppa_cli.solver.simplex.tuning import SIMPLEX
from agppa_cli.solver.state import State, pack
from agppa_cli.solver.usage import Usage
from agppa_cli.system.tasks import Task
from agppa_kernels.lu.records import Factor
from agppa_kernels.runtime.arrays import Int64, Mask, Vec
from agppa_kernels.simplex.accurate import refine_duals, refine_solution, refine_values
from agppa_kernels.simplex.edits import border_factor, follow_numbers, renumber_factor
from agppa_kernels.simplex.records import BASIC, CONTROL, FIXED, NONBASIC, VARIABLE, Tableau
from agppa_kernels.simplex.sweeps import find_statuses
from agppa_kernels.sparse import multiply

SLICE_PIVOTS, SLICE_WORK = 100, 10_000_000
SET_UP_PASSES, ACCURATE_PASSES = 15, 3  # the work of scaling and transposing, and of an accurate residual
NAMES = np.array(STATUSES)


class Basis:
    """``values``, ``duals`` and the like are views by variable. Costs and bounds may be shifted from the form's."""

    def __init__(self, program: Program, memory: int, usage: Usage, units: Vec | None = None) -> None:
        self.form = form = ComputationalForm(program, units)
        self.usage = usage
        self._memory = memory
        size = form.n + form.m
        variables = np.zeros(size, VARIABLE)
        control = np.zeros(1, CONTROL)
        self.state = np.zeros(size, np.uint8)
        self.control = control[0]
        self.variables = variables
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
        self.is_optimal = False  # whether the simplex method has left it so
        self.has_exact_values = self.has_exact_duals = False  # whether they are refined, and nothing has changed them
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
        return bool(self._extent["size"] == self._extent["rows"])

    @property
    def is_worn(self) -> bool:
        """Whether the updates have filled the factor, or have slowed its solves by what a new one costs."""
        return bool(self._extent["full"]) or self._slowdown > self._factor_work

    def take_numbers(self, program: Program, usage: Usage) -> None:
        """Go on in another solve, of a program with the same matrix."""
        self.usage = usage
        self.form.take_numbers(program)

    def follow_numbers(self) -> None:
        """Adapt the nonbasic values to the form's costs and bounds."""
        form = self.form
        has_moved, is_repriced = follow_numbers(self.variables, self.state, form.lower, form.upper, form.cost)
        self.has_exact_values &= not has_moved
        if is_repriced:
            self.has_exact_duals = False
            self.y.fill(0.0)  # from which few costs give a sparse solve
        self.is_optimal = False

    def take_point(self, point: Point) -> None:
        """Any values and duals, for crossover to start from."""
        form = self.form
        values = np.zeros(self.state.size)
        priced = np.empty(self.state.size)
        values[: form.n] = point.x / form.unit[: form.n]
        self.y = point.y * form.unit[form.n :]
        multiply(form.rows, UNSCALED, values.copy(), values[form.n :])
        multiply(form.columns, UNSCALED, self.y, priced)
        self.values[:] = np.clip(values, form.lower, form.upper)
        self.duals[:] = form.cost - priced
        self.has_exact_values = self.has_exact_duals = False

    def take_statuses(self, statuses: Statuses) -> Task[None]:
        """A basis, perhaps of the program before a change: a bound that has gone gives way to the other, or to 0."""
        names = np.concatenate(statuses)
        lower = self.form.lower
        upper = self.form.upper
        on_upper = np.isfinite(upper) & ((names == "upper") | np.isinf(lower))
        bound = np.where(on_upper, upper, np.where(np.isfinite(lower), lower, 0.0))
        basic = names == "basic"
        self.values[:] = np.where(basic | (names == "zero"), np.clip(0.0, lower, upper), bound)
        yield from self.factorise(basic)

    def point(self) -> Point:
        return self.form.point(self.values, self.y)

    def statuses(self) -> Statuses:
        find_statuses(self.variables, self.state, codes := np.empty(self.state.size, np.int64))
        names = NAMES.take(codes)
        return Statuses(names[: self.form.n], names[self.form.n :])

    def factorise(self, chosen: Mask | None = None, smallest: float = SIMPLEX.singular) -> Task[None]:
        """Make a basis of the chosen or the basic variables. Any that are left out keep their values."""
        before = self.usage.effort
        indices = (self.basic if chosen is None else chosen).nonzero()[0].astype(np.uint32)
        factor = yield from factorise(self.form, indices, smallest, self._memory, self.usage, self._is_strict)
        if factor is None:
            raise FactorTooLarge("the basis has no factor within the memory limit")
        self.tableau = self.tableau._replace(factor=factor)
        self._extent = factor.extent[0]
        self.has_exact_values = self.has_exact_duals = False
        self.state[:] = np.where(self.form.lower == self.form.upper, FIXED, NONBASIC)
        self.state[factor.variable_at[: self.form.m]] = BASIC
        self._factor_work = self.usage.effort - before + 4 * ACCURATE_PASSES * self._pass_work
        self._fresh_entries = int(self._extent["used"]) + 2 * self.form.m
        self._slowdown = 0.0

    def take_factor(self, old: "Basis", places: Int64) -> bool:
        """That of a program which had variable j at ``places[j]``, and all its rows still has. It is used up.

        Returns False if a basic column has gone, or the factor has no room for the new rows.
        """
        earlier = old.tableau.factor
        self._is_strict = old._is_strict
        added = self.form.m - old.form.m
        rows = np.concatenate((earlier.row_position, np.empty(added, np.uint32))) if added else earlier.row_position
        factor = earlier._replace(row_position=rows, variable_position=np.empty(places.size, np.uint32))
        if renumber_factor(earlier, places, self.state, factor) < old.form.m:
            return False
        if old._extent["size"] + added >= factor.inverse.size:
            return False
        self.tableau = self.tableau._replace(factor=factor)
        self._extent, self._factor_work, self._slowdown = old._extent, old._factor_work, old._slowdown
        self._fresh_entries = old._fresh_entries + 2 * added
        if added:
            self._extent["work"] = 0
            border_factor(self.tableau, old.form.m, bool(self.weights_are_dual))
            self.usage.add(float(self._extent["work"]))
        return not self._extent["full"]

    def pivot(self, kernel: Callable[[Tableau], int]) -> int:
        """One slice of a kernel's work. Returns why it stopped."""
        usage = self.usage
        extent = self._extent
        allowed = int(max(min(usage.iterations_left, SLICE_PIVOTS), 1)) if usage.counts_pivots else SLICE_PIVOTS
        self.control["pivots_left"] = allowed
        self.control["pause"] = SLICE_WORK
        extent["work"] = 0
        self.has_exact_values = self.has_exact_duals = False
        outcome = kernel(self.tableau)
        work = float(extent["work"])
        entries = int(extent["used"]) + 2 * self.form.m
        pivots = allowed - int(self.control["pivots_left"])
        usage.add(work, pivots * usage.counts_pivots)
        usage.pivots += pivots
        self._slowdown += work * (1 - self._fresh_entries / max(entries, 1)) / 2
        return outcome

    def list_candidates(self, indices: np.ndarray) -> None:
        """For pushes or ranges."""
        self.tableau.candidates[: indices.size] = indices
        self.control["candidates"] = indices.size

    def solve_values(self, values: Vec, rounds: int = SIMPLEX.refinements) -> Vec:
        """``values`` with its basic entries changed so that [A, -I] values = 0, by iterative refinement."""
        values = np.array(values)
        self._count_refinement(*refine_values(self.tableau, values, rounds))
        return values

    def solve_duals(self, costs: Vec, y: Vec, rounds: int = SIMPLEX.refinements) -> tuple[Vec, Vec]:
        """The row duals near ``y`` that leave no basic variable a reduced cost, and the reduced costs."""
        y = y.copy()
        reduced = np.empty(self.state.size)
        self._count_refinement(*refine_duals(self.tableau, np.array(costs), y, reduced, rounds))
        return y, reduced

    def recompute(self, rounds: int = SIMPLEX.refinements) -> None:
        self._recompute(rounds, rounds)

    def _recompute(self, value_rounds: int, dual_rounds: int) -> None:
        room = np.empty(2 * self.state.size)
        self._count_refinement(*refine_solution(self.tableau, self.y, value_rounds, dual_rounds, room))

    def refine(self) -> Task[None]:
        """Recompute to the last digits. If the factor is too unstable for that, later ones take the largest pivots."""
        self._has_diverged = False
        if not (self.has_exact_values and self.has_exact_duals):
            rounds = SIMPLEX.refinements
            self._recompute(0 if self.has_exact_values else rounds, 0 if self.has_exact_duals else rounds)
        if self._has_diverged and not self._is_strict:
            self._is_strict = True
            self.values[self.basic] = 0.0
            self.y = np.zeros(self.form.m)
            yield from self.factorise()
            self.recompute()
        self.has_exact_values = self.has_exact_duals = not self._has_diverged

    def export_state(self) -> State:
        """Without the shifts: a value beyond its true bound is as good a start."""
        return pack(basic=self.basic, values=self.values, duals=self.duals)

    def restore_state(self, state: State) -> Task[None]:
        self.values[:], self.duals[:] = state["values"], state["duals"]
        yield from self.factorise(state["basic"])

    def _count_refinement(self, rounds: int, were_enough: bool) -> None:
        self._has_diverged |= not were_enough
        self.usage.add(float(self._extent["work"]) + rounds * ACCURATE_PASSES * self._pass_work)
