"""The interior method's proximal steps against steps computed in another way."""

import numpy as np
import pytest

from agppa_cli.lp.model import Point
from agppa_cli.lp.residuals import project
from agppa_cli.solver.interior import predictor_corrector
from agppa_cli.solver.interior.plan import draft_plan, final_plan
from agppa_cli.solver.interior.solver import InteriorSolver
from agppa_cli.solver.options import Options
from agppa_cli.solver.proximal.step import Step
from agppa_cli.solver.solve import solve_model
from agppa_cli.solver.usage import Usage
from agppa_cli.system.tasks import finish
from support.proximal import answer_to, exact_step
from support.random_lp import solvable_model
from support.reference import solve_with_highs


def plan_interior(program, memory):
    draft = finish(draft_plan(program, memory))
    return draft and finish(final_plan(program, draft, memory))


@pytest.mark.parametrize(("sigma", "weight"), [(2.0, 1.5), (0.1, 1.0), (10.0, 0.3)])
@pytest.mark.parametrize(("eta", "delta"), [(1e-5, 0.4), (1e16, 0.05)])
@pytest.mark.parametrize("seed", range(4))
def test_successive_steps_are_within_the_allowed_error(seed, sigma, weight, eta, delta):
    program, rng = solvable_model(seed, 14, 19).minimization(), np.random.default_rng(seed)
    solver = InteriorSolver(program, plan_interior(program, 1 << 30), Usage(1))
    center = project(program, Point(rng.normal(size=19), rng.normal(size=14)))
    for _ in range(2):
        step = Step(center, sigma, weight, eta, delta)
        center = answer_to(step, solver)
        error = Step(exact_step(program, step), 1.0, weight, 0.0, 0.0).length(center)
        assert error <= step.allowed_error(step.length(center))


@pytest.mark.parametrize("seed", range(4))
def test_from_a_small_sigma_it_takes_many_steps_to_the_same_optimum(seed):
    model = solvable_model(seed)
    result = solve_model(model, Options(inner="interior", tol=1e-7, presolve=False, parameters={"sigma0": 1.0}))
    assert result.status == "optimal"
    assert result.steps > 5
    assert result.solution.objective == pytest.approx(solve_with_highs(model).objective, rel=1e-5)


def test_there_is_no_plan_beyond_the_memory_limit():
    program = solvable_model(0, 200, 300).minimization()
    needed = plan_interior(program, 1 << 30).bytes
    assert plan_interior(program, needed // 2) is None
    assert plan_interior(program, -1) is None


def test_weighted_correctors_save_iterations(monkeypatch):
    def iterations():
        options = Options(inner="interior", vertex="off", tol=1e-8)
        return sum(solve_model(solvable_model(seed, 150, 200, 0.03), options).iterations for seed in range(8))

    weighted = iterations()
    best_weight = predictor_corrector._best_weight
    monkeypatch.setattr(predictor_corrector, "_best_weight", lambda falls, side, _: best_weight(falls, side, False))
    assert weighted < iterations()
