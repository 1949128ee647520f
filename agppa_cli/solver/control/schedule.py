"""The record that the choice of method rests on: who has run and stalled, and how the error has fallen."""

import math
from functools import cached_property

from agppa_cli.solver.control.choice import ORDERING, STALL_WINDOW, STALLED, Choice, Situation, next_method, rival_of
from agppa_cli.solver.control.incumbent import Incumbent
from agppa_cli.solver.control.methods import Methods
from agppa_cli.solver.control.standings import Standings
from agppa_cli.solver.control.trend import Trend
from agppa_cli.solver.control.turns import COLD_SIMPLEX, FIRST_ORDER
from agppa_cli.solver.interior import analysis_work
from agppa_cli.solver.method import Candidate, Reply, Report
from agppa_cli.solver.options import Options
from agppa_cli.solver.simplex.forecast import has_cheap_pivots, sharp_error, vertex_cost
from agppa_cli.solver.state import State, pack, part
from agppa_cli.solver.usage import CALL_EFFORT, Usage
from agppa_cli.team import team

REVIEW_SPACING = 1.2  # the factor by which the effort grows between two reviews
RESTART_GAP = 10.0  # a method that is this far behind the best point takes its next turn from there
# The interior method's cost: so many iterations once its factor is planned, and before that a multiple of the cost of
# planning plus so many passes.
INTERIOR_ITERATIONS = 30
ITERATION_CALLS = 15
UNPLANNED_ANALYSES, UNPLANNED_PASSES = 2.0, 1500


