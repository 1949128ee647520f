"""Solving by pivots from a standing basis, with none of the set-up of a whole solve.

It settles what loops of solves mostly meet: an optimum, a proof of infeasibility, or a limit. For anything else it
gives no result, and a whole solve takes over.
"""

from contextlib import closing
from typing import NamedTuple

import numpy as np

from agppa_cli.lp.certificates import farkas_from
from agppa_cli.lp.model import Model, Program
from agppa_cli.lp.residuals import project
from agppa_cli.lp.rounding import has_plain_bounds
from agppa_cli.solver.control.context import Context
from agppa_cli.solver.control.ending import Ending, result_of
from agppa_cli.solver.control.optimality import Optimality
from agppa_cli.solver.control.vertex_phase import warm_effort
from agppa_cli.solver.method import Direction
from agppa_cli.solver.options import Options
from agppa_cli.solver.result import Result
from agppa_cli.solver.simplex.basis import Basis
from agppa_cli.solver.simplex.method import optimal_vertex
from agppa_cli.tasks import Task


class Outcome(NamedTuple):
    result: Result | None
    basis: Basis | None  # from which the next solve can go on
    is_slow: bool = False  # the pivots have cost as much as a solve from the start would


def suits_pivots(program: Program, options: Options) -> bool:
    """Whether the program and the options leave nothing for a whole solve to do besides the pivots."""
    return options.allows_pivots and not options.ranging and program.Q is None and has_plain_bounds(program)


def solve_by_pivots(model: Model, program: Program, start: Task[Basis], options: Options, context: Context) -> Outcome:
    """``start`` makes the basis."""
    context.usage.switch_to("simplex")
    try:
        with np.errstate(all="ignore"):
            if (basis := context.complete(start)) is None:
                return Outcome(None, None)
            ending = _pivot(basis, options, context)
            result = ending and result_of(model, program, ending, options, context)
    except ArithmeticError:  # the factor does not fit, or a number has overflowed
        return Outcome(None, None, is_slow=True)
    return Outcome(result, basis, context.usage.effort > warm_effort(program, options))


def _pivot(basis: Basis, options: Options, context: Context) -> Ending | None:
    program, most_effort = basis.form.program, warm_effort(basis.form.program, options)
    with closing(optimal_vertex(basis)) as run:
        while not (limit := context.limit_reached()):
            try:
                report = next(run)
            except StopIteration as end:
                graded = end.value and Optimality(program, options).of_best_rounding(end.value.point, is_vertex=True)
                if not graded or graded.grade.rejected:
                    return None
                return Ending("optimal", graded.point, basis=end.value.basis, is_exact=True)
            if isinstance(report, Direction) and (proof := farkas_from(program, report.move.y)):
                return Ending("infeasible", report.move, proof)
            if (isinstance(report, Direction) and report.move.x.any()) or context.usage.effort > most_effort:
                return None
    point = project(program, basis.point())
    return Ending(limit, point if np.isfinite(np.concatenate(point)).all() else project(program, program.origin()))
