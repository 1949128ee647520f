"""Solving by pivots from a standing basis, with none of the set-up of a whole solve.

It settles what loops of solves mostly meet: an optimum, a proof that there is none, or a limit. For anything else it
gives no result, and a whole solve takes over.
"""

from contextlib import closing
from typing import NamedTuple

import numpy as np

from agppa_cli.lp.certificates import Certificate
from agppa_cli.lp.model import Model, Program
from agppa_cli.lp.residuals import project
from agppa_cli.lp.rounding import has_plain_bounds
from agppa_cli.lp.transform import certificate_from
from agppa_cli.solver.control.context import Context
from agppa_cli.solver.control.ending import Ending, is_feasible, result_of
from agppa_cli.solver.control.optimality import Optimality
from agppa_cli.solver.control.vertex_phase import warm_effort
from agppa_cli.solver.method import Direction, Vertex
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
                return _accepted(end.value, program, options) if end.value else None
            if isinstance(report, Direction) and (proof := certificate_from(program, report.move)):
                return _refuted(proof, basis)
            if context.usage.effort > most_effort:
                return None
    point = project(program, basis.point())
    return Ending(limit, point if np.isfinite(np.concatenate(point)).all() else project(program, program.origin()))


def _accepted(vertex: Vertex, program: Program, options: Options) -> Ending | None:
    graded = Optimality(program, options).of_best_rounding(vertex.point, is_vertex=True)
    if graded.grade.rejected or not graded.products:
        return None
    return Ending(
        "optimal", graded.point, basis=vertex.basis, is_exact=True, measures=(graded.products, graded.measured)
    )


def _refuted(proof: Certificate, basis: Basis) -> Ending | None:
    """A ray comes from the primal method, whose values are feasible unless it has perturbed the bounds."""
    program, point = basis.form.program, project(basis.form.program, basis.point())
    if proof.kind != "ray":
        return Ending("infeasible", point, proof)
    return Ending("unbounded", point, proof) if is_feasible(program, point.x) else None
