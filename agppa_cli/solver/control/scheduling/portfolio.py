"""The methods of one attempt: those rows of the table that apply to it."""

from agppa_cli.lp.products.passes import LARGE
from agppa_cli.solver.control.attempt import Attempt
from agppa_cli.solver.control.scheduling import methods
from agppa_cli.solver.control.scheduling.record import Trait
from agppa_cli.solver.control.scheduling.scheduled import ScheduledMethod
from agppa_cli.solver.simplex.forecast import has_cheap_pivots
from agppa_cli.solver.state import State, pack, part
from agppa_cli.system.allocator import return_freed_memory


class Portfolio:
    def __init__(self, attempt: Attempt) -> None:
        self._attempt = attempt
        self.members = [ScheduledMethod(record, attempt) for record in methods.METHODS if record.applies(attempt)]
        self.finisher = next(method for method in self.members if method.has(Trait.FINISHES))
        self.sharpener = next((method for method in self.members if method.has(Trait.SHARPENS)), None)

    def price(self, method: ScheduledMethod) -> float:
        return method.pricing.price(method, self.members)

    def candidates(self, lost_accuracy: bool) -> list[ScheduledMethod]:
        """The methods that may have a turn. ``lost_accuracy`` says that postsolve spoils the points."""
        attempt = self._attempt
        has_failed = self.sharpener and self.sharpener.stalled and self.finisher.stalled
        if has_failed and (lost_accuracy or has_cheap_pivots(attempt.program) or not attempt.is_linear):
            return []  # no other method is more accurate than those two; a quadratic program first looks for a proof
        return [method for method in self.members if method.can_run and method.record.takes_turns(attempt)]

    def make_room_for(self, method: ScheduledMethod) -> None:
        """Free the memory of the other methods, except for a finish that is under way."""
        others = [other for other in self.members if other not in (method, self.finisher)]
        frees_much = self._attempt.program.pattern.nnz > LARGE and any(other.running for other in others)
        for other in others:
            other.release()
        self._attempt.forget_first_order()
        if frees_much:
            return_freed_memory()

    def unused_seconds(self, winner: ScheduledMethod | None) -> float:
        """The time of the methods that gave neither the best point nor its vertex."""
        return sum(method.seconds for method in self.members if method not in (winner, self.finisher))

    def close(self) -> None:
        for method in self.members:
            method.release()

    def export_state(self, current: ScheduledMethod, beside: ScheduledMethod | None) -> State:
        """The state of a method that runs on another thread is not whole, so that method will begin afresh."""
        accounts = {method.name: method.export_account() for method in self.members}
        others = {method.name: method.method_state() for method in self.members if method not in (current, beside)}
        return pack(name=current.name, method=current.method_state(), accounts=pack(**accounts), aside=pack(**others))

    def restore_state(self, state: State) -> ScheduledMethod | None:
        """Returns the method that was running."""
        accounts = part(state, "accounts") or methods.accounts_of_first_releases(state)
        aside = part(state, "aside")
        current = {method.name: method for method in self.members}.get(str(state["name"]))
        for method in self.members:
            method.saved = part(state, "method") if method is current else part(aside, method.name)
            if account := part(accounts, method.name):
                method.restore_account(account)
        return current
