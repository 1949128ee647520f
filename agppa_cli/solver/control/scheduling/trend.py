"""How a method's distance from its goal has fallen with its own effort, and what that promises."""

import math
from bisect import bisect_right

from agppa_cli.solver.control.tuning import SCHEDULING
from agppa_cli.solver.state import State, pack

FAR = 1e30  # a pace that is slower than this by comparison would overflow


class Trend:
    """The distance is taken to fall in proportion to this ``power`` of the effort."""

    def __init__(self, power: float) -> None:
        self._power = power
        self._efforts: list[float] = []
        self._distances: list[float] = []

    def record(self, effort: float, distance: float) -> None:
        self._efforts.append(effort)
        self._distances.append(distance)

    def fall(self, window: float) -> float:
        """How far the distance is below its peak since the effort was smaller by the factor ``window``."""
        return max(self._distances[self._start_of(window) :]) - self._distances[-1] if self._efforts else 0.0

    def remaining_effort(self) -> float:
        """What it takes to bring the distance to zero at its recent pace."""
        window = SCHEDULING.trend_window
        if not (fall := self.fall(window)) > 0:
            return math.inf
        before, now = (self._efforts[index] ** self._power for index in (self._start_of(window), -1))
        end = now + (now - before) * min(max(self._distances[-1], 0.0) / fall, FAR)
        return float(end ** (1 / self._power) - self._efforts[-1])

    def _start_of(self, window: float) -> int:
        return max(bisect_right(self._efforts, self._efforts[-1] / window) - 1, 0)

    def export_state(self) -> State:
        return pack(efforts=self._efforts, distances=self._distances)

    def restore_state(self, state: State) -> None:
        self._efforts = state["efforts"].tolist()
        self._distances = state["distances"].tolist()
