"""The tuned constants of the first-order methods: the pace of APPROX, that of PDHG, and their working sets."""

from dataclasses import dataclass


@dataclass
class PaceTuning:
    # The length of a run, as a share of what the theory gives
    aimed_error: float = 0.6  # over the step's length: a smaller one no longer makes the steps shrink faster
    response: float = 0.25  # the power of the error's excess by which the share follows: half of what would close it
    least_share: float = 0.35  # shorter runs gather too little momentum
    most_share: float = 0.9  # less than a whole run is needed, as K adds to the strong convexity of F
    mending_share: float = 0.3  # of that, after coordinates were missed: their errors are local, and go quickly
    longest_run: float = 1e9  # epochs; a longer one means that float32 has failed
    shortest_run: int = 3  # epochs, in fewer of which momentum has no effect

    # The work around a run, which decides whether a step was cheap
    set_up_passes: int = 8  # over the working set, to copy and pack it
    line_work: int = 25  # for each row and column, in the check of the whole problem
    check_calls: int = 55  # kernel calls in that check
    packing_delay: int = 3  # passes that packing takes beyond its own two, as it writes all over new memory
    cached_nonzeros: int = 2_000_000  # an epoch on more than these waits for memory
    memory_delay: float = 1.0  # passes that it then takes beyond its own
    set_line_effort: int = 60  # for each row and column of a set, to copy its vectors and set up a method

    # Steps
    first_sigma: float = 30.0  # with norm(A) <= 1, a smaller one gives steps that cost less than setting them up
    carried_on: float = 0.4  # the share of the last move of u that a step begins with, as slow modes keep going
    report_passes: int = 50  # the least work between two measured points of one step, each of which costs a pass

    # Working sets
    nearly_all: float = 0.8  # a set with this share of both sides takes in the rest, which spares the copy
    sampled_holds: int = 1 << 16  # coordinates of a long side, from which those that are held the least are judged
    spare: float = 0.05  # a set takes in this share beyond what it seems to need, as a miss costs a third of a step
    spare_of_side: float = 0.01  # and this share of the whole side, up to the next share of the set
    first_spare: float = 0.5  # that share in a first step, which has no earlier move to go by
    loosest_fit: float = 1.15  # a later step keeps a set of up to this times the size that it needs
    # A step overshoots if what its set left out would hold it back by more than this share of its length. Taking such a
    # step would spoil the center, and with it the weight and sigma of all later steps.
    overshoot: float = 0.5
    runaway: float = 5.0  # at this multiple of its length, the step's start is nearer to its solution than its end is
    widespread: float = 0.25  # but only if the set missed this share of its size, as a local error is quickly mended
    growth: int = 4  # of the set after an overshoot, in this step and in the next; otherwise it at most doubles
    # A thrifty set, which is that of a large matrix, is exchanged rather than enlarged.
    large_growth: float = 1.3  # in place of ``growth``
    shedding_rounds: int = 5  # in which it drops what is idle; after them it only grows, so that the step ends
    guesses: float = 0.25  # it takes in at most this share of its size in coordinates that have yet to come loose
    large_nearly_all: float = 0.95  # in place of ``nearly_all``, as such a set is not copied
    least_room: int = 100  # so many coordinates can always come in at once, so that a small set grows quickly


PACE = PaceTuning()


@dataclass
class PdhgTuning:
    # Step sizes
    power_steps: int = 20  # of the power method, which approaches norm(K) from below
    power_share: float = 0.9  # the share of the norm that they are taken to reach
    norm_growth: float = 1.5  # of that estimate when the steps prove it too small, so that this seldom happens twice
    step_share: float = 0.998  # of the longest step, at which reflected steps would only just not diverge

    # A round ends once the step has shrunk to the first share of the round's first; or to the second, and has grown
    # again; or once the round has lasted the third share of all the steps.
    sufficient: float = 0.2
    necessary: float = 0.5
    longest: float = 0.36
    steps_per_test: int = 40  # between two tests of that, each of which costs about one step

    # The weight
    rebalancing: float = 0.7  # of the way to the weight that balances a round's moves; there are few rounds to learn in
    lopsided: float = 15.0  # a round also ends when one side's violations are this many times the other's
    shortest: float = 0.05  # but only after this share of the earlier steps, so that the last weight has had its effect

    # Working sets
    check_share: float = 8.0  # the steps between two checks of the whole problem take this many times a check's effort
    miss: float = 0.3  # the set grows when the moves that it forbids are this share of a step
    widespread: float = 0.1  # a round that overshot begins again if its set grows by this share; local errors mend
    worth_packing: float = 0.75  # a round takes a new set if that has no more than this share of the last one's lines

    # Effort, where a unit of work in a product of float64 vectors counts 1
    step_cost: float = 0.5  # of a unit of work in a step
    packing_cost: float = 6.0  # of copying and packing a set, for each unit of one step's work
    line_effort: float = 5.0  # for each row and column, to carry a point into the set's layout
    check_line_effort: float = 20.0  # for each row and column, to measure a point and test what its set leaves out

    # Threads
    meeting_work: int = 20_000  # the least that a thread should have of a step, as the threads meet twice in each
    block_lines: int = 2  # the vectors of a block take as long as this many cache lines of its entries


PDHG = PdhgTuning()
