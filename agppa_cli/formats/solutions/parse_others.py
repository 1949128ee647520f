"""Read the solutions of glpsol -w, CPLEX's XML and Gurobi's JSON. All three have our signs for duals."""

import math
import re
from typing import Any
from xml.parsers import expat

import numpy as np

from agppa_cli.formats.files.refusal import quoted
from agppa_cli.formats.solutions.matching import Entries, Matcher, parse_number
from agppa_cli.formats.solutions.stored import StoredSolution

GLPK_START = re.compile(r"^s +(bas|ipt|mip) +\d+ +\d+ +[a-z]\s", re.MULTILINE)
GLPK_WORDS = {"bas": 5, "ipt": 4, "mip": 3}  # on the line of a row or column: i or j, number, [status,] value[, dual]
GLPK_STATUSES = {"f f": "optimal", "o": "optimal", "f": "feasible"}
LOOK_AHEAD = 8  # rows whose activities are compared
GUROBI_STATUSES: dict[float, str] = {
    2: "optimal",
    3: "infeasible",
    4: "infeasible_or_unbounded",
    5: "unbounded",
    9: "time_limit",
}


def parse_glpk(lines: list[str], matcher: Matcher) -> StoredSolution:
    """Rows and columns have no names here, only their numbers."""
    data = [(number, words) for number, line in enumerate(lines, 1) if (words := line.split()) and words[0] != "c"]
    first, head = data[0]
    m, n = matcher.model.matrix.shape
    if len(head) < 6 or head[0] != "s" or head[1] not in GLPK_WORDS:
        raise matcher.refusal(f"expected glpsol's line of sizes, not {quoted(' '.join(head))}", first)
    if head[3] != str(n) or not (head[2].isdecimal() and len(head[2]) < 12 and int(head[2]) >= m):
        raise matcher.refusal(
            f"glpsol solved {head[2]} rows and {head[3]} columns, but the model has {m} and {n}", first
        )
    m = int(head[2])
    if len(data) < m + n + 2 or data[m + n + 1][1][0] != "e":
        raise matcher.refusal("the file is cut short")
    has_duals = head[1] != "mip"
    numbers = np.zeros((m + n, 2))
    for place, (number, words) in enumerate(data[1 : m + n + 1]):
        due = ["i", str(place + 1)] if place < m else ["j", str(place - m + 1)]
        if words[:2] != due or len(words) != GLPK_WORDS[head[1]]:
            raise matcher.refusal(f"expected the line of {' '.join(due)}, not {quoted(' '.join(words))}", number)
        numbers[place] = [matcher.number(word, number) for word in words[-1 - has_duals :]]
    x = numbers[m:, 0].copy()
    status = GLPK_STATUSES.get(" ".join(head[4:-1]))
    objective = _glpk_objective(matcher.number(head[-1], first), x, matcher)
    duals = numbers[_constraints(numbers[:m], x, matcher), 1] if has_duals else None
    return StoredSolution("glpk", x, duals, objective=objective, status=status)


def _constraints(rows: np.ndarray, x: np.ndarray, matcher: Matcher) -> list[int]:
    """Which of glpsol's rows are the model's. It may also list the objective and other free rows, anywhere.

    Such a row has a dual of 0. It is known by the activities: without it, those that follow fit the model's better.
    """
    activities = matcher.model.matrix.times(x)
    kept = list[int]()
    for place, dual in enumerate(rows[:, 1].tolist()):
        spare = len(rows) - place - (activities.size - len(kept))
        if spare and dual == 0 and len(kept) < activities.size:
            due = activities[len(kept) : len(kept) + LOOK_AHEAD]
            misfits = [
                np.abs(rows[place + skip :][: due.size, 0] - due).sum() for skip in range(min(spare, LOOK_AHEAD) + 1)
            ]
            if min(misfits[1:]) <= misfits[0]:
                continue
        if len(kept) < activities.size:
            kept.append(place)
        elif dual != 0:
            raise matcher.refusal(f"glpsol solved {len(rows)} rows, but the model has {activities.size}")
    return kept


