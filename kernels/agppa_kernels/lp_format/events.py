"""What the kernels report about a token: a fault, which ends the reading, or a doubt, which is counted."""

from enum import IntEnum, auto


class Event(IntEnum):
    NONE = 0
    # Doubts
    SIGN_IN_BRACKETS = auto()
    TIGHT_SIGN = auto()
    CONSTANT_ON_LEFT = auto()
    USER_CUT = auto()
    BOUND_SET_TWICE = auto()
    LATE_COLUMN = auto()
    # Faults
    NOT_A_NUMBER = auto()
    STRAY_CHARACTER = auto()
    QUADRATIC = auto()
    INDICATOR = auto()
    ORDERED_SET = auto()
    INFINITE = auto()
    MISSING_SIGN = auto()
    MISSING_TERM = auto()
    MISSING_COMPARISON = auto()
    MISSING_VALUE = auto()
    AFTER_VALUE = auto()
    RANGE = auto()
    OBJECTIVE_GOES_ON = auto()
    BOUND = auto()
    NOT_A_NAME = auto()
    KEYWORD_OR_COLUMN = auto()
    NOT_LINEAR = auto()
