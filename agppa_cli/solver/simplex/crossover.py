"""From a nearly optimal point to a basis (Megiddo; Bixby and Saltzman).

Throughout, the point is complementary: a variable has a reduced cost only if it is on the bound that this presses it
to. The dual push leaves no basic variable a reduced cost, and the primal push leaves no nonbasic one between its
bounds. Neither changes the objective, so from an optimal point they reach an optimal basis. What making the point
complementary did to the equations is left for the simplex method.
"""

from collections.abc import Callable

import numpy as np

from agppa_cli.lp.residuals import norm
from agppa_cli.lp.transforms.scaling import typical
from agppa_cli.solver.simplex.basis import Basis
from agppa_cli.solver.simplex.tuning import SIMPLEX
from agppa_cli.system.tasks import Task
from agppa_kernels.runtime.arrays import Mask, Vec
from agppa_kernels.simplex.dual import push_duals
from agppa_kernels.simplex.primal import push_values
from agppa_kernels.simplex.records import BASIC, FINISHED, UNSTABLE, Tableau


def guess_basis(basis: Basis) -> Task[None]:
    """Take as many as possible of the variables that are further from their bounds than their duals are from 0."""
    room = _room(basis)
    pressure = np.abs(basis.duals)
    pressure[np.where(basis.duals > 0, basis.values - basis.lower, basis.upper - basis.values) > room] = 0.0
    ratio = _rms(basis.values) / _rms(pressure)
    inside = room > ratio * pressure
    ratio = typical(room[inside]) / typical(pressure[~inside])
    inside = room > ratio * pressure
    _make_complementary(basis, inside)
    yield from basis.factorise(inside, SIMPLEX.well_independent)


def adopt_basis(basis: Basis, basic: Mask) -> Task[None]:
    """Take these variables as far as they are independent, for a point that is about their basic solution."""
    near = _room(basis) <= SIMPLEX.on_bound * (np.abs(basis.values) + typical(basis.values))
    _make_complementary(basis, basic | ~near)
    yield from basis.factorise(basic)


def push(basis: Basis) -> Task[None]:
    basis.control["dual_tol"] = SIMPLEX.push_tol * typical(basis.duals)
    pressed = np.flatnonzero(basis.basic & (basis.duals != 0))
    yield from _push(basis, push_duals, pressed[np.argsort(-np.abs(basis.duals[pressed]), kind="stable")])
    yield from push_to_bounds(basis)


def push_to_bounds(basis: Basis) -> Task[None]:
    room = _room(basis)
    if (loose := (basis.state != BASIC) & (room > 0)).any():
        size = typical(basis.values)
        basis.control["primal_tol"], basis.control["remote"] = SIMPLEX.push_tol * size, SIMPLEX.remote * size
        variables = np.flatnonzero(loose & ((room < SIMPLEX.remote * size) | (basis.values != 0)))
        yield from _push(basis, push_values, variables[np.argsort(room[variables], kind="stable")])


def _push(basis: Basis, kernel: Callable[[Tableau], int], variables: np.ndarray) -> Task[None]:
    """The last of ``variables`` goes first."""
    basis.list_candidates(variables)
    basis.control["least_pivot"] = SIMPLEX.push_pivot
    while variables.size and (outcome := basis.pivot(kernel)) != FINISHED:
        if outcome == UNSTABLE and basis.is_fresh:
            _give_up_on(basis, int(basis.control["culprit"]), kernel is push_values)
        elif outcome == UNSTABLE or basis.is_worn:
            yield from basis.factorise()
        yield


def _give_up_on(basis: Basis, j: int, moves: bool) -> None:
    """Skip a push. A value goes to its bound all the same, and the simplex method mends what that breaks."""
    basis.control["candidates"] -= 1
    if moves:
        basis.values[j] = nearest_bound(basis)[j]


def _make_complementary(basis: Basis, inside: Mask) -> None:
    values, duals = basis.values, basis.duals
    values[:] = np.where(inside, values, nearest_bound(basis))
    duals[inside | np.where(duals > 0, values > basis.lower, values < basis.upper)] = 0.0


def nearest_bound(basis: Basis) -> Vec:
    """0 for a free variable."""
    bound = np.where(basis.values - basis.lower <= basis.upper - basis.values, basis.lower, basis.upper)
    return np.where(np.isfinite(bound), bound, 0.0)


def _room(basis: Basis) -> Vec:
    return np.minimum(basis.values - basis.lower, basis.upper - basis.values)


def _rms(vector: Vec) -> float:
    return norm(vector) or 1.0
