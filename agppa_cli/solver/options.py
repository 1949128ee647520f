"""What a caller can choose about a solve. This module imports nothing heavy."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from numbers import Integral, Real
from typing import Literal, get_args

from agppa_cli.solver.presets import PRESETS, Preset, PresetName
from agppa_cli.solver.proximal.parameters import Parameters, preset_parameters

FormChoice = Literal["auto", "primal", "dual"]
Inner = Literal["auto", "approx", "katyusha", "adares", "newton", "interior", "pdhg", "simplex"]
Residual = Literal["e1", "e2", "e3"]
VertexChoice = Literal["auto", "on", "off"]
INNER_ALIASES = {"ipm": "interior", "barrier": "interior"}  # as other solvers call it
CHOICES = {"form": FormChoice, "preset": PresetName, "inner": Inner, "residual": Residual, "vertex": VertexChoice}


@dataclass(frozen=True)
class Options:
    """The settings of a solve. A bad value raises a ValueError that names it."""

    tol: float = 1e-5
    time_limit: float = math.inf  # seconds; reading the model and compiling kernels do not count
    max_iter: int | None = None  # iterations of the inner solvers, added up
    form: FormChoice = "auto"
    preset: PresetName = "tuned"
    inner: Inner = "auto"
    residual: Residual = "e2"  # the residual that must meet tol, besides E2
    presolve: bool = True  # the paper preset never presolves
    agppai: bool = False  # turn bounds into rows first, as the paper's AGPPAi does; for comparison only
    seed: int = 0
    memory_limit: int | None = None  # bytes; None is what the machine or its cgroup allows
    parameters: Mapping[str, float] = field(default_factory=dict)  # of Algorithm 1, by name
    vertex: VertexChoice = "auto"  # whether to finish at a vertex; auto does where that is cheap
    ranging: bool = False  # add sensitivity ranges; implies vertex="on"
    threads: int = 1  # at most; never more than the job may use, and 0 means all of those

    def __post_init__(self) -> None:
        _require("tol", self.tol, isinstance(self.tol, Real) and 0 < self.tol < math.inf, "a positive number")
        _require("time_limit", self.time_limit, isinstance(self.time_limit, Real) and self.time_limit >= 0, "0 or more")
        for name in ("max_iter", "seed", "memory_limit", "threads"):
            value = getattr(self, name)
            whole = isinstance(value, Integral) and int(value) >= 0
            _require(
                name,
                value,
                whole or (value is None and name in ("max_iter", "memory_limit")),
                "a whole number, 0 or more",
            )
        if isinstance(self.inner, str) and self.inner in INNER_ALIASES:
            object.__setattr__(self, "inner", INNER_ALIASES[self.inner])
        for name, choices in CHOICES.items():
            value = getattr(self, name)
            _require(
                name,
                value,
                isinstance(value, str) and value in get_args(choices),
                "one of " + ", ".join(get_args(choices)),
            )
        is_named = isinstance(self.parameters, Mapping) and all(isinstance(name, str) for name in self.parameters)
        _require("parameters", self.parameters, is_named, "a mapping from names to numbers")
        self.algorithm_parameters()

    @property
    def rules(self) -> Preset:
        return PRESETS[self.preset]

    @property
    def pivots_alone(self) -> bool:
        return self.inner == "simplex"

    @property
    def is_free(self) -> bool:
        """Whether the methods take turns."""
        return self.inner == "auto" and self.rules.mixes_methods

    @property
    def needs_vertex(self) -> bool:
        return self.vertex == "on" or self.ranging or self.pivots_alone

    @property
    def allows_pivots(self) -> bool:
        """Whether a solve may begin with pivots from a basis."""
        return (self.is_free and (self.vertex != "off" or self.ranging)) or self.pivots_alone

    @property
    def welcomes_vertex(self) -> bool:
        """Whether an exact finish follows where it is cheap."""
        return self.vertex == "auto" and self.rules.mixes_methods

    def algorithm_parameters(self) -> Parameters:
        return preset_parameters(self.rules, self.parameters)


def _require(name: str, value: object, holds: bool, wanted: str) -> None:
    if not holds:
        raise ValueError(f"{name} must be {wanted}, not {value!r}")
