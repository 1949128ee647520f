"""The simplex method from any basis: dual with shifted costs while values are infeasible, then primal.

Shifts stand in for a first phase. A Farkas vector does not depend on the costs, nor a ray on the values.
"""

import math

import numpy as np

from agppa_cli.lp.model import Point
from agppa_cli.lp.transforms.scaling import typical
from agppa_cli.solver.method import Direction, Reporting
from agppa_cli.solver.simplex.basis import Basis
from agppa_cli.solver.simplex.crossover import push_to_bounds
from agppa_cli.solver.simplex.tuning import SIMPLEX
from agppa_kernels.first_order.random import draw_uniform
from agppa_kernels.runtime.arrays import Vec
from agppa_kernels.simplex.dual import dual_simplex
from agppa_kernels.simplex.primal import primal_simplex
from agppa_kernels.simplex.records import BLOCKED, FINISHED, PAUSED
from agppa_kernels.simplex.sweeps import flip_to_other_bounds, list_violations, remove_shifts, survey


class Simplex:
    def __init__(self, basis: Basis) -> None:
        self._basis = basis
        self._tolerated = np.zeros(basis.state.size, bool)  # no pivot mends them, and no certificate comes of them
        self._is_refined = False
        self.has_moved = False  # in the last call of ``optimise``

    def optimise(self, tolerance: float, most_pivots: int, most_effort: float = math.inf) -> Reporting[bool]:
        """Returns whether the basis has become optimal, with its solution refined.

        ``tolerance`` is relative to the typical size of the bounds that hold and of the costs that are paid.
        """
        self._tolerance = tolerance
        self._last_pivot = self._basis.usage.pivots + most_pivots
        self._last_effort = self._basis.usage.effort + most_effort
        for round in range(SIMPLEX.rounds):
            self.has_moved = round > 0
            if not self._is_refined:
                yield from self._remove_shifts()
            self._is_refined = self.meets(tolerance)
            dual = not self._primal_violation <= tolerance * self._value_size
            if self._is_refined or not (yield from self._phase(dual)):
                break
        self._basis.is_optimal = self._is_refined
        return self._is_refined

    def _remove_shifts(self) -> Reporting[None]:
        basis = self._basis
        form = self._basis.form
        if remove_shifts(basis.variables, basis.state, form.lower, form.upper, form.cost):
            yield from push_to_bounds(basis)
        if basis.is_worn:
            yield from basis.factorise()
        yield from basis.refine()
        held, paid = basis.tableau.merits, basis.tableau.spare.value  # which are free between the phases
        found = survey(basis.variables, basis.state, self._tolerated, held, paid)
        self._primal_violation, self._dual_violation, self._value_size, self._cost_size = found
        if self._primal_violation or self._dual_violation:  # which are all that the sizes are held against
            self._value_size = self._value_size or typical(form.lower, form.upper)
            self._cost_size = self._cost_size or typical(form.cost)

    def meets(self, tolerance: float) -> bool:
        """Whether the refined solution is optimal to this tolerance."""
        holds = self._primal_violation <= tolerance * self._value_size
        return holds and self._dual_violation <= tolerance * self._cost_size

    def _phase(self, dual: bool) -> Reporting[bool]:
        """Pivot until one kind of violation is gone. False if the pivots or the effort run out."""
        basis = self._basis
        usage = self._basis.usage
        perturb_at: float = usage.pivots + SIMPLEX.calm_pivots
        basis.control["primal_tol"] = self._tolerance * self._value_size
        basis.control["dual_tol"] = self._tolerance * self._cost_size
        basis.is_optimal = False
        if basis.weights_are_dual is not dual:
            basis.weights[:] = 1.0
            basis.weights_are_dual = dual
        if dual:
            self._flip_bounds()
        self._prepare(dual)
        while (outcome := basis.pivot(dual_simplex if dual else primal_simplex)) != FINISHED:
            if usage.pivots > self._last_pivot or usage.effort > self._last_effort:
                return False
            if outcome != PAUSED and basis.is_fresh:
                yield from self._deal_with_culprit(dual, outcome == BLOCKED)
            elif outcome != PAUSED or basis.is_worn:
                yield from basis.factorise()
                basis.recompute(rounds=1)
                self._prepare(dual)
            if usage.pivots >= perturb_at:
                perturb_at = math.inf
                self._perturb_costs() if dual else self._perturb_bounds()
            yield None
        return True

    def _flip_bounds(self) -> None:
        """A large reduced cost of the wrong sign is better mended by moving to the other bound than by a shift."""
        basis = self._basis
        if flip_to_other_bounds(
            basis.tableau, self._tolerated, SIMPLEX.flip_cost * self._cost_size, SIMPLEX.flip_range * self._value_size
        ):
            basis.values[:] = basis.solve_values(basis.values, rounds=1)

    def _prepare(self, dual: bool) -> None:
        self._basis.control["least_pivot"] = SIMPLEX.least_pivot
        list_violations(self._basis.tableau, self._tolerated, dual)

    def _deal_with_culprit(self, dual: bool, blocked: bool) -> Reporting[None]:
        basis = self._basis
        j = int(self._basis.control["culprit"])
        if blocked and basis.control["least_pivot"] > SIMPLEX.last_resort:
            yield Direction(self._unbounded_direction(j, dual), basis.form.program)
            basis.control["least_pivot"] = SIMPLEX.last_resort
        else:
            self._tolerated[j] = True
            basis.weights_are_dual = None
            self._prepare(dual)

    def _unbounded_direction(self, j: int, dual: bool) -> Point:
        """The row of B^-1 along which the duals could go on for ever, or the edge along which the values could."""
        basis = self._basis
        unit, no_values, no_duals = np.zeros(basis.state.size), np.zeros(basis.state.size), np.zeros(basis.form.m)
        unit[j] = basis.control["sign"]
        if dual:
            return basis.form.point(no_values, basis.solve_duals(unit, no_duals)[0])
        return basis.form.point(basis.solve_values(unit), no_duals)

    def _perturb_costs(self) -> None:
        basis = self._basis
        side = (basis.values < basis.upper).astype(float) - (basis.values > basis.lower)
        shift = side * ~basis.basic * self._noise(basis.costs, self._cost_size)
        basis.costs += shift
        basis.duals += shift

    def _perturb_bounds(self) -> None:
        basis = self._basis
        shift = basis.basic * (basis.lower < basis.upper) * self._noise(basis.values, self._value_size)
        basis.lower -= shift
        basis.upper += shift

    def _noise(self, vector: Vec, size: float) -> Vec:
        sizes = np.clip(np.abs(vector), size, SIMPLEX.size_cap * size)
        shares = np.empty(vector.size)
        draw_uniform(shares, np.array([self._basis.usage.pivots], np.uint64))
        return SIMPLEX.perturbation * self._tolerance * sizes * (1 + shares)
