"""Pivots from the basis that a loop has kept.

They are one method with no transform, and nobody watches their points. So they need no turns and no incumbent, whose
set-up would take longer than the pivots of a small model do.
"""

import numpy as np

from agppa_cli.lp.model import Point, Program
from agppa_cli.lp.residuals import project
from agppa_cli.lp.transforms.transform import certificate_from
from agppa_cli.solver.control.context import Context
from agppa_cli.solver.control.ending import Ending
from agppa_cli.solver.control.finishing.vertex_phase import last_warm_effort
from agppa_cli.solver.control.measuring.optimality import Optimality
from agppa_cli.solver.control.measuring.termination import final_status
from agppa_cli.solver.control.scheduling.methods import PIVOTS_LABEL
from agppa_cli.solver.failures import MethodFailure
from agppa_cli.solver.method import Direction, Vertex
from agppa_cli.solver.options import Options
from agppa_cli.solver.simplex.method import vertex_from
from agppa_cli.solver.simplex.starting_basis import StartingBasis


def pivot_from_kept(program: Program, options: Options, context: Context, start: StartingBasis) -> Ending:
    usage = context.usage
    usage.switch_to(PIVOTS_LABEL)
    last_effort = last_warm_effort(program, options, usage)
    limit = None
    try:
        for report in vertex_from(start, program, context.basis_bytes, usage):
            if isinstance(report, Vertex):
                point, measured, _, grade, products = Optimality(program, options).of_best_rounding(report.point, True)
                if products and not grade.rejected:
                    return Ending("optimal", point, basis=report.basis, is_exact=True, measures=(products, measured))
            elif isinstance(report, Direction) and (proof := certificate_from(program, report.move, usage.add)):
                return Ending(final_status(proof.kind, False, None), _point_of_pivots(program, start), proof)
            if (limit := context.limit_reached()) or usage.effort > last_effort:
                break
    except MethodFailure:
        pass  # another attempt follows
    return Ending(limit or "stalled", _point_of_pivots(program, start))


def _point_of_pivots(program: Program, start: StartingBasis) -> Point:
    """Where the pivots have got to, if its numbers are finite."""
    if start.latest:
        point = project(program, start.latest.point())
        if np.isfinite(np.concatenate(point)).all():
            return point
    return project(program, program.origin())
