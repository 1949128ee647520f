"""The tuned constants of the compact solver. Effort is counted as in ``Usage``, and mu is the mean of t z."""

from dataclasses import dataclass


@dataclass
class CompactTuning:
    # Which programs it solves from the start. On the others, presolve and the supernodal factor repay their cost.
    most_size: int = 100_000  # entries of A and Q, rows and columns
    most_multiplications: float = 2e7  # in one factorisation
    ordering_work: float = 1e7  # beyond which the factor is sure to be too heavy, so the order is given up
    least_price: float = 0.1  # of a multiplication, as they come in blocks, and an active set leaves many nodes out

    # The interior method
    start_damping: float = 1e-8  # in the least-squares start, so that dependent rows leave it solvable
    firmness: float = 1e-5  # the damping, over mu: enough for free columns and dependent rows
    # Of a column and of a row. A row may be eliminated before its columns, and a smaller pivot would cost their digits.
    least_pivots: tuple[float, float] = (1e-11, 1e-9)
    least_objective: float = 1e-6  # of one typical term is added to the objective, which may be 0 at the optimum
    first_error: float = 1e-6  # at which the active set is first guessed, as most guesses are nearly right there
    error_gain: float = 1e-2  # between one guess and the next
    last_error: float = 1e-14  # is about the best that the arithmetic gives
    progress: float = 0.9  # a fall of the error to this share of its record counts as progress
    patience: int = 15  # iterations without progress, after which the path has stalled
    most_iterations: int = 80  # a program that needs more is better off with the full method's correctors

    # Corrections of the active set
    cold_patience: int = 2  # guesses without fewer wrong sides, after which more iterations are the way to a better one
    warm_patience: int = 4  # the same from an earlier optimum, where a solve from the start is the other way
    # The weights of the proximal terms. The second serves if the first costs too many digits.
    proximities: tuple[float, ...] = (1e-9, 1e-6)
    rough: float = 1e-4  # a relative residual above this may be due to the updates, so the factor is computed anew
    solved: float = 1e-10  # of the objective is the most that the residuals of an exact point may be worth


COMPACT = CompactTuning()
