"""The one table of the options that scripts carry over from other solvers. This module imports nothing heavy.

Names are compared without regard to case, underscores and hyphens, so ``TimeLimit`` is ``time_limit`` already.
"""

import dataclasses
from collections.abc import Callable, Collection, Mapping
from typing import Any, NamedTuple

from agppa_cli.solver.options import Options

FIELDS = tuple(field.name for field in dataclasses.fields(Options))
SHOW, LOG_FILE = "verbose", "log_file"  # the settings that every adapter has beside those fields
Conversion = Callable[[Any], Any]  # from another solver's value to ours; raises a KeyError if we have none like it


def _same(value: Any) -> Any:
    return value


def _word(value: Any) -> str:
    """A value as the tables below spell it. The AMPL protocol gives all values as text, and JuMP writes 2 as 2.0."""
    return str(value).lower().removesuffix(".0")


def _one_of(choices: Mapping[Any, str]) -> Conversion:
    """``choices`` has each of our values, with the words that stand for it."""
    meanings = {word: ours for ours, words in choices.items() for word in words.split()}
    return lambda value: meanings[_word(value)]


def _is_on(value: Any) -> bool:
    """Any level other than 0 is on, and so is leaving the choice to the solver."""
    word = _word(value)
    if word in ("true", "t", "on", "yes", "y", "choose", "auto"):
        return True
    return word not in ("false", "f", "off", "no", "n") and float(word) != 0


def _from_gigabytes(value: Any) -> int:
    return int(float(value) * 1e9)


# Our setting, its names in HiGHS, Gurobi, CPLEX, CBC, GLPK, OSQP, SCS, Clarabel, Ipopt and SciPy, and their values.
TRANSLATED: tuple[tuple[str, str, Conversion], ...] = (
    ("time_limit", "time_limit_secs time_limit_sec timelim tmlim seconds sec maxSeconds max_wall_time", _same),
    ("max_iter", "max_iters", _same),
    ("seed", "random_seed", _same),
    ("threads", "num_threads max_threads", _same),
    ("memory_limit", "MemLimit SoftMemLimit", _from_gigabytes),
    ("presolve", "presolve presolve_enable", _is_on),
    ("ranging", "ranging", _is_on),
    (
        "inner",
        "solver Method",
        _one_of(
            {
                "auto": "choose auto -1 3 4 5",
                "simplex": "simplex 0 1",
                "interior": "ipm ipx hipo barrier interior 2",
                "pdhg": "pdlp hipdlp pdhg 6",
            }
        ),
    ),
    ("inner", "lpmethod", _one_of({"auto": "0 6", "simplex": "1 2", "interior": "4"})),
    (
        "vertex",
        "run_crossover Crossover",
        _one_of({"auto": "choose -1", "off": "off false 0", "on": "on true 1 2 3 4"}),
    ),
    (SHOW, "verbose output_flag log_to_console msg tee outlev print_level", _is_on),
    (LOG_FILE, "log_file logPath", _same),
)
# Our setting, and those of other solvers that serve the same end but measure something else.
RELATED = {
    "tol": "tolerance gapRel gapAbs MIPGap MIPGapAbs mip_rel_gap mip_abs_gap ratioGap FeasibilityTol OptimalityTol "
    "BarConvTol primal_feasibility_tolerance dual_feasibility_tolerance ipm_optimality_tolerance kkt_tolerance "
    "pdlp_optimality_tolerance eps eps_abs eps_rel tol_feas tol_gap_abs tol_gap_rel abstol reltol feastol",
    "max_iter": "IterationLimit BarIterLimit simplex_iteration_limit ipm_iteration_limit pdlp_iteration_limit",
    "threads": "parallel",
    "inner": "simplex_strategy qpmethod",
    "vertex": "solutiontype polish polishing",
    "memory_limit": "maxMemory",
}


def _key(name: object) -> str:
    return str(name).lower().replace("_", "").replace("-", "")


_TRANSLATED = {_key(name): (name, _same) for name in FIELDS} | {
    _key(name): (ours, convert) for ours, names, convert in TRANSLATED for name in names.split()
}
_RELATED = {_key(name): ours for ours, names in RELATED.items() for name in names.split()}


class Translation(NamedTuple):
    values: dict[str, Any]  # by our names; nothing has checked them yet
    warnings: list[str]


def translate(given: Mapping[str, Any], offered: Collection[str] = (*FIELDS, SHOW, LOG_FILE)) -> Translation:
    """``offered`` are the settings that the caller has. Our own name for one wins over another solver's."""
    values: dict[str, Any] = {}
    warnings = []
    for name, value in sorted(given.items(), key=lambda item: item[0] in offered):
        if value is None and name not in ("max_iter", "memory_limit"):  # of which None means no limit
            continue
        ours, convert = _TRANSLATED.get(_key(name), (name, _same))
        if ours not in offered:
            warnings.append(_ignored(name, offered))
            continue
        try:
            meant = convert(value)
        except (KeyError, TypeError, ValueError, OverflowError):
            if name != ours:
                warnings.append(f"the option {name}={value!r} is ignored; agppa's nearest option is {ours}")
                continue
            meant = value
        # As in HiGHS and Gurobi, any one of the switches for output silences a solve.
        values[ours] = meant and values.get(SHOW, True) if ours == SHOW else meant
    return Translation(values, warnings)


def _ignored(name: str, offered: Collection[str]) -> str:
    if (nearest := _RELATED.get(_key(name))) is not None:
        return f"the option {name} is ignored; agppa's nearest option is {nearest}"
    return f"the option {name} is ignored; agppa's options are {', '.join(offered)}"
