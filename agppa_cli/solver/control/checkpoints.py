"""What a checkpoint holds of one attempt, and when one is due."""

import numpy as np

from agppa_cli.lp.model import Point, Program
from agppa_cli.solver.control.context import Context
from agppa_cli.solver.options import Options
from agppa_cli.solver.state import State, pack, part

# Raise this whenever presolve, scaling or a method's state changes meaning. A checkpoint of another layout, or of
# other options, then resumes from its best point, which is stored in terms of the model as read.
STATE_LAYOUT = 1


class Checkpoints:
    """The names "meter" and "strategy", for the usage and the schedule, are part of the stored format."""

    def __init__(self, options: Options, context: Context) -> None:
        self._options = options
        self._context = context
        self._hooks = context.hooks
        self._resumed = context.hooks.resume or {}
        self._next_save = context.usage.seconds + context.hooks.save_every

    @property
    def due(self) -> bool:
        return self._hooks.save is not None and self._context.usage.seconds >= self._next_save

    def best_point(self) -> Point | None:
        best = self._resumed and part(self._resumed, "best")
        return Point(**best) if best else None

    def schedule_state(self, scaled: Program) -> State:
        """Empty unless there is a checkpoint whose methods worked on this program, with these options."""
        if not self._resumed:
            return {}
        state = part(self._resumed, "strategy") if str(self._resumed.get("layout")) == self._layout(scaled) else {}
        if not state:
            self._hooks.notify("resuming from the checkpoint's best point, as its methods' state does not apply")
        return state

    def save(self, best: Point, scaled: Program, schedule: State) -> None:
        usage = self._context.usage.export_state()
        self._write(pack(best=best, meter=usage, layout=self._layout(scaled), strategy=schedule))

    def save_start(self, start: Point) -> None:
        """For a solve that ends before any method runs: what it resumed from stays as it is."""
        self._write(pack(best=start, meter=self._context.usage.export_state()) | self._resumed)

    def _write(self, state: State) -> None:
        if self._hooks.save:
            self._hooks.save(state)
            self._next_save = self._context.usage.seconds + self._hooks.save_every

    def _layout(self, scaled: Program) -> str:
        """All that a method's state depends on, besides the model."""
        options = self._options
        A = scaled.pattern
        choices = (self._context.form, options.preset, options.inner, options.agppai)
        sizes = [*A.shape, A.nnz]
        if scaled.Q is not None:  # it may be solved without its loose bounds, and then with them
            bounds = scaled.lower, scaled.upper, scaled.row_lower, scaled.row_upper
            sizes.append(sum(int(np.isfinite(bound).sum()) for bound in bounds))
        return repr((STATE_LAYOUT, *map(int, sizes), *choices, sorted(options.parameters.items())))
