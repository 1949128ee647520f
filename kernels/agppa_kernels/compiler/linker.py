"""From an ELF object file for x86-64 to one read-only image that runs at any address.

The object's code is position-independent, so nearly all its references are distances that can be settled here. It
reaches Python and the C library through a table of addresses, which is appended, and which the loader fills in.
"""

import struct
from typing import NamedTuple

SYMBOL_TABLE, RELOCATIONS, ZEROS = 2, 4, 8  # kinds of section
WRITABLE, LOADED = 1, 2  # its flags
ABSOLUTE, DISTANCES, TABLE_DISTANCES = 1, (2, 4), (9, 41, 42)  # R_X86_64_64; PC32, PLT32; the GOTPCREL kinds
JUMP_THROUGH_NEXT_WORD = bytes.fromhex("ff25 02000000 cccc")  # jmp [rip + 2], and two bytes to align that word

Slot = tuple[int, str, int]  # a place in the image, for the address of a symbol (or "" for the image's) plus a number


class Section(NamedTuple):
    name: int
    kind: int
    flags: int
    address: int
    offset: int
    size: int
    link: int
    info: int
    alignment: int
    entry_size: int


class Symbol(NamedTuple):
    name: str
    section: int  # 0 if it is defined elsewhere
    value: int


def can_link(triple: str) -> bool:
    return triple.startswith("x86_64-") and "-linux" in triple


def linked(content: bytes, entry: str) -> tuple[bytes, int, list[Slot]]:
    """The image, the place of the function ``entry`` in it, and the slots that the loader must fill."""
    file = _ObjectFile(content)
    image = _Image(file)
    for section in file.sections:
        if section.kind == RELOCATIONS and section.info in image.starts:
            for offset, kind, symbol, added in struct.iter_unpack("<QIIq", file.contents(section)):
                image.relocate(image.starts[section.info] + offset, kind, file.symbols[symbol], added)
    start = next(symbol for symbol in file.symbols if symbol.name == entry)
    return bytes(image.content), image.place_of(start), image.slots


class _ObjectFile:
    def __init__(self, content: bytes) -> None:
        self._content = content
        start, size, count, names = struct.unpack_from("<40xQ10xHHH", content)
        self.sections = [Section(*struct.unpack_from("<IIQQQQIIQQ", content, start + k * size)) for k in range(count)]
        self.section_names = [self._text(names, section.name) for section in self.sections]
        table = next(section for section in self.sections if section.kind == SYMBOL_TABLE)
        self.symbols = [
            Symbol(self._text(table.link, name), section, value)
            for name, section, value in struct.iter_unpack("<I2xHQ8x", self.contents(table))
        ]

    def contents(self, section: Section) -> bytes:
        return bytes(section.size) if section.kind == ZEROS else self._content[section.offset :][: section.size]

    def _text(self, table: int, offset: int) -> str:
        start = self.sections[table].offset + offset
        return self._content[start : self._content.index(0, start)].decode()


class _Image:
    def __init__(self, file: _ObjectFile) -> None:
        self.content, self.slots = bytearray(), list[Slot]()
        self.starts: dict[int, int] = {}  # of the sections that are loaded
        self._words: dict[Symbol, int] = {}
        for index, (section, name) in enumerate(zip(file.sections, file.section_names, strict=True)):
            if section.flags & WRITABLE and section.size and not name.startswith(".data.rel.ro"):
                raise RuntimeError(f"a kernel may not have data of its own to write to, as in {name}")
            if section.flags & LOADED and name != ".eh_frame":  # nothing unwinds through a kernel
                self.starts[index] = self._append(file.contents(section), section.alignment)

    def relocate(self, place: int, kind: int, symbol: Symbol, added: int) -> None:
        if kind == ABSOLUTE:
            self._add_slot(place, symbol, added)
        elif kind in DISTANCES:
            struct.pack_into("<i", self.content, place, self.place_of(symbol) + added - place)
        elif kind in TABLE_DISTANCES:
            struct.pack_into("<i", self.content, place, self._word_of(symbol) + added - place)
        else:
            raise RuntimeError(f"a kernel refers to {symbol.name} by the unknown relocation {kind}")

    def place_of(self, symbol: Symbol) -> int:
        """For a function that is defined elsewhere, this is the place of a jump to it."""
        if symbol.section:
            return self.starts[symbol.section] + symbol.value
        return self._word_of(symbol) - len(JUMP_THROUGH_NEXT_WORD)

    def _word_of(self, symbol: Symbol) -> int:
        """The place of the word that will hold the symbol's address."""
        if symbol not in self._words:
            self._words[symbol] = self._append(JUMP_THROUGH_NEXT_WORD + bytes(8), 16) + len(JUMP_THROUGH_NEXT_WORD)
            self._add_slot(self._words[symbol], symbol, 0)
        return self._words[symbol]

    def _add_slot(self, place: int, symbol: Symbol, added: int) -> None:
        self.slots.append((place, "", self.place_of(symbol) + added) if symbol.section else (place, symbol.name, added))

    def _append(self, content: bytes, alignment: int) -> int:
        self.content += bytes(-len(self.content) % max(alignment, 1))
        self.content += content
        return len(self.content) - len(content)