def _glpk_objective(stated: float, x: np.ndarray, matcher: Matcher) -> float:
    """GLPK gives the constant of an MPS file the other sign."""
    linear = float(matcher.model.c @ x)
    constant = matcher.model.offset
    if abs(stated - (linear - constant)) < abs(stated - (linear + constant)):
        matcher.warn(f"{matcher.label}: glpsol read the objective's constant with the other sign; allowed for")
        return stated + 2 * constant
    return stated


def parse_cplex(text: str, matcher: Matcher) -> StoredSolution:
    """Of a file with several solutions, the first."""
    parser = expat.ParserCreate()
    columns = Entries()
    rows = Entries()
    headers: list[tuple[int, dict[str, str]]] = []

    def element(tag: str, attributes: dict[str, str]) -> None:
        line = parser.CurrentLineNumber
        if tag == "header":
            headers.append((line, attributes))
        elif len(headers) <= 1 and (tag == "variable" or (tag == "constraint" and "dual" in attributes)):
            entries, key = (columns, "value") if tag == "variable" else (rows, "dual")
            entries.add(attributes.get("name", ""), matcher.number(attributes.get(key, ""), line), line)

    def declaration(*_: object) -> None:
        raise matcher.refusal("a CPLEX solution has no DOCTYPE", parser.CurrentLineNumber)

    parser.StartElementHandler = element
    parser.StartDoctypeDeclHandler = declaration
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        raise matcher.refusal(f"not valid XML: {expat.ErrorString(error.code)}", error.lineno) from None
    line, header = headers[0] if headers else (1, {})
    objective = matcher.number(header["objectiveValue"], line) if "objectiveValue" in header else None
    x = matcher.columns(columns, omitted=0 if header.get("writeLevel") in ("3", "4") else None)  # those list nonzeros
    duals = matcher.rows(rows) if rows.names else None
    return StoredSolution("cplex", x, duals, objective=objective, status=header.get("solutionStatusString"))


def parse_gurobi(document: dict[str, Any], matcher: Matcher) -> StoredSolution:
    """Zeros are left out, and so are the duals unless JSONSolDetail is 1."""
    info = document["SolutionInfo"] if isinstance(document["SolutionInfo"], dict) else {}
    status = GUROBI_STATUSES.get(code) if isinstance(code := info.get("Status"), int | float) else None
    if "ObjVal" not in info and matcher.partial and status:
        return StoredSolution("gurobi", status=status)
    if "ObjVal" not in info:
        raise matcher.refusal(f"it holds no point; Gurobi's status is {quoted(status or str(code))}")
    x = matcher.columns(_gurobi_entries(document, "Vars", "VarName", "X", matcher) or Entries(), omitted=0)
    rows = _gurobi_entries(document, "Constrs", "ConstrName", "Pi", matcher)
    objective = _gurobi_number(info["ObjVal"], "ObjVal", matcher)
    return StoredSolution("gurobi", x, matcher.rows(rows) if rows else None, objective=objective, status=status)


def _gurobi_entries(document: dict[str, Any], field: str, name: str, value: str, matcher: Matcher) -> Entries | None:
    items = document.get(field) or []
    if not (isinstance(items, list) and all(isinstance(item, dict) for item in items)):
        raise matcher.refusal(f"Gurobi's {field} must be a list of objects")
    if not any(value in item for item in items):
        return None
    if not all(isinstance(item.get(name), str) for item in items):
        raise matcher.refusal(f"Gurobi's {field} have no {name}: write the solution without tags, or as .sol")
    return Entries([item[name] for item in items], [_gurobi_number(item.get(value), value, matcher) for item in items])


def _gurobi_number(value: Any, field: str, matcher: Matcher) -> float:
    """Some versions write numbers as strings."""
    number = parse_number(str(value))
    if number is None or not math.isfinite(number):
        raise matcher.refusal(f"Gurobi's {field} is {quoted(str(value))}, not a finite number")
    return number
