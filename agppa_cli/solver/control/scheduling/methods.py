"""The table of methods. A new method is a new row here, and no other file of the control layer names one."""

import math
from collections.abc import Callable
from enum import StrEnum
from functools import partial

from agppa_cli.lp.residuals import project
from agppa_cli.solver.control.attempt import Attempt
from agppa_cli.solver.control.scheduling.pricing import AsRescue, ByError, ByFactor, ByViolations
from agppa_cli.solver.control.scheduling.record import MethodRecord, Preparation, Trait
from agppa_cli.solver.control.tuning import SCHEDULING
from agppa_cli.solver.interior.solver import InteriorSolver
from agppa_cli.solver.method import Method
from agppa_cli.solver.proximal.outer import OuterLoop
from agppa_cli.solver.simplex.factorisation import ENTRY_BYTES
from agppa_cli.solver.simplex.method import Pivoting
from agppa_cli.solver.state import State, pack
from agppa_kernels.runtime import loading


class Identity(StrEnum):
    INTERIOR = "interior"
    APPROX = "approx"
    KATYUSHA = "katyusha"
    ADARES = "adares"
    NEWTON = "newton"
    HYBRID = "auto"  # the paper's Algorithm 3
    PDHG = "pdhg"
    COLD_SIMPLEX = "cold simplex"  # pivots from the slack basis, which are far sparser than those near a rough point
    CROSSOVER = "simplex"  # pivots from the best point, or from a given basis
    ACTIVE_SET = "active set"


PIVOTS_LABEL = Identity.CROSSOVER.value  # under which results count all pivots


def _chosen(*choices: Identity, by_default: bool = False, if_linear: bool = False) -> Callable[[Attempt], bool]:
    """A test for a method that these values of --inner ask for, or that takes its turns if --inner leaves it open."""

    def applies(attempt: Attempt) -> bool:
        if attempt.basis or (if_linear and not attempt.is_linear):
            return False
        return by_default if attempt.options.is_free else attempt.options.inner in choices

    return applies


def _interior(attempt: Attempt) -> Method:
    assert attempt.ordering.plan is not None
    options = attempt.options
    best = attempt.incumbent
    solver = InteriorSolver(attempt.program, attempt.ordering.plan, attempt.usage)
    start = best.point if best.grade.error < SCHEDULING.warm_error else attempt.program.origin()
    return OuterLoop(solver, options.algorithm_parameters(), options.rules.adapts_steps, attempt.usage, start)


def _proximal(inner: Identity, attempt: Attempt) -> Method:
    """Algorithm 1 with a first-order inner solver."""
    new_solver = partial(attempt.first_order.inner_solver, inner.value)
    parameters = attempt.options.algorithm_parameters()
    adapts = attempt.options.rules.adapts_steps
    polishes = new_solver if adapts and attempt.is_linear else None
    return OuterLoop(new_solver(), parameters, adapts, attempt.usage, attempt.incumbent.point, polishes)


def _first_order(identity: Identity, label: str = "") -> MethodRecord:
    return MethodRecord(identity, _chosen(identity), partial(_proximal, identity), ByError, label=label)


def _stands_in(attempt: Attempt) -> bool:
    """Under --inner interior, APPROX runs only if the factor does not fit in the memory."""
    return attempt.options.inner != Identity.INTERIOR or not attempt.ordering.fits


def _has_short_lines(attempt: Attempt) -> bool:
    """APPROX gains on PDHG with the square root of the lines' lengths, but each of its passes takes twice as long."""
    A = attempt.program.pattern
    shorter, longer = SCHEDULING.short_lines
    return attempt.is_linear and A.nnz <= min(shorter * max(A.shape), longer * min(A.shape))


def _sparse_basis_bytes(attempt: Attempt) -> int:
    A = attempt.program.pattern
    return min(attempt.context.basis_bytes, SCHEDULING.sparse_fill * ENTRY_BYTES * (A.nnz + sum(A.shape)))


def _unless_huge(attempt: Attempt, basis_bytes: int) -> float:
    """A basis is carried back to the program as read, so that is the one which must fit."""
    return basis_bytes if attempt.transform.original.A.can_be_factorised else math.inf


def _cold_simplex(attempt: Attempt) -> Method:
    start = project(attempt.program, attempt.program.origin())
    return Pivoting(attempt.transform, start, _sparse_basis_bytes(attempt), attempt.usage)


