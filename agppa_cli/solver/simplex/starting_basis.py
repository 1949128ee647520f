"""The basis that pivots start from. With its scaling, factor and weights, it can outlast edits of its program."""

import math

import numpy as np

from agppa_cli.lp.basis import Statuses
from agppa_cli.lp.building.editing import Identities
from agppa_cli.lp.model import Program
from agppa_cli.solver.simplex.basis import Basis
from agppa_cli.solver.simplex.bookmark import Bookmark, choose_start
from agppa_cli.solver.simplex.crossover import nearest_bound
from agppa_cli.solver.usage import Usage
from agppa_cli.system.tasks import Task
from agppa_kernels.runtime.arrays import Int64
from agppa_kernels.simplex.edits import carry_variables

NO_UNIT = np.array([math.nan])  # of a new variable


class StartingBasis:
    """At first it is given by ``statuses``, or is the slack basis. From then on it is as the last pivots left it.

    ``identities`` are those of the program's columns and rows. Whoever edits the program keeps them current.
    """

    def __init__(self, statuses: Statuses | None, identities: Identities | None = None) -> None:
        self.identities = identities
        self.latest: Basis | None = None
        self.is_given_up = False
        self._statuses = statuses
        self._bookmark: Bookmark | None = None
        self._latest_identities = identities

    @property
    def is_kept(self) -> bool:
        """Whether a loop of edits and solves holds it."""
        return self.identities is not None

    def for_program(self, program: Program, memory: int, usage: Usage) -> Task[Basis]:
        """The basis for the program as it is now. The one before is used up."""
        old = self.latest
        earlier = self._latest_identities
        now = self.identities
        bookmark = self._bookmark
        self.latest = self._bookmark = None
        if old and now and earlier and now.coefficient_edits != earlier.coefficient_edits:
            self._statuses = _carried(old.statuses(), now.places_in(earlier), program)
            old = None  # as neither its factor nor its scaling suits other entries
        if old is None:
            basis = yield from _first_basis(program, self._statuses, memory, usage)
        elif now is earlier or now is None or earlier is None:
            basis = old
            basis.take_numbers(program, usage)
            self._bookmark = choose_start(basis, bookmark)
        else:
            basis = yield from _rearranged(old, program, now.places_in(earlier), memory, usage)
        if old is not None:
            basis.follow_numbers()
        self._latest_identities = now
        self.latest = basis
        return basis

    def give_up(self) -> None:
        """The pivots have failed, or have cost too much, so no later ones should go on from theirs."""
        self.is_given_up = True
        self.latest = self._bookmark = None


def _first_basis(program: Program, statuses: Statuses | None, memory: int, usage: Usage) -> Task[Basis]:
    basis = Basis(program, memory, usage)
    if statuses:
        yield from basis.take_statuses(statuses)
    else:
        basis.values[:] = nearest_bound(basis)
        yield from basis.factorise(np.arange(basis.state.size) >= basis.form.n)
    return basis


def _carried(statuses: Statuses, kept: tuple[Int64, Int64], program: Program) -> Statuses:
    m, n = program.A.shape
    columns, rows = kept
    return Statuses(
        np.append(statuses.columns[columns], np.full(n - columns.size, "lower")),
        np.append(statuses.rows[rows], np.full(m - rows.size, "basic")),
    )


def _rearranged(old: Basis, program: Program, kept: tuple[Int64, Int64], memory: int, usage: Usage) -> Task[Basis]:
    """The columns and rows that are ``kept`` come first. A new column is on a bound, and a new row is basic."""
    columns, rows = kept
    m, n = program.A.shape
    places = np.full(n + m, -1)
    places[: columns.size] = columns
    places[n : n + rows.size] = old.form.n + rows
    basis = Basis(program, memory, usage, np.concatenate((old.form.unit, NO_UNIT))[places])
    form = basis.form
    carry_variables(old.variables, old.state, places, n, basis.variables, basis.state, form.lower, form.upper)
    basis.weights_are_dual = old.weights_are_dual
    basis.y[: rows.size] = old.y[rows]
    if rows.size < old.form.m or not basis.take_factor(old, places):
        yield from basis.factorise()
    return basis
