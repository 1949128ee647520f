"""Many rows in a few words."""

import numpy as np
import pytest

from agppa_cli import build_model, solve
from agppa_cli.lp.kinds import in_words
from agppa_cli.lp.names import Names

TOWNS = ["Ayr", "Bath", "Cork", "Derby", "Ely", "Fife", "Goole", "Hull", "Ince", "Jarrow", "Kew"]


def words(names):
    return in_words("row", Names.of(names), np.arange(len(names), 0, -1.0))


@pytest.mark.parametrize(
    "pattern", ["demand_{town}", "demand[{town}]", "demand{number}", "demand{town}", "c_l_d({town})_"]
)
def test_the_one_row_of_another_kind_is_named(pattern):
    demands = [pattern.format(town=town, number=number) for number, town in enumerate(TOWNS)]
    assert words([*demands, "c_l_cap_"]) == f"row c_l_cap_ and 11 rows like {demands[0]}"


def test_names_that_show_no_kinds_are_listed_by_weight():
    assert words(TOWNS) == "rows Ayr, Bath, Cork, Derby, Ely and 6 more"
    assert words([f"r{number}" for number in range(7)]) == "rows r0, r1, r2, r3, r4 and 2 more"
    assert words(["7", "8"]) == "rows 7, 8"


def test_the_rarest_of_many_kinds_are_shown():
    names = [f"{town}{number}" for size, town in enumerate(TOWNS) for number in range(13 - size)]
    assert words(names).startswith("3 rows like Kew0, 4 rows like Jarrow0, ") and words(names).endswith(" and 36 more")


def test_only_rows_with_a_weight_count_however_many_there_are():
    weights = np.zeros(30_001)
    weights[[5, 6, 7, 20_000, 20_001, 30_000]] = 1, 2, 1, 1, 1, 1
    names = Names.of([*(f"a{number}" for number in range(30_000)), "z"])
    assert in_words("row", names, weights) == "row z and 5 rows like a6"


def test_the_message_of_an_infeasible_model_shows_its_capacity_row():
    A = np.vstack([np.eye(11), np.full(11, 1000.0)])
    names = [*(f"demand_{town}" for town in TOWNS), "capacity"]
    model = build_model(np.ones(11), A, row_lower=[1] * 11 + [0], row_upper=[9] * 11 + [10_500], row_names=names)
    assert "row capacity and 11 rows like demand_" in solve(model).message
