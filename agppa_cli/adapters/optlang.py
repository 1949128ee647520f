"""agppa as an interface of optlang. Importing this module makes COBRApy's ``model.solver = "agppa"`` work.

optlang finds the five classes of an interface by their module, so they all stand in this one.
"""

import math
import sys
import tempfile
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, Self

import numpy as np

from agppa_cli import api
from agppa_cli.adapters.conflicts import HostConflict
from agppa_cli.adapters.edits import NOWHERE, GatheredEdits, Line
from agppa_cli.adapters.running import Settings, settings_of, warn_if_rough
from agppa_cli.api.incremental import Solver
from agppa_cli.lp import model as ours
from agppa_cli.solver.result import Result, Status

try:
    from optlang import interface, symbolics

    from agppa_cli.adapters.polynomials import Polynomial, plain_form
except ModuleNotFoundError as error:
    raise ModuleNotFoundError("this adapter needs optlang: pip install 'agppa[optlang]'", name=error.name) from error

NAME = "agppa"
STATUSES: dict[Status, str] = {
    "optimal": interface.OPTIMAL,
    "time_limit": interface.TIME_LIMIT,
    "iteration_limit": interface.ITERATION_LIMIT,
    "stalled": interface.NUMERIC,
    "interrupted": interface.INTERRUPTED,
    "infeasible": interface.INFEASIBLE,
    "unbounded": interface.UNBOUNDED,
    "infeasible_or_unbounded": interface.INFEASIBLE_OR_UNBOUNDED,
}
TOLERANCES = {"feasibility": 1e-7, "optimality": 1e-7}  # COBRApy takes a smaller flux than this for none


class Variable(interface.Variable):
    @interface.Variable.type.setter
    def type(self, value: str) -> None:
        interface.Variable.type.fset(self, value)
        if self.problem is not None:
            self.problem._describe(self)

    def _get_primal(self) -> float | None:
        return self.problem._solved("x", self)

    @property
    def dual(self) -> float | None:
        return None if self.problem is None else self.problem._solved("reduced_costs", self)


class _Terms:
    """What constraints and objectives share. Their polynomial is the truth, and the expression is made on request."""

    problem: Any
    _expression: Any
    _polynomial: Polynomial

    def _get_expression(self) -> Any:
        if self._expression is None:
            self._expression = self._polynomial.expression()
        return self._expression

    @property
    def variables(self) -> set[Variable]:
        return set(self._polynomial.variables())

    @property
    def is_Linear(self) -> bool:
        return not self._polynomial.products

    @property
    def is_Quadratic(self) -> bool:
        return bool(self._polynomial.products)

    def get_linear_coefficients(self, variables: Iterable[Variable]) -> dict[Variable, float]:
        self._updated_problem()
        return {variable: self._polynomial.linear.get(variable, 0.0) for variable in variables}

    def set_linear_coefficients(self, coefficients: Mapping[Variable, Any]) -> None:
        problem = self._updated_problem()
        values = {variable: float(coefficient) for variable, coefficient in coefficients.items()}
        problem._adopt(values)
        self._polynomial.set_linear(values)
        self._expression = None
        self._send_linear(problem._by_column(values))

    def __iadd__(self, other: Any) -> Self:
        return self._become(self._get_expression() + other)

    def __isub__(self, other: Any) -> Self:
        return self._become(self._get_expression() - other)

    def __imul__(self, other: Any) -> Self:
        return self._become(self._get_expression() * other)

    def __itruediv__(self, other: Any) -> Self:
        return self._become(self._get_expression() / other)

    def _become(self, expression: Any) -> Self:
        earlier, polynomial = self._polynomial, self._parsed(expression)
        if self.problem is not None:
            self._updated_problem()._adopt(polynomial.variables())
        self._polynomial, self._expression = polynomial, None
        if self.problem is not None:
            self._send(earlier)
        return self

    def _send(self, earlier: Polynomial | None = None) -> None:
        """Edit the Solver, which holds ``earlier`` in this one's place."""
        linear = dict.fromkeys(earlier.linear if earlier else (), 0.0) | self._polynomial.linear
        self._send_linear(self.problem._by_column(linear))
        self._send_rest()

    def _updated_problem(self) -> "Model":
        if self.problem is None:
            raise ValueError("only a constraint or an objective that belongs to a model has coefficients to get or set")
        self.problem.update()
        return self.problem

    def _parsed(self, expression: Any) -> Polynomial:
        return Polynomial.of(expression)

    def _send_linear(self, terms: dict[Any, float]) -> None:
        raise NotImplementedError

    def _send_rest(self) -> None:
        raise NotImplementedError


