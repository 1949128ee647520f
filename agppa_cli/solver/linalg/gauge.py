"""What the search for an order tells its caller on the way, who may then set it aside."""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass
class Gauge:
    spend: Callable[[float], None] = lambda _: None  # gets the effort of each slice
    multiplications: float = 0.0  # of a factorisation, at least, as far as the first order has shown
