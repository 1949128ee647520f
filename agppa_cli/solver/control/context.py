"""What all the attempts of one solve share: the account of its work, its limits and the caller's hooks."""

from contextlib import closing
from typing import NamedTuple, TypeVar

from agppa_cli.lp.model import Form, Model
from agppa_cli.lp.residuals import Residuals
from agppa_cli.solver.hooks import Hooks
from agppa_cli.solver.memory import UNNOTICED_BYTES, Memory
from agppa_cli.solver.options import Options
from agppa_cli.solver.result import Progress, Status
from agppa_cli.solver.state import part
from agppa_cli.solver.usage import Usage
from agppa_cli.system.tasks import Task

T = TypeVar("T")


class Context(NamedTuple):
    usage: Usage
    hooks: Hooks
    time_limit: float
    form: Form
    sense: float
    memory: Memory

    @classmethod
    def of(cls, model: Model, options: Options, hooks: Hooks, own_bytes: int | None = None) -> "Context":
        """``own_bytes`` is the memory of a solve without a factor, if that is known."""
        usage = Usage(model.matrix.nnz, options.max_iter, options.pivots_alone)
        if saved := part(hooks.resume or {}, "meter"):
            usage.restore_state(saved)
        form = model.natural_form if options.form == "auto" else options.form
        return cls(usage, hooks, options.time_limit, form, model.sense, Memory(model, options.memory_limit, own_bytes))

    @property
    def own_bytes(self) -> int:
        """Of a first-order solve."""
        return self.memory.own

    @property
    def factor_bytes(self) -> int:
        """The memory left for a factorisation."""
        return self.memory.left

    @property
    def basis_bytes(self) -> int:
        return max(self.factor_bytes, UNNOTICED_BYTES)

    def limit_reached(self) -> Status | None:
        if self.usage.wants_more_iterations:
            return "iteration_limit"
        if self.hooks.should_stop():
            return "interrupted"
        return "time_limit" if self.usage.seconds >= self.time_limit else None

    def complete(self, task: Task[T]) -> T | None:
        """The result of ``task``, or None if a limit comes first."""
        with closing(task):
            while True:
                try:
                    next(task)
                except StopIteration as end:
                    return end.value
                if self.limit_reached():
                    return None

    def show(self, objective: float, residuals: Residuals) -> None:
        """Pass on a measured point. ``objective`` is that of the minimisation."""
        usage = self.usage
        counts = (usage.seconds, usage.steps, usage.iterations, usage.passes)
        sigma = usage.sigma if usage.has_sigma else 0.0
        self.hooks.progress(Progress(*counts, usage.method, sigma, self.sense * objective, residuals, usage.pivots))
