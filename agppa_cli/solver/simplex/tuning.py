"""The tuned constants of crossover and the simplex method. Tolerances are relative to a model's typical sizes."""

from dataclasses import dataclass


@dataclass
class SimplexTuning:
    # Tolerances
    tolerance: float = 1e-7  # the first one, which lets pivots be large
    tighter: tuple[float, ...] = (1e-10, 1e-13)  # the later ones, as a trace of 1e-9 may be worth the whole objective
    tight_effort: float = 1e8  # that each of those may take, as they are only a refinement
    tight_share: float = 0.05  # or this share of the solve so far, if that is more

    # Pivots
    pivots_per_line: int = 20  # more would mean cycling
    spare_pivots: int = 500  # added to that limit, for tiny models
    rounds: int = 20  # of the two phases; each undoes the shifts that the one before made
    least_pivot: float = 1e-9  # a smaller one would spoil the factor
    last_resort: float = 1e-14  # the least pivot when no larger one exists and no certificate holds
    flip_cost: float = 1e-3  # a wrong reduced cost from this size on is better mended by a flip than by a shift
    flip_range: float = 1e4  # unless the bounds are further apart than this, and a flip would swamp the values
    calm_pivots: int = 100  # a phase that takes more may be stalling, and is perturbed
    perturbation: float = 10.0  # by one to two times this many tolerances, which breaks ties and is quick to undo
    size_cap: float = 100.0  # and by more for a large cost or bound, up to this many times more

    # Crossover
    well_independent: float = 1e-3  # the least pivot of a guessed basis; pushes bring in what this leaves out
    push_tol: float = 1e-7  # the violations that a push allows, so that it can choose a large pivot
    push_pivot: float = 1e-7  # its least pivot, as a push can be skipped but a spoilt factor cannot
    remote: float = 1e10  # a vertex further out would have no digits left for the other variables
    on_bound: float = 1e-9  # a value this near to a bound is on it but for rounding

    # The factor
    threshold: float = 0.1  # the least share of its column's largest entry that a pivot has, for a sparse factor
    strict_threshold: float = 1.0  # if that fails, as its errors grow tenfold at each link of a decaying chain
    update_room: int = 200  # entries for each row; what is never used takes no memory
    updates: int = 100  # a factor has room for this many, and for one more for every ten rows
    most_updates: int = 2000  # at most, as a new factor is cheaper long before
    singular: float = 1e-12  # a basic column that elimination reduces to this is only rounding, and is replaced
    refinements: int = 5  # rounds at most; a factor that needs more is unstable
    even: float = 16.0  # entries that span no more than this factor need no geometric scaling
    geometric_rounds: int = 4  # of that scaling, which undo most of a user's units

    # When pivots take over. There are about as many as rows, and each may visit every nonzero
    nonzero_bytes: int = 50  # that pivots take for each nonzero, while their factor is sparse
    line_bytes: int = 200  # and for each row and column
    cheap: float = 5e8  # rows times nonzeros, up to which a model is small or medium, and always gets a vertex
    tiny: float = 1e6  # the same, up to which all the pivots cost less than the interpreter's share of the solve
    rough_error: float = 1e-2  # at which crossover takes over from the interior method on a tiny model
    sharpening_power: int = 4  # of the size, with which that error falls, as a sharper point needs fewer pivots
    sharp_error: float = 1e-8  # down to this, at which the duals are right as prices

    # The forecast of a vertex, fitted to real models
    set_up_passes: int = 150  # for the factors and refinements, on the presolved program and the one as read
    aftermath: float = 0.5  # of that, for the pivots that mend what the pushes from an interior point leave
    push_work: int = 10_000  # for one variable, if the basis is nearly triangular
    loose_push_work: int = 300_000  # for a value between its bounds, which moves the basic values that depend on it
    push_solves: float = 0.012  # a push, in solves with the interior method's factor, which fills in as a basis does
    basis_factors: int = 5  # all the factors of bases, in factorisations of the interior method
    push_share: float = 0.5  # of the nonzeros, for a push in a basis that is not nearly triangular
    core_share: float = 1 / 3  # of the entries beyond two to a column, this many end as rows of a dense core
    usual_error: float = 1e-5  # of a first-order point; a rougher one misplaces that many times more variables
    negligible: float = 1e-3  # a distance from a bound, or a dual, below this share of the mean is taken for zero


SIMPLEX = SimplexTuning()
