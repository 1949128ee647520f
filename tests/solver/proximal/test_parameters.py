import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from agppa_cli.solver.options import Options
from agppa_cli.solver.presets import PRESETS
from agppa_cli.solver.proximal.parameters import preset_parameters


def test_the_paper_preset_has_the_papers_tables():
    p = preset_parameters(PRESETS["paper"], {})
    assert (p.gamma, p.rho, p.rho_eta, p.rho_sigma, p.varsigma, p.eta0, p.looseness) == (1, 0.7, 0.9, 5, 1.1, 1e16, 1)
    assert (p.delta, p.alpha, p.C) == pytest.approx((0.370588, 19.554, 2.2948), rel=2e-5)


@given(st.floats(0.7, 1.6), st.floats(0.65, 0.99))
def test_alpha_gives_the_rate_rho(gamma, rho):
    p = preset_parameters(PRESETS["paper"], {"gamma": gamma, "rho": rho})
    share = p.alpha**2 / (p.alpha**2 + 1)
    exact = math.sqrt(1 - min(gamma, 2 * gamma - gamma**2) * share)
    assert (exact + p.delta * (min(gamma, 1) / math.sqrt(p.alpha**2 + 1) + 1)) / (1 - p.delta) == pytest.approx(rho)


def test_a_chosen_alpha_determines_rho_and_a_chosen_delta_is_kept_to():
    p = preset_parameters(PRESETS["tuned"], {"alpha": math.sqrt(3), "delta": 0.1})
    assert p.rho == pytest.approx((0.5 + 0.1 * 1.5) / 0.9)
    assert p.looseness == 1


@pytest.mark.parametrize(
    ("chosen", "word"),
    [
        ({"gamma": 2}, "gamma"),
        ({"gamma": 0}, "gamma"),
        ({"gamma": 1.9, "rho": 0.7}, "rho must exceed 0.9"),
        ({"rho": 1}, "rho"),
        ({"delta": 0.45}, "delta must be below 0.4118"),
        ({"alpha": 0.1}, "must be below 1"),
        ({"rho_sigma": 1}, "rho_sigma"),
        ({"varsigma": 1}, "varsigma"),
        ({"eta0": math.nan}, "eta0"),
        ({"rho": 0.5, "alpha": 9}, "not both"),
        ({"sigma": 1}, "unknown parameter"),
    ],
)
def test_values_that_break_the_theorem_are_refused(chosen, word):
    with pytest.raises(ValueError, match=word):
        Options(parameters=chosen)


@pytest.mark.parametrize("gamma", [0.05, 0.3, 0.51, 1.7, 1.95])
def test_any_gamma_can_be_set_alone(gamma):
    p = preset_parameters(PRESETS["paper"], {"gamma": gamma})
    assert math.sqrt(1 - min(gamma, 2 * gamma - gamma**2)) < p.rho < 1
    assert p.delta > 0
