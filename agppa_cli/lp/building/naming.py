"""The names of the columns, or of the rows, of a model that is being edited."""

import re
from collections.abc import Iterable
from functools import cached_property
from itertools import count

from agppa_cli.lp.building.arguments import unique_names
from agppa_cli.lp.names import Names

NUMBER = re.compile(r"[0-9]{1,18}")  # no count of made-up names reaches a longer one


class Directory:
    """Finds a name's place. An edit that is cut short can leave names beyond ``size``, which do not count."""

    def __init__(self, names: Names) -> None:
        self._first = names
        self._added: list[str] = []

    @cached_property
    def _places(self) -> dict[str, int]:
        return {name: place for place, name in enumerate((*self._first, *self._added))}

    def place_of(self, name: str, size: int) -> int | None:
        place = self._places.get(name, size)
        later = place - len(self._first)
        return place if place < size and (later < 0 or self._added[later] == name) else None

    def write(self, size: int, names: list[str]) -> None:
        """Put ``names`` after the first ``size``."""
        self._added[size - len(self._first) :] = names
        if "_places" in vars(self):
            self._places.update(zip(names, count(size)))

    def completed(self, names: Names, size: int) -> Names:
        """The first ``size``, of which ``names`` are the beginning."""
        if len(names) == size:
            return names
        later = self._added[len(names) - len(self._first) : size - len(self._first)]
        return Names(names.packed + "\n".join((*later, "")).encode(), size)


class NameSource:
    """Makes up names that have never been in the model, so that matching a result by name stays right."""

    def __init__(self, prefix: str, first_names: Names) -> None:
        self.prefix = prefix
        self.first_names = first_names

    @cached_property
    def _taken(self) -> set[str]:
        return set(self.first_names)

    def make_up(self, size: int, number: int) -> tuple[list[str], int]:
        """So many names from ``number`` on, and the number to go on from."""
        names = list[str]()
        while len(names) < size:
            if (name := f"{self.prefix}{number}") not in self._taken:
                names.append(name)
            number += 1
        return names, number

    def accept(self, given: Iterable[str], size: int, number: int) -> tuple[list[str], int]:
        """A caller's names, and the number from which no made-up name will be one of them."""
        names = unique_names("names", given, size, self.prefix).tolist()
        endings = (name.removeprefix(self.prefix) for name in names if name.startswith(self.prefix))
        return names, max((number, *(int(ending) + 1 for ending in endings if NUMBER.fullmatch(ending))))
