"""The columns, or the rows, of a model that is being edited: their costs, bounds, names and identities."""

from collections.abc import Iterable
from enum import Enum
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from agppa_cli.lp.building.arguments import bound_vector, finite_numbers, index_vector
from agppa_cli.lp.building.naming import Directory, NameSource
from agppa_cli.lp.names import Names
from agppa_kernels.runtime.arrays import Int64, Mask, Vec

COSTS, LOWER, UPPER = range(3)


class Unchanged(Enum):
    """The default of a bound that an edit may leave alone, since None means no bound."""

    UNCHANGED = "unchanged"


UNCHANGED = Unchanged.UNCHANGED
Indices = ArrayLike | Iterable[int | str]
NewBounds = ArrayLike | Unchanged | None


class Side(NamedTuple):
    """The arrays and the directory have room at the end, in which an edit can prepare more columns or rows."""

    noun: str  # "columns" or "rows"
    size: int
    room: Vec  # with the rows COSTS, LOWER and UPPER
    identity_room: Int64
    issued: int  # identities
    names: Names  # of the first ones; the others join them when the model is next needed
    directory: Directory
    source: NameSource
    next_name: int

    @classmethod
    def of(cls, noun: str, prefix: str, names: Names, *numbers: Vec) -> "Side":
        size = len(names)
        room = np.array(numbers, float)
        return cls(noun, size, room, np.arange(size), size, names, Directory(names), NameSource(prefix, names), size)

    @property
    def numbers(self) -> Vec:
        return self.room[:, : self.size]

    @property
    def identities(self) -> Int64:
        return self.identity_room[: self.size]

    def places(self, indices: Indices, distinct: bool = True) -> Int64:
        return index_vector(self.noun, indices, self.size, self._place_of, distinct)

    def _place_of(self, name: str) -> int:
        if (place := self.directory.place_of(name, self.size)) is None:
            raise ValueError(f"{self.noun} holds {name!r}, but none of the model's {self.noun} has that name")
        return place

    def set_costs(self, indices: Indices, costs: ArrayLike) -> None:
        places = self.places(indices)
        self.room[COSTS][places] = finite_numbers("costs", costs, places.size)

    def set_bounds(self, indices: Indices, lower: NewBounds, upper: NewBounds) -> None:
        places = self.places(indices)
        bounds = self.room[LOWER:].take(places, axis=1)
        if lower is not UNCHANGED:
            bounds[0] = bound_vector("lower", lower, places.size, -np.inf)
        if upper is not UNCHANGED:
            bounds[1] = bound_vector("upper", upper, places.size, np.inf)
        self.room[LOWER:, places] = bounds

    def extended(self, costs: Vec, lower: Any, upper: Any, names: Iterable[str] | None) -> "Side":
        added = costs.size
        bounds = bound_vector("lower", lower, added, -np.inf), bound_vector("upper", upper, added, np.inf)
        new_names, next_name = self._new_names(names, added)
        start = self.size
        stop = start + added
        room = self.room
        identity_room = self.identity_room
        if stop > identity_room.size:
            room = np.hstack((self.numbers, np.empty((3, stop))))
            identity_room = np.append(self.identities, np.empty(stop, np.int64))
        room[COSTS, start:stop] = costs
        room[LOWER, start:stop], room[UPPER, start:stop] = bounds
        identity_room[start:stop] = np.arange(self.issued, self.issued + added)
        self.directory.write(start, new_names)
        naming = self.names, self.directory, self.source, next_name
        return Side(self.noun, stop, room, identity_room, self.issued + added, *naming)

    def _new_names(self, given: Iterable[str] | None, added: int) -> tuple[list[str], int]:
        if given is None:
            return self.source.make_up(added, self.next_name)
        names, next_name = self.source.accept(given, added, self.next_name)
        for name in names:
            if self.directory.place_of(name, self.size) is not None:
                raise ValueError(f"names holds {name!r}, but one of the model's {self.noun} has that name already")
        return names, next_name

    def named(self) -> "Side":
        names = self.directory.completed(self.names, self.size)
        return self if names is self.names else self._replace(names=names)

    def part(self, kept: Mask) -> "Side":
        """Of a side that is named."""
        if kept.all():
            return self
        names = Names.of(name for name, stays in zip(self.names, kept.tolist(), strict=True) if stays)
        room = np.ascontiguousarray(self.numbers[:, kept])
        identities = self.identities[kept]
        return self._replace(
            size=len(names), room=room, identity_room=identities, names=names, directory=Directory(names)
        )

    def others(self, indices: Indices) -> Mask:
        kept = np.ones(self.size, bool)
        kept[self.places(indices)] = False
        return kept
