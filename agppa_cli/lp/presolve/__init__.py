"""Presolve: a smaller program with the same optimum, and the maps between the points of the two."""

from agppa_cli.lp.presolve.presolved import Presolved
from agppa_cli.lp.presolve.schedule import presolve
from agppa_cli.lp.presolve.singletons import WithoutSingletons

__all__ = ["Presolved", "WithoutSingletons", "presolve"]
