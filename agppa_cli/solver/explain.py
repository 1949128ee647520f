"""Why a model has no optimum, in few rows or columns: a certificate, thinned out by pivots."""

import math
from contextlib import closing, suppress

import numpy as np

from agppa_cli.lp.certificates import Certificate, farkas_from, ray_from
from agppa_cli.lp.certificates.alternative import Alternative
from agppa_cli.lp.certificates.certificate import standards
from agppa_cli.lp.model import Model
from agppa_cli.solver.control.context import Context
from agppa_cli.solver.failures import MethodFailure
from agppa_cli.solver.hooks import Hooks
from agppa_cli.solver.method import Reporting
from agppa_cli.solver.options import Options
from agppa_cli.solver.simplex.basis import Basis
from agppa_cli.solver.simplex.crossover import guess_basis, push
from agppa_cli.solver.simplex.method import optimal_vertex

QUICK_EFFORT = 2e8  # a fraction of a second, for an explanation that no one asked for
SET_UP_WORK = 300  # for each nonzero of the certificate's rows or columns, before the first pivot
# A vertex whose smallest parts are lost in rounding errors is no proof. With this share of the last proof added it is
# one, and the search goes on from there in relative terms. Each round so resolves six more orders of magnitude.
REMAINDER, MOST_ROUNDS = 1e-6, 50


def thinned(
    model: Model, certificate: Certificate, options: Options, hooks: Hooks, most_effort: float = math.inf
) -> tuple[Certificate, bool]:
    """A checked certificate within the support of the given one, and whether nothing more can be left out of it.

    Each push drops one row or bound and leaves a proof, so at a limit what is left still counts.
    """
    if certificate.kind not in ("farkas", "ray"):
        return certificate, True
    context = Context.of(model, options, hooks)
    program = model.minimization()
    checked = ray_from if certificate.kind == "ray" else farkas_from
    proof = certificate.vector
    *relaxed, as_read = standards(program, certificate.kind)
    conditions = next((each for each in relaxed if not each.flaw(proof)), as_read)
    if SET_UP_WORK * conditions.matrix[:, np.flatnonzero(proof)].nnz > most_effort:
        return certificate, False
    with np.errstate(all="ignore"):
        for round in range(MOST_ROUNDS):
            alternative = Alternative(conditions, proof, relative=round > 0)
            basis = Basis(alternative.program, context.basis_bytes, context.usage)
            basis.take_point(alternative.start)
            finished = _run(_to_best_vertex(basis), context, most_effort)
            x = basis.point().x
            found = checked(program, vertex := alternative.proof(x))
            if found and finished and alternative.is_within(found.vector, x):
                return found, True
            certificate = found or certificate
            proof = found.vector if found else vertex + REMAINDER * proof
            if context.limit_reached() or context.usage.effort > most_effort:
                break
    return certificate, False


def _to_best_vertex(basis: Basis) -> Reporting[bool]:
    yield from guess_basis(basis)
    yield from push(basis)
    if vertex := (yield from optimal_vertex(basis)):
        basis.take_point(vertex.point)
    return vertex is not None


def _run(pivots: Reporting[bool], context: Context, most_effort: float) -> bool:
    with closing(pivots), suppress(MethodFailure):
        while not context.limit_reached() and context.usage.effort <= most_effort:
            try:
                next(pivots)
            except StopIteration as end:
                return bool(end.value)
    return False
