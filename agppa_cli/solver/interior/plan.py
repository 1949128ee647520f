"""What the interior method would cost, known before any of a factor's memory is taken."""

import math
from typing import NamedTuple

from agppa_cli.lp.model import Program
from agppa_cli.solver.linalg.analysis import Analysis, analyse, expected_work
from agppa_cli.tasks import Task

VARIABLE_BYTES = 8 * 64  # the vectors of an iteration and its refinement, per row or column
VARIABLE_WORK = 100.0  # their arithmetic
CALL_WORK = 3e4  # the interpreter's share of a solve
LEAST_CORRECTORS, MOST_CORRECTORS = 3, 7


class Plan(NamedTuple):
    analysis: Analysis
    bytes: int
    work_per_iteration: float
    correctors: int  # at most, in an iteration


def analysis_work(program: Program) -> float:
    """About what ``plan_interior`` will cost, at the price of a few passes."""
    return expected_work(program.pattern)


def plan_interior(program: Program, memory_limit: int) -> Task[Plan | None]:
    """None if the method cannot run in ``memory_limit`` bytes."""
    vector_bytes = VARIABLE_BYTES * sum(program.pattern.shape)
    analysis = yield from analyse(program.pattern, memory_limit - vector_bytes)
    if analysis is None:
        return None
    # The more solves a factorisation is worth, the more correctors may try to save one.
    solves = analysis.factor_work / (analysis.solve_work + vector_work(program) / 4 + CALL_WORK)
    correctors = min(LEAST_CORRECTORS + int(math.log2(1 + solves)), MOST_CORRECTORS)
    return Plan(analysis, analysis.bytes + vector_bytes, analysis.work + vector_work(program), correctors)


def vector_work(program: Program) -> float:
    """Of one iteration, outside the linear algebra."""
    return VARIABLE_WORK * sum(program.pattern.shape) + 4 * program.pattern.nnz
