"""The tuned constants of scheduling, from the first trial to the finish. Effort is counted as in ``Usage``."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Trust:
    """How a method is priced when only its own progress tells whether it will finish."""

    doubt: float  # the factor on its forecast
    ceiling: float  # its price is at most this times its effort so far, so 20 gives a hopeless trial a twentieth


@dataclass
class SchedulingTuning:
    # Turns
    turn_growth: float = 1.2  # of a method's effort in one turn: few changes of method, and little overshoot
    concurrent_price: float = 4.0  # a second thread runs another method while its price is within this of the lowest
    trend_window: float = 2.5  # a forecast looks back to when the effort was smaller by this factor
    error_power: float = 0.5  # the digits of a first-order method grow with this power of its effort, as sigma rises
    least_trial: float = 8e6  # the effort of setting up any method, which sends small models to the interior method
    in_approx: Trust = Trust(0.7, 20.0)  # a unit of its work takes less time than one of the interior method
    in_pdhg: Trust = Trust(2.0, 16.0)  # it slows down near the end, and has long plateaus even where it wins
    in_pivots: Trust = Trust(4.0, 20.0)  # a unit of their work takes more time, and they grow dearer with the fill
    cheap_pivot_effort: float = 2e8  # beyond which that shows, and counts against a trial of pivots too
    pivot_trial: float = 80  # passes, in fewer of which pivots show nothing that APPROX has not
    second_trial: float = 800  # the same for the second of APPROX and PDHG, after the first
    # PDHG is the first where the mean line has at most this many entries, on the longer side and on the shorter side.
    short_lines: tuple[float, float] = (6.0, 80.0)
    basis_line_effort: float = 1000  # for each row and column, to set up a basis and take pivots that show a trend
    sparse_fill: int = 2  # pivots from the slack basis end once a factor is this many times the size of the program
    ordering_multiple: float = 4.0  # a solve costs at least this many times what its first order has so far
    overrun_share: float = 0.25  # of its work so far is left to an interior method that has passed its forecast
    free_bytes: int = 150 << 20  # memory that no user would notice, in weighing a trial's against the solve's
    most_growth: float = 1.0  # a trial that would add more than this share of the solve's memory is the last resort
    hopeless: float = 10.0  # a method whose price has jumped to this many times the lowest frees its memory
    overdue: float = 2.0  # cheap pivots join in once the interior method has cost this many times its forecast
    warm_error: float = 1.0  # a point with this error is no start for the interior method, however near when scaled

    # Stalls of first-order methods
    stall_window: float = 30.0  # it has stalled if its error did not halve while its effort grew by this factor
    stall_passes: float = 2e5  # and it has had this many passes, as progress can come late
    small_stall_effort: float = 5e8  # or this effort where pivots are cheap, as those are a better use of the time

    # Going on from an accepted point, unless an exact finish follows
    worth_tols: float = 5.0  # until its violations are worth this many tolerances, as 100 would show in the objective
    polish_growth: float = 3.0  # or until the effort has grown by this factor, which keeps the cost in proportion
    polish_effort: float = 1e9  # and by this much, which is about a second

    # Finishing a linear program
    vertex_effort: float = 1.5e8  # the least budget of a large model's finish, which is too short to notice
    vertex_share: float = 0.15  # or this share of the effort so far, as pivots from a rough point may not get there
    sharpening_share: float = 1 / 3  # or this, where further digits are sure to pay: a quarter of the whole solve
    vertex_doubt: float = 2.0  # the factor on the pivots' forecast, as a unit of their work takes about twice the time
    price_error: float = 1e-9  # the goal if no pivots follow: at 1e-8, a few prices in ten thousand can be off by 1%
    sharpening_iterations: int = 4  # before pivots without a budget: more would cost more than the pivots they spare
    thorough_iterations: int = 25  # the same if the user asks for a vertex, as the model may then be large
    warm_passes: float = 3000  # pivots from a given basis get these, which is about a solve from the start

    # Finishing a quadratic program
    sharp_error: float = 1e-8  # at which the active set is first guessed, as most guesses are right there
    sharpest_error: float = 1e-12  # at which it is guessed again, which is about the best that the arithmetic gives
    least_iterations: int = 3  # between the two guesses, so that the second differs from the first
    most_iterations: int = 100  # before a guess; so many are taken only if the accepted point was far off
    active_set_effort: float = 5e8  # the least budget of the guesses, and of the interior method if it lost the turns
    active_set_share: float = 0.25  # or this share of the effort so far, which keeps the cost in proportion


SCHEDULING = SchedulingTuning()
