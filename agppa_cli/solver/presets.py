"""The presets, each as one record of what differs between them. This module imports nothing heavy."""

from collections.abc import Mapping
from typing import Literal, NamedTuple

PresetName = Literal["tuned", "paper"]


class Preset(NamedTuple):
    parameters: Mapping[str, float]  # of Algorithm 1
    looseness: float  # the first factor on delta, unless delta was chosen
    transforms: bool  # presolve and scale the model, and leave out bounds that stand for infinity
    tests_own_terms: bool  # hold each line and the objective to its own terms, and mend a point that nearly passes
    adapts_steps: bool  # weigh x against y, go on from the last point, and solve steps on working sets
    mixes_methods: bool  # let the methods take turns, and let an exact finish follow them or rescue them


_PAPER = {"gamma": 1.0, "rho": 0.7, "rho_delta": 0.9, "rho_eta": 0.9, "rho_sigma": 5.0, "varsigma": 1.1, "eta0": 1e16}
PRESETS: dict[str, Preset] = {
    "paper": Preset(
        parameters=_PAPER,
        looseness=1.0,
        transforms=False,
        tests_own_terms=False,
        adapts_steps=False,
        mixes_methods=False,
    ),
    "tuned": Preset(
        parameters=_PAPER | {"rho_sigma": 3.0},
        # The computable stopping rule overestimates a step's error many times over. Algorithm 1 halves this factor,
        # down to 1, after each stage that does not lower the residual.
        looseness=10.0,
        transforms=True,
        tests_own_terms=True,
        adapts_steps=True,
        mixes_methods=True,
    ),
}
