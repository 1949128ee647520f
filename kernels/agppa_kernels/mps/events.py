"""What a kernel has to report about a word: a fault, which ends the reading, or a doubt, which is counted."""

from enum import IntEnum, auto


class Event(IntEnum):
    # Doubts
    SPLIT_COLUMN = 0
    IGNORED_SET = auto()
    RANGE_ON_FREE_ROW = auto()
    UNKNOWN_COLUMN = auto()
    BOUND_SET_TWICE = auto()
    # Faults
    FIELD_COUNT = auto()
    ROW_TYPE = auto()
    ROW_TWICE = auto()
    UNKNOWN_ROW = auto()
    ENTRY_TWICE = auto()
    NO_NAME = auto()
    NOT_A_NUMBER = auto()
    INFINITE_ENTRY = auto()
    INFINITE_CONSTANT = auto()
    MARKER_TYPE = auto()
    ORDERED_SET = auto()
    BOUND_TYPE = auto()
    SEMI_CONTINUOUS = auto()
    UNDECLARED_COLUMN = auto()
