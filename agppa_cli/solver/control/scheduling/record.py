"""What the control layer knows of a method. The table in ``methods.py`` has one such record for each."""

from collections.abc import Callable, Sequence
from enum import Flag, StrEnum, auto
from typing import NamedTuple, Protocol

from agppa_cli.solver.control.attempt import Attempt
from agppa_cli.solver.method import Method
from agppa_cli.solver.state import State
from agppa_cli.system.tasks import Task


class Trait(Flag):
    """What a method can do, and what it needs."""

    ITERATES = auto()  # it improves a point step by step, so pivots can take over where it stalls
    SHARPENS = auto()  # near the end, each of its iterations gains digits, which makes an exact finish easy
    FINISHES = auto()  # it turns the best point into an exact one
    RUNS_BESIDE = auto()  # it shares no state with the other methods, so a second thread can run it
    SHARES_WORK = auto()  # threads can share nearly all of its work, so it keeps them while it has the turn
    NEEDS_ROOM = auto()  # once it is prepared, the others free their memory when it has the turn
    RUNS_ONCE = auto()  # it does not start from the best point, so beginning afresh would only repeat its work
    HIDES_SIGMA = auto()  # its sigma has no effect, and is shown as 0


class Account(Protocol):
    """What a method has done so far."""

    spent: float  # effort
    stalled: bool
    running: Method | None

    @property
    def has_begun(self) -> bool: ...
    def has(self, trait: Trait) -> bool: ...


class Pricing:
    """A forecast of a method's effort. Only ``price`` must be given; the rest is for one that learns on the way."""

    def price(self, own: Account, peers: Sequence[Account]) -> float:
        """The effort that the method needs to finish. One that is not sure to finish also counts what it has spent."""
        raise NotImplementedError

    def hear(self, error: float) -> None:
        """Learn the error of a point that the method has started from or reached."""

    def end_turn(self, own: Account) -> bool:
        """Take stock. Returns whether the method has stalled."""
        return False

    def export_state(self) -> State:
        return {}

    def restore_state(self, state: State) -> None:
        """The state may be that of an earlier release, and lack entries."""


class Preparation(NamedTuple):
    """Work that a method does before it is built, as part of its cost."""

    label: str
    is_done: Callable[[Attempt], bool]
    run: Callable[[Attempt], Task[None]]


class MethodRecord(NamedTuple):
    identity: StrEnum  # whose value stands in checkpoints and notes
    applies: Callable[[Attempt], bool]  # whether an attempt has this method at all
    build: Callable[[Attempt], Method]
    work: Callable[[Attempt], Pricing]
    bytes: Callable[[Attempt], float] = lambda _: 0.0  # the most that it takes beyond a first-order solve
    traits: Trait = Trait.ITERATES
    takes_turns: Callable[[Attempt], bool] = lambda _: True  # if not, only a finishing phase runs it
    preparation: Preparation | None = None
    label: str = ""  # what the user sees while it runs, if that is not its identity
