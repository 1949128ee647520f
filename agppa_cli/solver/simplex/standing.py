"""A basis that outlasts edits of its program, with its scaling, its factor and its pricing weights."""

import math
from typing import NamedTuple

import numpy as np

from agppa_cli.lp.basis import Statuses
from agppa_cli.lp.editing import Identities
from agppa_cli.lp.model import Program
from agppa_cli.solver.simplex.basis import Basis
from agppa_cli.solver.simplex.crossover import nearest_bound
from agppa_cli.solver.usage import Usage
from agppa_cli.tasks import Task
from agppa_kernels.runtime.arrays import Int64
from agppa_kernels.simplex.sweeps import follow_bounds


class Standing(NamedTuple):
    basis: Basis
    identities: Identities  # of the columns and rows that it was last used for


def first_basis(program: Program, statuses: Statuses | None, memory: int, usage: Usage) -> Task[Basis]:
    """The given basis, or the slack basis."""
    basis = Basis(program, memory, usage)
    if statuses:
        yield from basis.take_statuses(statuses)
    else:
        basis.values[:] = nearest_bound(basis)
        yield from basis.factorise(np.arange(basis.state.size) >= basis.form.n)
    return basis


def followed(standing: Standing, program: Program, identities: Identities, memory: int, usage: Usage) -> Task[Basis]:
    """The basis for the program as it is now. The old one is used up."""
    basis = standing.basis
    if identities is standing.identities:
        basis.usage = usage
        basis.form.take_numbers(program)
    else:
        basis = yield from _rearranged(basis, program, identities.places_in(standing.identities), memory, usage)
    follow_bounds(basis.tableau, basis.form.lower, basis.form.upper)
    return basis


def _rearranged(old: Basis, program: Program, kept: tuple[Int64, Int64], memory: int, usage: Usage) -> Task[Basis]:
    """The columns and rows that are ``kept`` come first. A new column is on a bound, and a new row is basic."""
    (columns, rows), (m, n) = kept, program.A.shape
    before = np.concatenate((columns, old.form.n + rows))
    now = np.concatenate((np.arange(columns.size), n + np.arange(rows.size)))
    units = np.full(n + m, math.nan)
    units[now] = old.form.unit[before]
    basis = Basis(program, memory, usage, units)
    basis.values[:], basis.weights[:], basis.weights_are_dual = nearest_bound(basis), 1.0, old.weights_are_dual
    record = f"V{old.variables.itemsize}"  # NumPy copies plain bytes many times faster than fields
    basis.variables.view(record)[now], basis.y[: rows.size] = old.variables.view(record).take(before), old.y[rows]
    if columns.size == old.form.n and rows.size == old.form.m == m:
        basis.take_factor(old)
    else:
        basic = np.arange(n + m) >= n
        basic[now] = old.basic[before]
        yield from basis.factorise(basic)
    return basis
