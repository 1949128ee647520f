"""The table of methods. A new method is a new row here."""

import functools
from typing import TYPE_CHECKING

from agppa_cli.solver.control.contender import Contender, Setting
from agppa_cli.solver.control.dependable import ActiveSet, Crossover, Interior
from agppa_cli.solver.control.gambles import ColdSimplex, FirstOrderMethod
from agppa_cli.solver.simplex.forecast import has_cheap_pivots
from agppa_cli.solver.state import State, pack, part
from agppa_kernels.runtime import loading

if TYPE_CHECKING:
    from agppa_cli.solver.first_order.family import FirstOrder

# Factors on what a method's progress promises. A unit of first-order work takes less time than one of the interior
# method. Pivots take more, and grow dearer as their factor fills in.
FIRST_ORDER_DOUBT, PIVOT_DOUBT = 0.7, 4.0
PIVOT_TRIAL, PDHG_TRIAL = 80, 800  # passes, in fewer of which these two show nothing that APPROX has not


class Table:
    def __init__(self, setting: Setting) -> None:
        options, family = setting.options, functools.cache(lambda: _first_order(setting))
        is_free = options.is_free
        is_linear = setting.transform.program.Q is None
        first = "approx" if is_free or options.inner == "interior" else options.inner
        self._setting, self.interior = setting, Interior(setting)
        self._first = FirstOrderMethod(first, setting, family, 0, FIRST_ORDER_DOUBT)
        self.rows: list[Contender] = [self.interior] if is_free or options.inner == "interior" else []
        self.rows.append(self._first)
        if is_free and is_linear:
            self.rows.append(FirstOrderMethod("pdhg", setting, family, PDHG_TRIAL, FIRST_ORDER_DOUBT))
        iterative = list(self.rows)
        self.crossover = (
            Crossover(setting, self.interior, iterative) if is_linear else ActiveSet(setting, self.interior)
        )
        if is_free and is_linear:
            self.rows.append(ColdSimplex(setting, PIVOT_TRIAL, PIVOT_DOUBT))
        if options.inner == "simplex":
            self.rows = [self.crossover]
        elif options.preset == "tuned":
            self.rows.append(self.crossover)
        self._named = {row.name: row for row in (*self.rows, self.crossover)}

    def open_rows(self, lost_accuracy: bool) -> list[Contender]:
        """The methods that may have a turn. ``lost_accuracy`` says that postsolve spoils the points."""
        has_failed = self.interior.stalled and self.crossover.stalled
        program = self._setting.transform.program
        if has_failed and (lost_accuracy or has_cheap_pivots(program) or program.Q is not None):
            return []  # no other method is more accurate than those two; a quadratic program first looks for a proof
        is_standby = self._setting.options.inner == "interior" and self.interior.fits
        return [row for row in self.rows if row.applies and not (is_standby and row is self._first)]

    def make_room_for(self, method: Contender) -> None:
        """Free the memory of the other methods, except for pivots that are under way."""
        for row in self.rows:
            if row not in (method, self.crossover):
                row.release()

    def unused_seconds(self, winner: Contender | None) -> float:
        """The time of the methods that gave neither the best point nor its vertex."""
        return sum(row.seconds for row in self.rows if row not in (winner, self.crossover))

    def close(self) -> None:
        for row in self._named.values():
            row.release()

    def export_state(self, current: Contender, beside: Contender | None) -> State:
        """The state of a method that runs on another thread is not whole, so that method will begin afresh."""
        accounts = {name: row.export_account() for name, row in self._named.items()}
        others = {name: row.method_state() for name, row in self._named.items() if row not in (current, beside)}
        return pack(name=current.name, method=current.method_state(), accounts=pack(**accounts), aside=pack(**others))

    def restore_state(self, state: State) -> Contender | None:
        """Returns the method that was running."""
        accounts, aside = part(state, "accounts") or _accounts_of_first_releases(state), part(state, "aside")
        for name, row in self._named.items():
            row.saved = part(state, "method") if name == state["name"] else part(aside, name)
            if account := part(accounts, name):
                row.restore_account(account)
        return self._named.get(str(state["name"]))


def _accounts_of_first_releases(state: State) -> State:
    """Their checkpoints list the stalled methods, and the later ones hold the efforts of three methods too."""
    efforts = dict(zip(("approx", "cold simplex", "pdhg"), state.get("standings.efforts", ()), strict=False))
    stalled = str(state["stalled"]).replace("cold simplex", "cold_simplex").split()
    return pack(
        **{
            name: pack(spent=efforts.get(name, 0.0), stalled=name.replace(" ", "_") in stalled)
            for name in ("approx", "cold simplex", "pdhg", "interior", "simplex")
        }
    )


def _first_order(setting: Setting) -> "FirstOrder":
    with loading.timed():  # a small solve runs none of these methods, and does not wait for their code
        from agppa_cli.solver.first_order.family import FirstOrder
    return FirstOrder(setting.transform.program, setting.context.form, setting.options, setting.context.usage)