class Constraint(_Terms, interface.Constraint):
    _INDICATOR_CONSTRAINT_SUPPORT = False

    def __init__(self, expression: Any, *arguments: Any, **keywords: Any) -> None:
        super().__init__(expression, *arguments, **keywords)
        self._polynomial = self._parsed(self._expression)

    @interface.Constraint.lb.setter
    def lb(self, value: float | None) -> None:
        interface.Constraint.lb.fset(self, value)
        self._send_rest()

    @interface.Constraint.ub.setter
    def ub(self, value: float | None) -> None:
        interface.Constraint.ub.fset(self, value)
        self._send_rest()

    @property
    def primal(self) -> float | None:
        activity = None if self.problem is None else self.problem._solved("activities", self)
        return None if activity is None else activity + self._polynomial.constant

    @property
    def dual(self) -> float | None:
        return None if self.problem is None else self.problem._solved("duals", self)

    def _parsed(self, expression: Any) -> Polynomial:
        if (polynomial := Polynomial.of(expression)).products:
            raise ValueError(f"agppa takes only linear constraints, and {expression} is quadratic")
        return polynomial

    def _send_linear(self, terms: dict[Any, float]) -> None:
        self.problem._edits.set_entries(self.problem._lines[self], terms)

    def _send_rest(self) -> None:
        if self.problem is not None and (row := self.problem._lines.get(self)):
            self.problem._edits.rows.set_bounds(row, self.lb, self.ub, self._polynomial.constant)


class Objective(_Terms, interface.Objective):
    def __init__(self, expression: Any, *arguments: Any, **keywords: Any) -> None:
        super().__init__(expression, *arguments, **keywords)
        self._polynomial = self._parsed(self._expression)

    @property
    def value(self) -> float | None:
        result = None if self.problem is None else self.problem.result
        return result.solution.objective if result and result.solution else None

    def _send_linear(self, terms: dict[Any, float]) -> None:
        self.problem._edits.set_costs(terms)

    def _send_rest(self) -> None:
        edits, lines, polynomial = self.problem._edits, self.problem._lines, self._polynomial
        edits.offset = polynomial.constant
        edits.set_products({(lines[a], lines[b]): value for (a, b), value in polynomial.products.items()})


class Configuration(interface.MathematicalProgrammingConfiguration):
    """``options`` takes the fields of Options, and ``relax=True`` for the relaxation of integer variables."""

    # Plain attributes, in place of optlang's properties
    verbosity = 0
    timeout: float | None = None
    presolve: bool | str = "auto"

    def __init__(self, problem: Any = None, tolerances: Mapping[str, float] | None = None, **values: Any) -> None:
        self._tolerances = {name: (tolerances or {}).get(name, default) for name, default in TOLERANCES.items()}
        self.options = dict(values.pop("options", {}))
        super().__init__(problem)
        for name in values.keys() & {"verbosity", "timeout", "presolve"}:
            setattr(self, name, values[name])

    @classmethod
    def clone(cls, config: Any, problem: Any = None, **_: Any) -> Self:
        values = {name: getattr(config, name) for name in ("verbosity", "timeout", "presolve")}
        options = config.options if isinstance(config, Configuration) else {}
        return cls(problem, config.tolerances.to_dict(), options=options, **values)

    def __getstate__(self) -> dict[str, Any]:
        values = {name: getattr(self, name) for name in ("verbosity", "timeout", "presolve", "options")}
        return values | {"tolerances": self._tolerances}

    def __setstate__(self, state: dict[str, Any]) -> None:
        Configuration.__init__(self, **state)

    def _tolerance_functions(self) -> dict[str, Any]:
        values = self._tolerances
        return {name: (partial(values.get, name), partial(values.__setitem__, name)) for name in values}

    def _settings(self, is_linear: bool) -> Settings:
        """Flux analyses expect a vertex. One is exact but for rounding, so only a quadratic objective needs tol."""
        settings = settings_of(self.options, [sys.stdout] if self.verbosity >= 2 else (), may_relax=True)
        options: dict[str, Any] = {"vertex": "on"} if is_linear else {"tol": min(self._tolerances.values())}
        options["presolve"] = bool(self.presolve)
        options |= {} if self.timeout is None else {"time_limit": self.timeout}
        return settings._replace(options=options | settings.options)


