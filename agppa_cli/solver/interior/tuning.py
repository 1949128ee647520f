"""The tuned constants of the interior method. A slack is t, its multiplier is z, and mu is the mean of t z."""

from dataclasses import dataclass


@dataclass
class InteriorTuning:
    # The forecast of its cost
    typical_iterations: int = 30  # of a whole solve, on the real models that it was fitted to
    typical_lines: int = 200_000  # rows and columns of those models
    growth_power: float = 0.12  # the iterations of a larger one grow with this power of its size
    iteration_calls: int = 15  # kernel calls in an iteration, which are most of a small model's cost
    variable_bytes: int = 8 * 28  # the vectors of an iteration and its refinement, for each row and column
    variable_work: float = 100.0  # the arithmetic on those vectors
    call_work: float = 3e4  # the interpreter's share of one solve with the factor
    hoped_saving: float = 0.5  # the share of a factorisation's work that a dearer order typically saves
    guessed_orderings: float = 2.0  # before the factor is ordered, a solve is taken to cost this many orderings
    guessed_passes: int = 2000  # and this many passes besides

    # While a large model is far from optimal, so many iterates in a row go unmeasured, as each costs a tenth of a step.
    unreported: int = 2
    many_lines: int = 500_000  # rows and columns, from which a model is large in that sense

    # The cold start
    free_weight: float = 1e-2  # in the least-squares problems, so that free variables take up most of the change
    start_damping: float = 1e-8  # in those problems, so that dependent rows leave them solvable
    clearance: float = 1.5  # t and z are raised by this multiple of their worst violation, as Mehrotra's are
    room_share: float = 0.1  # and t by this share of the typical distance to a bound, for when b is small
    remote: float = 1e4  # a bound this many times further off than the point is large says nothing of its size
    far: float = 1e2  # t counts as at most this times the point's size, so that big M's do not set mu
    penalty: float = 1e4  # a cost this many times the median most likely keeps its column at a bound

    # The warm start
    warm_error: float = 0.02  # the largest relative error of a point from which a start beats a cold one
    warm_gap: float = 30.0  # the first gap, over what the point's errors are worth, which leaves room to mend them
    warm_gain: float = 0.1  # a start is given up unless its residuals and gap fall to this share
    warm_iterations: int = 6  # within this many iterations, which is a small part of a cold solve
    least_warm_error: float = 1e-8  # that a start is taken to have, so that no t or z begins at 0

    # The accuracy of directions
    accuracy: float = 1e-2  # the residual allowed to a direction, over those that it is to remove: more gains nothing
    gap_share: float = 0.1  # once those are gone, its residual may be worth this share of the gap
    rough: float = 100.0  # a predictor's residual may be this much larger, as it only sets a target
    exact: float = 1e-19  # a residual this small beside its terms is below rounding, and always will do
    no_gap: float = 1e-15  # a gap of this share of norm(v) norm(y) is rounding, and counts as closed
    inaccurate: float = 100.0  # a direction that misses its accuracy by this factor is computed with more damping

    # Predictor and correctors
    least_correctors: int = 3  # that an iteration may try, even if its factor is cheap
    most_correctors: int = 7  # however dear the factor is, as later ones seldom lengthen the step
    least_centring: float = 1e-4  # of mu; a deeper cut outruns the accuracy of the directions
    most_centring: float = 0.15  # one bound of millions can block the predictor, but the correctors get past it
    long_step: float = 0.8  # a step of this length has too little to gain from more correctors
    # A corrector aims at this multiple of the step, plus this much, which it can often reach.
    ambition: tuple[float, float] = (2.0, 0.3)
    box: tuple[float, float] = (0.67, 9.0)  # it aims to have all t z between these multiples of the target
    gain: float = 1.05  # in the product of the two steps, which earns another corrector
    ample_fall: float = 0.89  # a direction along which nothing falls by a greater share can be taken whole

    # Step lengths
    blocking_share: float = 0.05  # of mu is left to the pair that blocks a step, which keeps it off the boundary
    fractions: tuple[float, float] = (0.9, 0.9999)  # a step goes between these fractions of the way to the boundary
    no_pull: float = 1e-13  # a proximal term below this is lost in rounding, so the two steps may differ

    # Damping
    firmness: float = 1e-5  # over the barrier's typical curvature: enough for free variables and dependent rows
    second_firmness: float = 1e-2  # after a stall; it is slower, but loses less accuracy
    nominal_mu: float = 1e-4  # stands in for mu when nothing has a bound
    damping_floors: tuple[float, ...] = (0.0, 1e-11, 1e-9, 1e-7, 1e-5)  # added in turn while directions are inaccurate
    hindrance: float = 0.5  # damping that leaves this share of a residual is too strong
    material: float = 0.1  # but only if that residual is worth this share of the gap
    size_growth: float = 3.0  # of the typical size then, which weakens the damping

    # Jams and stalls
    healthy_step: float = 0.15  # a shorter step may be heading for a certificate, so its direction is reported
    short_steps: tuple[float, float] = (0.1, 0.3)  # the shorter and the longer step are short if they are below these
    short_run: int = 4  # this many short steps in a row are a jam, from which only a wider start gets away
    progress: float = 0.9  # a fall to this share of the record counts as progress, and noise does not
    breakthrough: float = 0.5  # such a fall of the residuals alone is progress too, though the gap may grow for it
    worthwhile: float = 1e-8  # a violation that is worth less of the scaled objective may be a rounding error
    patience: int = 30  # iterations without progress before it stalls, as thin feasible sets take long
    final_patience: int = 8  # the same once the gap is closed, when only rounding errors are left
    most_iterations: int = 400  # in one try at a step, which bounds a path that creeps
    most_restarts: int = 3  # in one try; more would only widen a model that has no optimum
    widening: float = 10.0  # a restart after a jam allows for a solution this many times the largest entry
    far_from_optimal: float = 1e-2  # a second try from this error or more also gets a wider start
    limit_iterations: int = 60  # for each limit of the steps, which is a well-posed problem of its own


INTERIOR = InteriorTuning()
