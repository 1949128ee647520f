"""The parameters of Algorithm 1, those derived from them, and the conditions of the paper's convergence theorem."""

import functools
import math
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real

from agppa_cli.solver.presets import Preset

# The open interval that the theorem allows for each parameter.
RANGES = {
    "gamma": (0.0, 2.0),
    "rho": (0.0, 1.0),
    "rho_delta": (0.0, 1.0),
    "rho_eta": (0.0, 1.0),
    "rho_sigma": (1.0, math.inf),
    "varsigma": (1.0, math.inf),
    "eta0": (0.0, math.inf),
    "sigma0": (0.0, math.inf),
    "delta": (0.0, 0.5),
    "alpha": (0.0, math.inf),
}


@dataclass(frozen=True)
class Parameters:
    gamma: float  # relaxation: z+ = gamma w + (1 - gamma) z
    rho: float  # the linear rate that a large enough sigma guarantees
    rho_eta: float  # eta shrinks by this factor whenever sigma rises
    rho_sigma: float  # sigma rises by this factor
    varsigma: float  # eta_t = eta / (1 + t)^varsigma
    eta0: float  # the first absolute error allowed to a proximal step
    delta: float  # the relative error allowed to a proximal step
    alpha: float  # sigma >= alpha kappa gives the rate rho, where kappa is the problem's unknown error-bound constant
    sigma0: float | None  # None leaves the first sigma to the method
    looseness: float  # the first factor on delta; 1 whenever delta was chosen

    @property
    def C(self) -> float:
        """While sigma is large enough, the length of step t is at most C rho^(t - j) times that of step j."""
        return (1 + self.delta) / ((1 - self.delta) * (1 - 1 / math.hypot(self.alpha, 1)))


def preset_parameters(preset: Preset, chosen: Mapping[str, float]) -> Parameters:
    """The preset's parameters with ``chosen`` ones put in. Raises a ValueError if they break the theorem."""
    for name, value in chosen.items():
        _check_range(name, value)
    for first, second in (("rho", "alpha"), ("rho_delta", "delta")):
        if first in chosen and second in chosen:
            raise ValueError(f"set {first} or {second}, not both: each determines the other")
    values = {**preset.parameters, **chosen}
    gamma = values["gamma"]
    rho_delta = values.pop("rho_delta")
    exact_rate = rate(gamma, 0.0, math.inf)
    if "rho" not in chosen:  # keep it where it lies between the rate of exact steps and 1
        values["rho"] = exact_rate + (1 - exact_rate) * values["rho"]
    rho = values["rho"]
    if rho <= exact_rate:
        raise ValueError(f"with gamma = {gamma:g}, rho must exceed {exact_rate:.4g}, not be {rho:g}")
    delta = values.setdefault("delta", rho_delta * (rho - exact_rate) / (1 + rho))
    if "alpha" in values:
        values["rho"] = rate(gamma, delta, values["alpha"])
        if values["rho"] >= 1:
            raise ValueError(f"alpha, delta and gamma give the rate rho = {values['rho']:.4g}, which must be below 1")
    else:
        values["alpha"] = _alpha_for(gamma, delta, rho)
    looseness = 1.0 if {"delta", "rho_delta"} & chosen.keys() else preset.looseness
    return Parameters(sigma0=values.pop("sigma0", None), looseness=looseness, **values)


def rate(gamma: float, delta: float, alpha: float) -> float:
    """The linear rate rho of inexact proximal steps with sigma = alpha kappa."""
    sine = 1 / math.hypot(alpha, 1)
    contraction = math.sqrt(1 - min(gamma, 2 * gamma - gamma**2) * (1 - sine**2))
    return (contraction + delta * (min(gamma, 1) * sine + 1)) / (1 - delta)


@functools.lru_cache  # every Options asks
def _alpha_for(gamma: float, delta: float, rho: float) -> float:
    """Invert ``rate``, which falls as alpha grows, by bisection in logs."""
    low = 1e-12
    high = 1e12
    if rate(gamma, delta, high) >= rho:
        limit = (rho - rate(gamma, 0.0, math.inf)) / (1 + rho)
        raise ValueError(f"with gamma = {gamma:g} and rho = {rho:g}, delta must be below {limit:.4g}, not {delta:g}")
    for _ in range(60):
        middle = math.sqrt(low * high)
        low, high = (middle, high) if rate(gamma, delta, middle) > rho else (low, middle)
    return high


def _check_range(name: str, value: float) -> None:
    if name not in RANGES:
        raise ValueError(f"unknown parameter {name!r}: choose from {', '.join(RANGES)}")
    low, high = RANGES[name]
    if not (isinstance(value, Real) and low < value < high):
        raise ValueError(f"{name} must lie strictly between {low:g} and {high:g}, not be {value!r}")