class Schedule:
    def __init__(self, methods: Methods, incumbent: Incumbent, options: Options, usage: Usage) -> None:
        self._methods, self._incumbent, self._options, self._usage = methods, incumbent, options, usage
        self._only: str | None = None if options.inner == "auto" and options.preset == "tuned" else options.inner
        self._only = "simplex" if methods.warm_basis else self._only
        A = methods.program.pattern
        self._pass_work = 2 * A.nnz + sum(A.shape)
        self._cheap_pivots, self._sharp_error = has_cheap_pivots(methods.program), sharp_error(methods.program)
        self._trend = Trend()
        self._standings = Standings(A.shape[0], options.tol)
        self._noted = usage.effort, usage.pivots  # when the standings were last brought up to date
        self._effort_before = self._took_over_at = usage.effort  # that of earlier attempts
        self._has_run: list[str] = []
        self._stalled: list[str] = []
        self._was_planned = False  # in the run that this one resumes
        self._candidates = self._iterations = self._accepted_points = 0
        self._has_threads, self._rival, self._rival_error = team().size > 1, "", math.inf
        self.running = ""

    def review(self) -> Choice | None:
        """The method to run from now on, or None if the question is not due."""
        methods, effort = self._methods, self._usage.effort - self._effort_before
        if methods.busy and not self._has_news(effort):
            return None
        if methods.current == "ordering":
            self._noted = self._usage.effort, self._usage.pivots
        if not methods.busy and methods.current not in ("", "ordering"):
            self._stalled.append(methods.current)
        if self._was_planned and not methods.planned:
            return ORDERING
        if methods.has_ended("interior") and "interior" not in self._stalled and self._rival_error > self._options.tol:
            self._stalled.append("interior")
        now = self._situation(effort)
        choice = next_method(now)
        self._rival = rival_of(now, choice.method or "")
        if choice.reason == STALLED and self.running not in self._stalled:
            self._stalled.append(self.running)
        return choice

    def follow(self, choice: Choice) -> str | None:
        """Make the chosen method current. A new one begins at the best point. Returns a note on a hand-over."""
        name, before = str(choice.method), self.running
        if choice != ORDERING and name != before:
            if name == "simplex":
                self._usage.count_open_step()
            self._set_aside(before, name)
            if before == "simplex" and "interior" not in self._has_run and name == "interior" and self.has_stalled:
                self._stalled.remove(before)  # it deserves another try, from the interior method's point
            self._has_run.append(before)
            self._rival_error = math.inf if name == "interior" else self._rival_error
            self.running, self._took_over_at, self._accepted_points = name, self._usage.effort, 0
            self._noted = self._usage.effort, self._usage.pivots
        if self._rival != self._methods.beside:
            self._methods.recall()
        self._methods.switch_to(name, self._incumbent.best)
        if self._rival and not self._methods.beside:
            self._methods.run_beside(self._rival, self._incumbent.best)
        return f"{before} hands over to {name}: {choice.reason}" if choice.reason else None

    def note_rival(self, report: Report, error: float) -> None:
        if isinstance(report, Candidate):
            self._rival_error = error
            self._methods.reply(Reply(error), self._rival)

    @property
    def has_stalled(self) -> bool:
        return self.running in self._stalled

    def _set_aside(self, before: str, name: str) -> None:
        """Keep only the methods that may be needed again, as they are."""
        takes_turns = (*FIRST_ORDER, COLD_SIMPLEX)
        keeps: tuple[str, ...] = takes_turns if name in takes_turns and before in takes_turns else ()
        keeps += ("interior",) if "interior" not in self._stalled and not self._incumbent.accepted else ()
        for other in (*takes_turns, before):
            behind = other == name and self._standings.error(name) > RESTART_GAP * self._incumbent.grade.error
            if other not in keeps or other in self._stalled or (behind and name in FIRST_ORDER):
                self._methods.drop(other)

    def _has_news(self, effort: float) -> bool:
        """Take note of the running method's progress. Returns whether it may change the choice."""
        incumbent, current = self._incumbent, self._methods.current
        if current in ("ordering", "simplex"):
            return current == "simplex"
        if new_point := incumbent.candidates > self._candidates:
            self._candidates = incumbent.candidates
            self._accepted_points += incumbent.latest_error <= self._options.tol
            self._standings.note_error(current, incumbent.latest_error)
        if current == "interior":  # it reports no points while it looks for a certificate
            news = new_point or self._usage.iterations > self._iterations + 1
            self._iterations = self._usage.iterations if news else self._iterations
            return news
        usage, (noted_effort, noted_pivots) = self._usage, self._noted
        own = self._standings.effort(current) if self._only is None else self._trend.effort
        if spaced := usage.effort - noted_effort >= (REVIEW_SPACING - 1) * own:
            self._trend.record(effort, incumbent.grade.error)
            self._standings.note_work(current, usage.effort - noted_effort, usage.pivots - noted_pivots)
            self._noted = usage.effort, usage.pivots
        return (
            spaced or incumbent.final or self._rival != self._methods.beside or self._rival_error <= self._options.tol
        )

    def _situation(self, effort: float) -> Situation:
        incumbent, options = self._incumbent, self._options
        tuned, cheap = options.preset == "tuned", self._cheap_pivots
        vertex = "on" if options.needs_vertex else options.vertex if tuned else "off"
        takes_turns = self.running not in ("interior", "simplex") and (self.running or self._has_threads)
        return Situation(
            only=self._only,
            running=self.running,
            has_run=tuple(self._has_run),
            stalled=tuple(self._stalled),
            effort=effort,
            own_effort=self._usage.effort - self._took_over_at,
            pass_work=self._pass_work,
            accepted=incumbent.accepted,
            lost_accuracy=incumbent.lost_accuracy,
            final=incumbent.final,
            sharp=incumbent.grade.error <= self._sharp_error
            and (incumbent.accepted or self._usage.iterations_left > 0),
            effort_when_accepted=incumbent.effort_when_accepted - self._effort_before,
            accepted_points=self._accepted_points,
            planned=self._methods.planned,
            planning_cost=self._planning_cost if self._only is None else 0.0,
            interior_cost=self._interior_cost(),
            interior_effort=self._interior_cost() + INTERIOR_ITERATIONS * ITERATION_CALLS * CALL_EFFORT,
            has_threads=self._has_threads,
            rival_error=self._rival_error / options.tol,
            records=self._standings.records(self._stalled) if takes_turns else {},
            stall_gain=self._trend.gain(STALL_WINDOW),
            vertex=vertex,
            may_rescue=tuned,
            cheap_pivots=cheap,
            vertex_cost=self._vertex_cost if vertex == "auto" and incumbent.accepted and not cheap else math.inf,
        )

    @cached_property
    def _vertex_cost(self) -> float:
        transform, best, error = self._incumbent.transform, self._incumbent.best, self._incumbent.grade.error
        return vertex_cost(transform.original, transform.program, best, error, self.running == "interior")

    def _interior_cost(self) -> float:
        if "interior" in self._stalled or self._only not in (None, "interior"):
            return math.inf
        if not self._methods.planned:
            return self._guessed_cost
        plan = self._methods.plan
        return INTERIOR_ITERATIONS * plan.work_per_iteration if plan else math.inf

    @cached_property
    def _planning_cost(self) -> float:
        return analysis_work(self._methods.program)

    @property
    def _guessed_cost(self) -> float:
        return UNPLANNED_ANALYSES * self._planning_cost + UNPLANNED_PASSES * self._pass_work

    def export_state(self) -> State:
        """Empty until a method runs."""
        if not self.running:
            return {}
        return pack(
            name=self.running,
            method=self._methods.export_state(self.running),
            stalled=" ".join(self._stalled),
            has_run=" ".join(self._has_run),
            planned=self._methods.planned or self._was_planned,
            trend=self._trend.export_state(),
            standings=self._standings.export_state(),
            effort_before=self._effort_before,
        )

    def restore_state(self, state: State) -> None:
        self.running, self._stalled = str(state["name"]), str(state["stalled"]).split()
        self._has_run = str(state.get("has_run", "")).split()
        self._was_planned = bool(state["planned"]) or self.running == "interior"
        self._effort_before = float(state["effort_before"])
        self._trend.restore_state(part(state, "trend"))
        if standings := part(state, "standings"):
            self._standings.restore_state(standings)
        else:  # the first release kept one record for all
            self._standings.note_error(self.running, self._trend.error)
            self._standings.note_work(self.running, self._trend.effort, 0)
        self._methods.restore_state(self.running, part(state, "method"))
