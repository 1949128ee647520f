"""What an adapter tells its caller, where the host has no place for a solver's message."""

import warnings

from agppa_cli.solver.result import ROUGH_PRICES, Result


def warn_if_rough(result: Result) -> None:
    if result.solution and result.solution.rough:
        warnings.warn(f"agppa: {ROUGH_PRICES.format('tol=1e-8')}", stacklevel=3)