class Model(interface.Model):
    """``problem`` is the Solver, which gets the edits before each solve. As an argument, it may be our Model too."""

    _objective: Objective

    def _initialize_problem(self) -> None:
        self._edits = GatheredEdits()
        self._lines: dict[Variable | Constraint, Line] = {}
        self._integers: set[Variable] = set()
        self.problem = self._edits.solver

    def _initialize_model_from_problem(self, problem: Any) -> None:
        source = problem.model if isinstance(problem, Solver) else problem
        if not isinstance(source, ours.Model):
            raise TypeError(f"problem must be a Model or a Solver of agppa, not a {type(problem).__name__}")
        self._initialize_problem()
        self._load(plain_form(source))

    @property
    def result(self) -> Result | None:
        """That of the last solve."""
        return self._edits.result

    @property
    def is_integer(self) -> bool:
        self.update()
        return bool(self._integers)

    @interface.Model.objective.setter
    def objective(self, value: Any) -> None:
        self.update()
        if not isinstance(value, Objective) or value.problem not in (None, self):
            value = Objective.clone(value, model=self)
        self._adopt(value._polynomial.variables())
        earlier, self._objective = self._objective, value
        earlier.problem, value.problem = None, self
        value._send(earlier._polynomial)

    def optimize(self) -> str:
        """optlang's own would solve a model without an optimum a second time, with presolve."""
        edits = self._updated_edits()
        settings = self.configuration._settings(self._objective.is_Linear)
        if self._integers and not settings.relax:
            raise ValueError(
                f"agppa has no integer variables, and {min(variable.name for variable in self._integers)} is one: "
                'configuration.options["relax"] = True solves the relaxation'
            )
        result = edits.solve(settings)
        warn_if_rough(result)
        self._status = STATUSES[result.status]
        return self._status

    def find_conflict(self, *, time_limit: float = math.inf) -> HostConflict:
        """Constraints and bounds that cannot all hold. Raises a ValueError unless the model is infeasible."""
        return self._updated_edits().conflict(time_limit)

    def to_lp(self) -> str:
        model = self._updated_edits().model()
        if self._integers:
            model = model.with_fields(integers=np.array([each in self._integers for each in self._variables]))
        with tempfile.TemporaryDirectory() as folder:
            api.write_model(path := Path(folder, "model.lp"), model, constant_column=False, on_warning=lambda _: None)
            return path.read_text(encoding="utf-8")

    @classmethod
    def from_lp(cls, lp_form: str) -> Self:
        with tempfile.TemporaryDirectory() as folder:
            (path := Path(folder, "model.lp")).write_text(lp_form, encoding="utf-8")
            return cls(problem=api.read_model(path, on_warning=lambda _: None))

    def __getstate__(self) -> dict[str, Any]:
        """Plain numbers and names, which are much quicker to copy than optlang's JSON."""
        places = {variable: place for place, variable in enumerate(self.variables)}
        objective = self._objective
        return {
            "name": self.name,
            "variables": [(each.name, each.lb, each.ub, each.type) for each in self._variables],
            "constraints": [
                (each.name, each.lb, each.ub, each._polynomial.plain(places)) for each in self._constraints
            ],
            "objective": (objective.name, objective.direction, objective._polynomial.plain(places)),
            "configuration": self.configuration.__getstate__(),
            "is_solved": self.status == interface.OPTIMAL and not self._integers,
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        """The copy of a solved model is solved too, as with optlang's other interfaces."""
        super().__init__(state["name"])
        self._load(state)
        self.configuration = Configuration(self, **state["configuration"])
        if state["is_solved"]:
            self.optimize()

    def _load(self, state: dict[str, Any]) -> None:
        variables = [Variable(*fields) for fields in state["variables"]]
        self._add_variables(variables)
        for name, lower, upper, terms in state["constraints"]:
            constraint = Constraint(symbolics.Zero, lb=lower, ub=upper, name=name, sloppy=True)
            constraint._polynomial, constraint._expression = Polynomial.of_plain(terms, variables), None
            self._add_constraints([constraint])
        name, direction, terms = state["objective"]
        objective = Objective(symbolics.Zero, name=name, direction=direction, sloppy=True)
        objective._polynomial, objective._expression = Polynomial.of_plain(terms, variables), None
        self.objective = objective

    def _updated_edits(self) -> GatheredEdits:
        self.update()
        self._edits.maximize = self._objective.direction == "max"
        return self._edits

    def _solved(self, vector: str, member: Variable | Constraint) -> float | None:
        """None before the first solve that had the member, and NaN after one without a point."""
        result, line = self._edits.result, self._lines.get(member)
        if result is None or line is None or line.solved_place == NOWHERE:
            return None
        return getattr(result.solution, vector).item(line.solved_place) if result.solution else math.nan

    def _by_column(self, terms: dict[Variable, float]) -> dict[Line, float]:
        return {self._lines[variable]: coefficient for variable, coefficient in terms.items()}

    def _adopt(self, variables: Iterable[Variable]) -> None:
        """Add those that the model lacks."""
        if new := {variable for variable in variables if variable not in self._lines}:
            self._add_variables(sorted(new, key=lambda variable: variable.name))

    def _add_variables(self, variables: list[Variable]) -> None:
        for variable in variables:
            if not isinstance(variable, Variable):
                raise TypeError(f"the variable {variable.name} belongs to another of optlang's interfaces")
            super()._add_variables([variable])
            self._lines[variable] = self._edits.columns.add(variable)
            self._describe(variable)

    def _describe(self, variable: Variable) -> None:
        """Pass on its bounds and its type."""
        if column := self._lines.get(variable):
            self._edits.columns.set_bounds(column, variable.lb, variable.ub)
            (self._integers.discard if variable.type == "continuous" else self._integers.add)(variable)

    def _set_variable_bounds_on_problem(self, var_lb: list[Any], var_ub: list[Any]) -> None:
        for variable in {variable for variable, _ in (*var_lb, *var_ub)}:
            self._describe(variable)

    def _remove_variables(self, variables: list[Variable]) -> None:
        gone = _take_out(self._variables, variables)
        for terms in (self._objective, *self._constraints):
            if terms._polynomial.drop(gone):
                terms._expression = None
        self._integers -= gone
        for variable in gone:
            self._edits.columns.remove(self._lines.pop(variable))
            del self._variables_to_constraints_mapping[variable.name]
            variable.problem = None

    def _add_constraints(self, constraints: list[Constraint], sloppy: bool = False) -> None:
        for constraint in constraints:
            self._adopt(constraint._polynomial.linear)
            self._constraints.append(constraint)
            constraint.problem, self._lines[constraint] = self, self._edits.rows.add(constraint)
            constraint._send()

    def _remove_constraints(self, constraints: list[Constraint]) -> None:
        for constraint in _take_out(self._constraints, constraints):
            self._edits.rows.remove(self._lines.pop(constraint))
            constraint.problem = None


def _take_out(container: Any, members: list[Any]) -> set[Any]:
    """Returns them. optlang's container numbers all later members again for each one that it deletes."""
    for member in members:
        if member.name not in container:
            raise LookupError(f"{member.name} is not in the model")
    gone = {container[member.name] for member in members}
    kept = [member for member in container if member not in gone]
    container.clear()
    container.extend(kept)
    return gone


def _register() -> None:
    """COBRApy lists optlang's interfaces when it is imported, and those that take a quadratic objective by name."""
    with suppress(ImportError):
        from cobra.util import solver

        solver.solvers[NAME] = sys.modules[__name__]
        solver.qp_solvers += [NAME, solver.interface_to_str(__name__)]


_register()
