"""Long computations as generators, which pause between short slices of work and return their result.

Whoever drives a task can stop it, or set it aside, at any pause. The task itself knows nothing of limits or signals.
"""

from collections.abc import Generator
from typing import Any, TypeVar

T = TypeVar("T")
Task = Generator[None, Any, T]


def finish(task: Generator[Any, Any, T]) -> T:
    """Run a task to its end without a break."""
    while True:
        try:
            next(task)
        except StopIteration as end:
            return end.value
