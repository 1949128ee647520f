"""The points of a solve that its log and plot keep."""

from collections.abc import Callable

from agppa_cli.solver.result import Progress

# Kept points lie 1% of the time apart, which is 230 for each tenfold of it, but never further than this many seconds.
RELATIVE_GAP = 0.01
LONGEST_GAP = 10.0


class History:
    """Keeps the first point, the last, the first of each method, and ever fewer between."""

    def __init__(self, on_keep: Callable[[Progress], None]) -> None:
        self.on_keep = on_keep
        self.points: list[Progress] = []
        self.latest: Progress | None = None
        self.due = 0.0

    def add(self, point: Progress) -> None:
        self.latest = point
        if point.seconds >= self.due or point.inner != self.points[-1].inner:
            self._keep(point)

    def finish(self) -> None:
        if self.latest and self.latest is not self.points[-1]:
            self._keep(self.latest)

    def _keep(self, point: Progress) -> None:
        self.points.append(point)
        self.due = point.seconds + min(RELATIVE_GAP * point.seconds, LONGEST_GAP)
        self.on_keep(point)
