"""What the interior method would cost, known before any of a factor's memory is taken."""

import math
from typing import NamedTuple

from agppa_cli.lp.model import Program
from agppa_cli.solver.linalg.analysis import Analysis, Draft, draft_analysis, expected_work, final_analysis
from agppa_cli.solver.linalg.schur import links_of
from agppa_cli.solver.usage import CALL_EFFORT
from agppa_cli.tasks import Task

VARIABLE_BYTES = 8 * 64  # the vectors of an iteration and its refinement, per row or column
VARIABLE_WORK = 100.0  # their arithmetic
CALL_WORK = 3e4  # the interpreter's share of a solve
LEAST_CORRECTORS, MOST_CORRECTORS = 3, 7
ITERATIONS, ITERATION_CALLS = 30, 15  # of a typical solve, and the kernel calls in each
HOPED_SAVING = 0.5  # the share of a factorisation's work that a dearer order typically saves
GUESSED_ORDERINGS, GUESSED_PASSES = 2.0, 2000  # before the factor is ordered, a solve is taken to cost the sum of these


class Plan(NamedTuple):
    analysis: Analysis
    bytes: int
    correctors: int  # at most, in an iteration


def guessed_effort(program: Program) -> float:
    """The effort of a whole solve, guessed at the price of a few passes."""
    return GUESSED_ORDERINGS * expected_work(program.pattern, links_of(program.Q)) + GUESSED_PASSES * program.pass_work


def forecast_effort(program: Program, analysis: Analysis, is_draft: bool) -> float:
    """The effort of a whole solve, including the ordering. A draft is credited with what a better order may save."""
    work = analysis.work - (analysis.factor_work * HOPED_SAVING if is_draft else 0.0)
    return analysis.own_work + ITERATIONS * (work + vector_work(program) + ITERATION_CALLS * CALL_EFFORT)


def draft_plan(program: Program, memory_limit: int) -> Task[Draft | None]:
    """None if the method cannot run in ``memory_limit`` bytes."""
    return draft_analysis(program.pattern, memory_limit - _vector_bytes(program), links_of(program.Q))


def final_plan(program: Program, draft: Draft, memory_limit: int) -> Task[Plan | None]:
    """None if the method cannot run in ``memory_limit`` bytes."""
    analysis = yield from final_analysis(draft, memory_limit - _vector_bytes(program))
    if analysis is None:
        return None
    # The more solves a factorisation is worth, the more correctors may try to save one.
    solves = analysis.factor_work / (analysis.solve_work + vector_work(program) / 4 + CALL_WORK)
    correctors = min(LEAST_CORRECTORS + int(math.log2(1 + solves)), MOST_CORRECTORS)
    return Plan(analysis, analysis.bytes + _vector_bytes(program), correctors)


def _vector_bytes(program: Program) -> int:
    return VARIABLE_BYTES * sum(program.pattern.shape)


def vector_work(program: Program) -> float:
    """Of one iteration, outside the linear algebra."""
    return (
        VARIABLE_WORK * sum(program.pattern.shape) + 4 * program.pattern.nnz + (2 * program.Q.nnz if program.Q else 0)
    )