def _crossover(attempt: Attempt) -> Method:
    attempt.usage.count_open_step()
    start = attempt.basis or attempt.incumbent.point
    return Pivoting(attempt.transform, start, attempt.context.basis_bytes, attempt.usage, attempt.needs_basis)


def _active_set(attempt: Attempt) -> Method:
    with loading.timed():
        from agppa_cli.solver.quadratic.active_set import ActiveSetFinish
    assert attempt.ordering.plan is not None
    attempt.usage.count_open_step()
    analysis = attempt.ordering.plan.analysis
    memory = attempt.context.basis_bytes
    return ActiveSetFinish(attempt.transform, analysis, attempt.incumbent.point, memory, attempt.usage)


# Between equal prices, the earlier row gets the turn.
METHODS = (
    MethodRecord(
        Identity.INTERIOR,
        applies=_chosen(Identity.INTERIOR, by_default=True),
        build=_interior,
        work=ByFactor,
        bytes=lambda attempt: attempt.ordering.bytes,
        traits=Trait.ITERATES | Trait.SHARPENS | Trait.RUNS_BESIDE | Trait.NEEDS_ROOM | Trait.HIDES_SIGMA,
        preparation=Preparation(
            "ordering", lambda attempt: attempt.ordering.plan is not None, lambda attempt: attempt.ordering.find()
        ),
    ),
    MethodRecord(
        Identity.APPROX,
        applies=_chosen(Identity.APPROX, Identity.INTERIOR, by_default=True),
        build=partial(_proximal, Identity.APPROX),
        work=lambda attempt: ByError(attempt, not _has_short_lines(attempt)),
        takes_turns=_stands_in,
    ),
    _first_order(Identity.KATYUSHA),
    _first_order(Identity.ADARES),
    _first_order(Identity.NEWTON),
    _first_order(Identity.HYBRID, label=Identity.NEWTON.value),  # with which Algorithm 3 begins
    MethodRecord(
        Identity.PDHG,
        applies=_chosen(Identity.PDHG, by_default=True, if_linear=True),
        build=lambda attempt: attempt.first_order.pdhg(attempt.incumbent.point),
        work=lambda attempt: ByError(attempt, _has_short_lines(attempt), SCHEDULING.in_pdhg),
        traits=Trait.ITERATES | Trait.SHARES_WORK,
    ),
    MethodRecord(
        Identity.COLD_SIMPLEX,
        applies=_chosen(by_default=True, if_linear=True),
        build=_cold_simplex,
        work=ByViolations,
        bytes=lambda attempt: _unless_huge(attempt, _sparse_basis_bytes(attempt)),
        traits=Trait.RUNS_ONCE,
        label=PIVOTS_LABEL,
    ),
    MethodRecord(
        Identity.CROSSOVER,
        applies=lambda attempt: attempt.is_linear,
        build=_crossover,
        work=lambda attempt: AsRescue(attempt, Trait.ITERATES, when_overdue=True),
        bytes=lambda attempt: _unless_huge(attempt, attempt.context.basis_bytes),
        traits=Trait.FINISHES,
        takes_turns=lambda attempt: attempt.options.rules.mixes_methods or attempt.options.pivots_alone,
    ),
    MethodRecord(
        Identity.ACTIVE_SET,
        applies=lambda attempt: not attempt.is_linear,
        build=_active_set,
        # It needs a good guess, which a late interior method has yet to give.
        work=lambda attempt: AsRescue(attempt, Trait.SHARPENS, when_overdue=False),
        bytes=lambda attempt: attempt.ordering.bytes,
        traits=Trait.FINISHES | Trait.HIDES_SIGMA,
        takes_turns=lambda attempt: attempt.options.rules.mixes_methods and attempt.ordering.plan is not None,
    ),
)


def accounts_of_first_releases(state: State) -> State:
    """Their checkpoints list the stalled methods, and the later ones hold the efforts of three methods too."""
    priced = Identity.APPROX, Identity.COLD_SIMPLEX, Identity.PDHG
    efforts = dict(zip(priced, state.get("standings.efforts", ()), strict=False))
    accounts = {
        identity.value: pack(spent=efforts.get(identity, 0.0), stalled=identity in _listed(str(state["stalled"])))
        for identity in (*priced, Identity.INTERIOR, Identity.CROSSOVER)
    }
    return pack(**accounts)


def _listed(names: str) -> list[str]:
    """The names are separated by blanks, although one of them holds a blank."""
    joined = names.replace(Identity.COLD_SIMPLEX, Identity.COLD_SIMPLEX.replace(" ", "_"))
    return [name.replace("_", " ") for name in joined.split()]
