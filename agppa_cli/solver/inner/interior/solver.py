"""The iterations of one proximal step."""

import math

import numpy as np

from agppa_cli.lp.model import Point, Program
from agppa_cli.lp.residuals import project
from agppa_cli.solver.hooks import State
from agppa_cli.solver.inner.interior.newton import Direction, Linearisation, Variables, norm
from agppa_cli.solver.inner.interior.plan import Plan, vector_work
from agppa_cli.solver.inner.interior.start import starting_iterate
from agppa_cli.solver.linalg.system import QuasiDefiniteSystem, T
from agppa_cli.solver.monitor import Monitor
from agppa_cli.solver.state import pack, part
from agppa_cli.solver.step import Stalled, Step
from agppa_kernels.barrier import Iterate, recentre

V = T("V", 0)


class InteriorSolver:
    name = "interior"

    def __init__(self, program: Program, plan: Plan, monitor: Monitor) -> None:
        self._program, self._monitor, self._plan = program, monitor, plan
        self._variables = Variables(program)
        self._system = QuasiDefiniteSystem(program.A, plan.analysis, monitor.charge)
        self._at: Iterate | None = None
        ratio = plan.analysis.factor_work / (plan.analysis.solve_work + vector_work(program) / 4 + 3e4)
        self._correctors = int(T("COR", np.clip(math.log2(1 + ratio) + T("CORB", 1), 1, 6)))

    def first_sigma(self) -> float:
        return T("SIGMA", 1e20)

    def proximal_step(self, step: Step) -> Point:
        monitor = self._monitor
        if self._at is None:
            self._at, X, Y = starting_iterate(self._variables, self._system, step.center)
        best, since = math.inf, 0
        care = 0
        for it in range(300):
            at = self._at
            here = Linearisation(self._variables, self._system, step, at)
            merit = here.primal_norm + here.dual_norm + here.gap
            if not math.isfinite(merit):
                break
            point = self._variables.point(at)
            error = monitor.offer(point)
            distance = step.sigma * (here.primal_norm + here.dual_norm) + math.sqrt(step.sigma * here.gap)
            if distance <= step.allowed_error(step.length(point)):
                self._at = None
                return project(self._program, point)
            best, since = (merit, 0) if merit < 0.9 * best else (best, since + 1)
            if since > 30:
                break
            s0 = self._system.solves
            for attempt in range(4):
                mu = here.mu or 1e-4
                floor = T("RF", 1e-13) * 100**care if care else 0
                rho = T("REG", 1e-5) * mu / X**2 + floor * Y / X
                delta = T("REGY", 1e-5) * mu / Y**2 + floor * X / Y
                here.factorise(rho, delta, T("SHIFT", 1e-15))
                d, centring = self._direction(here)
                if here.error < T("BAD", 100) or care >= 4:
                    break
                care += 1
            n = self._variables.columns
            if (
                rho * norm(d.change.v[:n]) > T("BL", 0.5) * here.dual_norm
                and here.dual_norm * norm(at.v) > T("MAT", 0.1) * here.gap
            ):
                X *= 3
            if (
                delta * norm(d.change.y) > T("BL", 0.5) * here.primal_norm
                and here.primal_norm * norm(at.y) > T("MAT", 0.1) * here.gap
            ):
                Y *= 3
            keep = max(T("KEEP", 0.9), 1 - centring) if T("ADAPT", 0) else T("KEEP", 0.9995)
            ap, ad = self._lengths(here, d)
            c = d.change
            if V:
                print(
                    f"{it:3} E {error:.1e} p {here.primal_norm:.1e} d {here.dual_norm:.1e} gap {here.gap:.1e} |x| {norm(at.v):.1e} |y| {norm(at.y):.1e} cen {centring:.1e} a {ap:.3f} {ad:.3f} solves {self._system.solves - s0} err {here.error:.1e} X {X:.0e} Y {Y:.0e} care {care} obj {self._program.c @ point.x:.8e}"
                )
            if min(ap, ad) < 0.5 or since:
                monitor.offer_direction(self._variables.point(c))
                monitor.offer_direction(point)
            self._at = Iterate(at.v + ap * c.v, at.y + ad * c.y, at.t + ap * c.t, at.z + ad * c.z)
            monitor.charge(vector_work(self._program), 1)
        raise Stalled

    def _lengths(self, here, d):
        at, c = here.at, d.change
        if not at.t.size:
            return 1.0, 1.0
        ap, ad = min(d.primal, 1.0), min(d.dual, 1.0)
        t, z = at.t + ap * c.t, at.z + ad * c.z
        mu = t @ z / t.size
        out = []
        for longest, own, change, other in ((d.primal, at.t, c.t, z), (d.dual, at.z, c.z, t)):
            if longest > 2:
                out.append(1.0)
                continue
            k = np.argmin(change / own)
            share = 1 - T("GF", 0.1) * mu / (own[k] * other[k]) if other[k] > 0 else 0
            out.append(min(1.0, longest * min(max(share, T("GMIN", 0.9)), T("GMAX", 0.99999))))
        return out

    def _direction(self, here: Linearisation):
        at = here.at
        affine = here.direction(-here.products, rough=bool(at.t.size))
        if not at.t.size:
            return affine, 0.0
        ap, ad, c = min(affine.primal, 1.0), min(affine.dual, 1.0), affine.change
        centring = min(max(((at.t + ap * c.t) @ (at.z + ad * c.z) / here.gap), 0) ** T("POW", 3), 1)
        target = centring * here.mu
        d = here.direction(target - here.products - c.t * c.z)
        if min(d.primal, d.dual) < T("SAFE", 0.5) * min(ap, ad):
            e = here.direction(target - here.products - ap * ad * c.t * c.z)
            if min(e.primal, e.dual) > min(d.primal, d.dual):
                d = e
        for _ in range(self._correctors):
            ap, ad = min(d.primal, 1.0), min(d.dual, 1.0)
            if min(ap, ad) > 0.9:
                break
            wanted = d.wanted.copy()
            tp, td = (min(1.0, T("GA", 1.5) * a + T("GB", 0.1)) for a in (ap, ad))
            recentre(at, d.change, tp, td, 0.1 * target, 10 * target, wanted)
            e = here.direction(wanted)
            bp, bd = min(e.primal, 1.0), min(e.dual, 1.0)
            if bp * bd > ap * ad:
                d = e
            if not bp * bd > T("GAIN", 1.05) * ap * ad:
                break
        return d, centring

    def export_state(self) -> State:
        return pack(at=self._at)

    def restore_state(self, state: State) -> None:
        self._at = Iterate(**saved) if (saved := part(state, "at")) else None
