"""The warnings about a file, gathered while it is read."""

import numpy as np

from agppa_cli.formats.files.refusal import quoted
from agppa_cli.formats.parsing.tables import name_of
from agppa_kernels.runtime.arrays import Mask
from agppa_kernels.text.names import NameTable

RELAXED = "the integer column {} is taken as continuous: this is the LP relaxation"


class Warnings:
    """One warning per kind: the first case in words, and a count. They are shown only if the reading succeeds."""

    def __init__(self) -> None:
        self._kinds: dict[object, tuple[str, int]] = {}

    def __contains__(self, kind: object) -> bool:
        return kind in self._kinds

    def add(self, kind: object, first_case: str, count: int = 1) -> None:
        first_case, earlier = self._kinds.get(kind, (first_case, 0))
        self._kinds[kind] = first_case, earlier + count

    def add_names(self, text: str, names: NameTable, concerned: Mask) -> None:
        """Warn if any of the names is ``concerned``. The first takes the place of {} in the text."""
        if concerned.any():
            first = quoted(name_of(names, int(concerned.argmax())))
            self.add(text, text.format(first), int(np.count_nonzero(concerned)))

    def messages(self) -> list[str]:
        return [
            f"{text} ({count} {'case' if count == 1 else 'cases'})" if count else text
            for text, count in self._kinds.values()
        ]
