"""Small models that are treated as large ones, which stand in for those that no test can afford."""

import sys

import agppa_cli.solver.memory
import agppa_cli.solver.solve  # noqa: F401
from agppa_cli.solver.interior import central_path  # noqa: F401

THRESHOLDS = ("LARGE", "LONG", "FAR_VECTOR")


def treat_as_large(monkeypatch, names=THRESHOLDS):
    for module in [module for name, module in sys.modules.items() if name.startswith("agppa_cli.")]:
        for name in set(names) & vars(module).keys():
            monkeypatch.setattr(module, name, 1)


def treat_as_huge(monkeypatch):
    """Every matrix then has column starts of 64 bits."""
    treat_as_large(monkeypatch, (*THRESHOLDS, "MOST_NARROW", "MOST_ITEMS"))
