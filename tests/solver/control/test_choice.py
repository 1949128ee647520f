from math import inf

import pytest

from agppa_cli.solver.control.choice import Situation, next_method, rival_of
from agppa_cli.solver.control.turns import COLD_SIMPLEX, Record


def contest(cost, running="approx", planned=True, **records):
    """With 1e6 to a pass. Simplex has had its chance unless it is named."""
    records = {
        "approx": Record(),
        COLD_SIMPLEX: records.pop("simplex", Record(remaining=inf)),
        "pdhg": Record(),
    } | records
    numbers = {"effort": sum(record.effort for record in records.values()), "pass_work": 1e6, "records": records}
    return {"running": running, "interior_cost": cost, "planned": planned} | numbers


STAGNANT = {"running": "approx", "effort": 1e10, "stall_gain": 1.1}
DONE = {"accepted": True, "final": True, "effort_when_accepted": 1e8}
LARGE = {"vertex": "auto", "may_rescue": True}
SMALL = LARGE | {"cheap_pivots": True}
INTERIOR = {"running": "interior", "planned": True, "interior_cost": 1e8, "interior_effort": 1e8}
CHOICES = {
    "a cheap interior solve is planned at once": ({"interior_cost": 1e7}, "ordering"),
    "and runs if the plan agrees": ({"interior_cost": 1e7, "planned": True}, "interior"),
    "a dear one waits": ({"interior_cost": 1e10}, "approx"),
    "the user's method": ({"only": "pdhg"}, "pdhg"),
    "the user's interior method, however dear": ({"only": "interior", "interior_cost": 1e15}, "ordering"),
    "unless it does not fit": ({"only": "interior", "planned": True}, "approx"),
    "too early to plan": (contest(1e10, planned=False, approx=Record(2e9, 0.3)), "approx"),
    "unless APPROX gets nowhere": (contest(1e10, planned=False, approx=Record(2e9)), "ordering"),
    "for less than planning costs": (
        contest(1e10, planned=False, approx=Record(2e9, 0.1)) | {"planning_cost": 3e9},
        "approx",
    ),
    "a rival that has finished": (contest(1e10, approx=Record(1e8)) | {"rival_error": 0.5}, "interior"),
    "time to plan": (contest(1e10, planned=False, approx=Record(3e9)), "ordering"),
    "but first a try at pivots": (
        contest(1e10, planned=False, approx=Record(3e9), simplex=Record(remaining=0)),
        COLD_SIMPLEX,
    ),
    "which go on while they are cheap": (
        contest(1e10, COLD_SIMPLEX, approx=Record(3e9), simplex=Record(1e9, remaining=1e9), pdhg=Record(1e9)),
        COLD_SIMPLEX,
    ),
    "and no longer": (contest(1e9, COLD_SIMPLEX, approx=Record(3e8), simplex=Record(1e7, remaining=1e9)), "interior"),
    "too little for PDHG to show anything": (contest(2e9, approx=Record(5e8)), "interior"),
    "enough for it": (contest(2e10, approx=Record(2e9)), "pdhg"),
    "both have spent their share": (contest(2e10, "pdhg", approx=Record(2e9), pdhg=Record(2e9)), "interior"),
    "digits earn more": (contest(2e10, "pdhg", approx=Record(2e9), pdhg=Record(4e9, 0.7, 2.0)), "pdhg"),
    "unless they have stopped coming": (
        contest(2e10, "pdhg", approx=Record(2e9), pdhg=Record(4e9, 0.7, 1.0)),
        "interior",
    ),
    "APPROX finishes its first turn": (contest(1e11, COLD_SIMPLEX, approx=Record(1e9)), "approx"),
    "a promise": (contest(1e10, planned=False, approx=Record(1e10, remaining=1e9)), "approx"),
    "one promise too many": (contest(1e10, planned=False, approx=Record(2e10, remaining=1)), "ordering"),
    "a slow turn without the interior method": (contest(inf, approx=Record(6e9, 0.3, 1.5)), "pdhg"),
    "a good turn": (contest(inf, approx=Record(6e9, 0.3, 10.0)), "approx"),
    "the leader gets more turns": (contest(inf, "pdhg", approx=Record(9e9, 0.6), pdhg=Record(1e10, 0.3)), "approx"),
    "no turns for the user's method": (contest(inf, approx=Record(6e9)) | {"only": "approx"}, "approx"),
    "stagnation with nothing else in reach": (STAGNANT, None),
    "stagnation before the interior method is due": (STAGNANT | {"interior_cost": 1e15}, "ordering"),
    "a stalled interior method": ({"running": "interior", "stalled": ("interior",), "planned": True}, "approx"),
    "a stall at an accepted point": ({"running": "interior", "stalled": ("interior",), "accepted": True}, None),
    "an accepted point ends it": (DONE | {"running": "approx"}, None),
    "a small model goes on to its vertex": (DONE | SMALL | {"running": "approx"}, "simplex"),
    "a large one if that is forecast to be cheap": (
        DONE | LARGE | {"running": "approx", "vertex_cost": 1e8},
        "simplex",
    ),
    "or a small share of the solve": (
        DONE | LARGE | {"running": "pdhg", "vertex_cost": 1e10, "effort_when_accepted": 1e11},
        "simplex",
    ),
    "but not otherwise": (DONE | LARGE | {"running": "approx", "vertex_cost": 1e10}, None),
    "the interior method sharpens its point first": (DONE | SMALL | INTERIOR, "interior"),
    "until it is sharp": (SMALL | INTERIOR | {"sharp": True}, "simplex"),
    "or gets no sharper": (DONE | SMALL | INTERIOR | {"accepted_points": 5}, "simplex"),
    "an overdue interior method": (SMALL | INTERIOR | {"own_effort": 1e9}, "simplex"),
    "pivots rescue a stall": (LARGE | {"running": "interior", "stalled": ("interior",)}, "simplex"),
    "and take turns on a large model": (
        LARGE | {"running": "simplex", "has_run": ("interior",), "own_effort": 2e9, "effort": 3e9},
        "approx",
    ),
    "the budget of auto": (DONE | LARGE | {"running": "simplex", "effort": 1e9}, None),
    "on has none": (DONE | {"vertex": "on", "running": "simplex", "effort": 1e12}, "simplex"),
    "pivots that cost more than a sharper point": (
        DONE | INTERIOR | {"vertex": "on", "running": "simplex", "own_effort": 1e9},
        "interior",
    ),
    "a small model gives up early": (SMALL | {"running": "simplex", "stalled": ("interior", "simplex")}, None),
    "a stall that postsolve is to blame for": (
        {"running": "approx", "stalled": ("approx",), "interior_cost": 1e9, "lost_accuracy": True},
        None,
    ),
    "all have stalled": ({"running": "pdhg", "stalled": ("approx", "pdhg"), "interior_cost": inf}, None),
}


@pytest.mark.parametrize("case", CHOICES)
def test_the_next_method(case):
    numbers, expected = CHOICES[case]
    assert next_method(Situation(**{"only": None} | numbers)).method == expected


THREADS = {"has_threads": True}
RIVALS = {
    "one thread": (contest(1e10, approx=Record(1e9)), ""),
    "too early": (THREADS | contest(1e10, approx=Record(1e8)), ""),
    "planning comes first": (THREADS | contest(1e10, planned=False, approx=Record(1e9)), "ordering"),
    "then the interior method": (THREADS | contest(1e10, approx=Record(1e9)), "interior"),
    "a promising method gets all threads": (THREADS | contest(1e10, approx=Record(1e9, remaining=1e9)), ""),
    "as does one that gains fast": (THREADS | contest(1e10, approx=Record(1e9, gain=5.0)), ""),
    "and so does the user's": (THREADS | contest(1e10, approx=Record(1e9)) | {"only": "approx"}, ""),
}


@pytest.mark.parametrize("case", RIVALS)
def test_what_runs_beside_it(case):
    numbers, expected = RIVALS[case]
    assert rival_of(Situation(**{"only": None} | numbers), "approx") == expected
