"""When pivots from the best point fail on a small model, pivots from the slack basis get their say."""

import pytest

from agppa_cli import read_model, solve
from agppa_cli.solver.control.scheduling import methods
from agppa_cli.solver.failures import OutOfRange
from support.outside import MODELS, needs_models
from support.random_lp import solvable_model
from support.reference import solve_with_highs


def test_a_vertex_is_found_although_crossover_fails(monkeypatch):
    def fail(_):
        raise OutOfRange("its basis is singular")

    rows = [row._replace(build=fail) if row.identity is methods.Identity.CROSSOVER else row for row in methods.METHODS]
    monkeypatch.setattr(methods, "METHODS", rows)
    result = solve(model := solvable_model(0, 10, 15, density=0.2), presolve=False)
    assert result.vertex and result.solution.objective == pytest.approx(solve_with_highs(model).objective, rel=1e-9)


@needs_models
def test_all_of_chinnecks_models_are_infeasible():
    """One of them, cplex2, has points that miss its rows by less than 1e-9."""
    statuses = {path.name: solve(read_model(path, on_warning=print)).status for path in MODELS.glob("infeasible/*.gz")}
    assert len(statuses) == 29 and set(statuses.values()) == {"infeasible"}, statuses
