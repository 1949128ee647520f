"""Finishing at a vertex: the phase after the turns, with one budget of effort."""

import math

from agppa_cli.lp.basis import Statuses
from agppa_cli.lp.model import Program
from agppa_cli.solver.control.contender import Setting
from agppa_cli.solver.control.table import Table
from agppa_cli.solver.control.turns import Slices, Turns
from agppa_cli.solver.options import Options
from agppa_cli.solver.simplex.forecast import has_cheap_pivots, set_up_cost, sharp_error, vertex_cost

# On a large model, "auto" spends on the finish this effort, or a share of the effort so far if that is more. The second
# share follows the interior method, whose further digits are sure to pay, and makes the finish a quarter of the solve.
VERTEX_EFFORT, VERTEX_SHARE, INTERIOR_SHARE = 1.5e8, 0.15, 1 / 3
# Before pivots that have no budget, at most this many iterations of the interior method lead to a point that needs
# fewer of them. The second number applies if the user asks for a vertex, as the model may then be large.
SHARPENING_ITERATIONS, THOROUGH_ITERATIONS = 4, 25
WARM_PASSES = 3000  # pivots from a given basis get these or the effort above, which is about a solve from the start


def warm_effort(program: Program, options: Options) -> float:
    """The most that pivots from a given basis may cost, if any other method could take over."""
    return math.inf if options.inner == "simplex" else max(VERTEX_EFFORT, WARM_PASSES * program.pass_work)


class VertexPhase:
    def __init__(self, table: Table, turns: Turns, setting: Setting) -> None:
        self._table, self._turns, self._setting = table, turns, setting
        self._incumbent, self._usage = setting.incumbent, setting.context.usage
        options, program = setting.options, setting.transform.program
        self._is_welcome = options.welcomes_vertex
        self._is_required = options.needs_vertex or (self._is_welcome and has_cheap_pivots(program))
        self._sharp_error = sharp_error(program)

    def is_ready(self) -> bool:
        """Whether the turns may end. On a small model, pivots are cheaper than the last interior iterations."""
        best = self._incumbent
        if best.final:
            return True
        may_cut_short = self._is_required and self._turns.winner is self._table.interior
        return may_cut_short and (best.accepted or (self._is_sharp() and self._usage.iterations_left > 0))

    def run(self) -> Slices:
        if self._is_required and (self._incumbent.accepted or self.is_ready()):
            yield from self._reach_vertex()
        elif self._is_welcome and self._incumbent.accepted:
            yield from self._finish_within(self._usage.effort + self._allowance())

    def _finish_within(self, last_effort: float) -> Slices:
        """More digits are sure to pay, so they come first. Pivots pay only if they reach the vertex."""
        interior = self._table.interior
        self._table.crossover.needs_basis = self._may_carry_back()
        if self._turns.winner is interior and interior.is_running and not self._table.crossover.saved:
            yield from self._turns.run(interior, lambda: self._is_sharp() or self._usage.effort > last_effort)
        if self._usage.effort + self._forecast() <= last_effort:
            yield from self._pivot(last_effort)

    def _reach_vertex(self) -> Slices:
        interior = self._table.interior
        self._table.crossover.needs_basis = self._may_carry_back()
        if not interior.is_running:
            yield from self._sharpen_first_order_point()
            if interior in self._table.rows and interior.applies:
                yield from self._pivot(self._usage.effort + interior.price())
                yield from self._start_again_from_interior_point()
        if interior.is_running and not self._table.crossover.saved:
            most = THOROUGH_ITERATIONS if self._setting.options.needs_vertex else SHARPENING_ITERATIONS
            end = self._usage.iterations + most
            yield from self._turns.run(interior, lambda: self._is_sharp() or self._usage.iterations >= end)
        yield from self._pivot(math.inf)

    def _sharpen_first_order_point(self) -> Slices:
        """Where pivots are forecast to cost more than the point did, one more digit spares most of them."""
        if (winner := self._turns.winner) and winner.is_running and self._forecast() > winner.spent:
            last, goal = 2 * winner.spent, self._incumbent.grade.error / 10
            yield from self._turns.run(winner, lambda: winner.spent > last or winner.error <= goal)

    def _start_again_from_interior_point(self) -> Slices:
        """The pivots from a first-order point have failed, or have cost as much as the interior method would."""
        if not self._incumbent.basis and self._table.crossover.needs_basis:
            crossover, interior, tol = self._table.crossover, self._table.interior, self._setting.options.tol
            self._setting.context.hooks.note("simplex hands over to interior: a sharper point needs fewer pivots")
            crossover.release()
            crossover.stalled = False
            yield from self._turns.run(interior, lambda: interior.error <= tol)

    def run_from(self, basis: Statuses) -> Slices:
        self._table.crossover.basis = basis
        return self._pivot(self._usage.effort + warm_effort(self._setting.transform.program, self._setting.options))

    def _pivot(self, last_effort: float) -> Slices:
        if self._incumbent.accepted:
            self._table.make_room_for(self._table.crossover)
        return self._turns.run(self._table.crossover, lambda: self._usage.effort > last_effort)

    def _is_sharp(self) -> bool:
        return self._incumbent.grade.error <= self._sharp_error

    def _allowance(self) -> float:
        share = INTERIOR_SHARE if self._turns.winner is self._table.interior else VERTEX_SHARE
        return max(VERTEX_EFFORT, share * self._usage.effort)

    def _may_carry_back(self) -> bool:
        """Where presolve leaves little of a huge model, its exact point is cheap, but a basis of the whole is not."""
        original = self._setting.transform.original
        return (
            self._setting.options.needs_vertex
            or has_cheap_pivots(original)
            or set_up_cost(original) <= self._allowance()
        )

    def _forecast(self) -> float:
        """Of the pivots from the best point."""
        transform, best = self._setting.transform, self._incumbent
        plan = self._table.interior.plan if self._turns.winner is self._table.interior else None
        return vertex_cost(transform.original, transform.program, best.point, best.grade.error, plan and plan.analysis)
