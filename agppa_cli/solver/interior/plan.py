"""What the interior method would cost, known before any of a factor's memory is taken."""

import math
from typing import NamedTuple

from agppa_cli.lp.model import Program
from agppa_cli.solver.interior.tuning import INTERIOR
from agppa_cli.solver.linalg.analysis import Analysis, Draft, draft_analysis, expected_work, final_analysis
from agppa_cli.solver.linalg.gauge import Gauge
from agppa_cli.solver.linalg.matrix import links_of
from agppa_cli.solver.linalg.symbolic import MULTIPLICATION_WORK
from agppa_cli.solver.usage import CALL_EFFORT
from agppa_cli.system.tasks import Task


class Plan(NamedTuple):
    analysis: Analysis
    bytes: int
    correctors: int  # at most, in an iteration


def guessed_effort(program: Program) -> float:
    """The effort of a whole solve, guessed at the price of a few passes."""
    return (
        INTERIOR.guessed_orderings * expected_work(program.pattern, links_of(program.Q))
        + INTERIOR.guessed_passes * _growth(program) * program.pass_work
    )


def forecast_effort(program: Program, analysis: Analysis, is_draft: bool) -> float:
    """The effort of a whole solve, including the ordering. A draft is credited with what a better order may save."""
    work = analysis.work - (analysis.factor_work * INTERIOR.hoped_saving if is_draft else 0.0)
    return analysis.own_work + INTERIOR.typical_iterations * _growth(program) * (
        work + vector_work(program) + INTERIOR.iteration_calls * CALL_EFFORT
    )


def _growth(program: Program) -> float:
    """The factor by which a large program takes more iterations than a typical one."""
    return float(max(sum(program.pattern.shape) / INTERIOR.typical_lines, 1.0) ** INTERIOR.growth_power)


def least_effort(gauge: Gauge) -> float:
    """Of the factorisations of a whole solve, with the same credit, while the first order is still being found."""
    return INTERIOR.typical_iterations * (1 - INTERIOR.hoped_saving) * MULTIPLICATION_WORK * gauge.multiplications


def draft_plan(program: Program, memory_limit: int, gauge: Gauge | None = None) -> Task[Draft | None]:
    """None if the method cannot run in ``memory_limit`` bytes."""
    return draft_analysis(program.pattern, memory_limit - _vector_bytes(program), links_of(program.Q), gauge)


def final_plan(program: Program, draft: Draft, memory_limit: int) -> Task[Plan | None]:
    """None if the method cannot run in ``memory_limit`` bytes."""
    analysis = yield from final_analysis(draft, memory_limit - _vector_bytes(program))
    if analysis is None:
        return None
    # The more solves a factorisation is worth, the more correctors may try to save one.
    solves = analysis.factor_work / (analysis.solve_work + vector_work(program) / 4 + INTERIOR.call_work)
    correctors = min(INTERIOR.least_correctors + int(math.log2(1 + solves)), INTERIOR.most_correctors)
    return Plan(analysis, analysis.bytes + _vector_bytes(program), correctors)


def _vector_bytes(program: Program) -> int:
    return INTERIOR.variable_bytes * sum(program.pattern.shape)


def vector_work(program: Program) -> float:
    """Of one iteration, outside the linear algebra."""
    return (
        INTERIOR.variable_work * sum(program.pattern.shape)
        + 4 * program.pattern.nnz
        + (2 * program.Q.nnz if program.Q else 0)
    )
