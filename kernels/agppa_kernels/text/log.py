"""How a kernel tells its caller of faults and doubts, without words."""

from agppa_kernels.runtime.arrays import Int64
from agppa_kernels.runtime.jit import inlined


@inlined
def record(log: Int64, event: int, word: int) -> bool:
    """Count the event in log[2 event], with its first word beside it. Returns False, for a fault to pass on."""
    if log[2 * event] == 0:
        log[2 * event + 1] = word
    log[2 * event] += 1
    return False
