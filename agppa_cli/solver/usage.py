"""The time and work that a solve has used. Methods add to it; nothing here decides anything."""

import math
from threading import get_ident

from agppa_cli.solver.state import State, pack
from agppa_kernels.runtime.loading import working_clock

CALL_EFFORT = 20_000  # what the interpreter spends around one kernel call, in units of work


class Usage:
    """Work is counted in nonzeros visited. Decisions rest on work and never on seconds, so that runs repeat."""

    def __init__(self, nonzeros: int, max_iter: int | None = None, counts_pivots: bool = False) -> None:
        self.counts_pivots = counts_pivots  # as iterations, when there are no others
        self._pass_work = 2 * max(nonzeros, 1)
        self._start = self._method_start = working_clock()
        self._last_iteration = math.inf if max_iter is None else max_iter
        self._thread = get_ident()
        self._method_seconds: dict[str, float] = {}
        self.method = ""  # what is running, for the display
        self.sigma = 0.0
        self.has_sigma = True  # whether that method's sigma tells a user anything
        self.work = self.effort = 0.0  # effort also counts the interpreter, which matters on small models
        self._concurrent_effort = 0.0
        self.unused_seconds = 0.0  # of the methods that did not finish
        self.steps = self.iterations = self.pivots = 0
        self.step_under_way = False
        self.wants_more_iterations = False  # a method has begun one beyond the last that counts

    @property
    def seconds(self) -> float:
        return working_clock() - self._start

    @property
    def passes(self) -> float:
        return self.work / self._pass_work

    @property
    def iterations_left(self) -> float:
        """A slice of work should do no more than these, though at least one."""
        return self._last_iteration - self.iterations

    def add(self, work: float, iterations: int = 0, cost: float = 1.0) -> None:
        """``cost`` is the effort of each unit of this work."""
        self.work += work
        self.wait(cost * work + CALL_EFFORT)
        if iterations and self.iterations_left <= 0:
            self.wants_more_iterations = True
        else:
            self.iterations += iterations

    def wait(self, effort: float) -> None:
        """Count effort that is no pass over the model."""
        if self._is_own_thread():
            self.effort += effort
        else:
            self._concurrent_effort += effort

    @property
    def own_effort(self) -> float:
        """The effort of the thread that asks."""
        return self.effort if self._is_own_thread() else self._concurrent_effort

    def abandon_step(self) -> None:
        self.step_under_way &= not self._is_own_thread()

    def begin_step(self, sigma: float) -> None:
        if self._is_own_thread():
            self.sigma = sigma
            self.step_under_way = True

    def _is_own_thread(self) -> bool:
        """The work of a concurrent run counts, but not as effort, which stands for the time that has passed."""
        return get_ident() == self._thread

    def count_open_step(self) -> None:
        """A proximal step that has got far enough for its purpose counts as finished."""
        self.steps += self.step_under_way
        self.step_under_way = False

    def switch_to(self, method: str, has_sigma: bool = True) -> None:
        """From now on, count time towards ``method``."""
        if method != self.method and self._is_own_thread():
            self._count_time()
            self.method = method
            self.has_sigma = has_sigma

    def method_seconds(self) -> dict[str, float]:
        self._count_time()
        return dict(self._method_seconds)

    def _count_time(self) -> None:
        before = self._method_start
        self._method_start = working_clock()
        if self.method:
            self._method_seconds[self.method] = self._method_seconds.get(self.method, 0.0) + self._method_start - before

    def export_state(self) -> State:
        return pack(
            work=self.work, effort=self.effort, steps=self.steps, iterations=self.iterations, pivots=self.pivots
        )

    def restore_state(self, state: State) -> None:
        self.work, self.effort = float(state["work"]), float(state["effort"])
        self.steps, self.iterations = int(state["steps"]), int(state["iterations"])
        self.pivots = int(state.get("pivots", 0))
        self._last_iteration += self.iterations  # limits apply to each run, not to those that it resumes
