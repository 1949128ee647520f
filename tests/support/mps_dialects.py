"""A random model, written as MPS in a random dialect."""

import bz2
import codecs
import gzip
import lzma
import math
import random

import numpy as np

from agppa_cli.lp.model import Model
from agppa_cli.lp.names import Names
from support.random_lp import make_model

ODD_NAMES = ("RHS", "NAME", "ENDATA", "ROWS", "BOUNDS", "OBJSENSE", "N", "UP", "MARKER", "$a", "a*", "7", "1e3", "inf")
ENCODINGS = {
    "utf-8": b"",
    "utf-8-sig": b"",
    "latin-1": b"",
    "utf-16-le": codecs.BOM_UTF16_LE,
    "utf-16-be": codecs.BOM_UTF16_BE,
}
FIELD_STARTS = (1, 4, 14, 24, 39, 49)


def random_file(seed) -> tuple[bytes, Model]:
    writer = _Writer(random.Random(seed))
    rng = writer.rng
    text = writer.text(seed).replace("\n", rng.choice(["\n", "\r\n", "\r"]))
    encoding = rng.choice(list(ENCODINGS))
    content = ENCODINGS[encoding] + text.encode(encoding)
    return rng.choice([bytes, bytes, gzip.compress, bz2.compress, lzma.compress])(content), writer.model()


class _Writer:
    def __init__(self, rng):
        self.rng = rng
        self.fixed, self.indented, self.lower_case = (rng.random() < chance for chance in (0.35, 0.7, 0.3))
        self.set_name = rng.choice(["", "SET", "RHS"])
        self.objective, self.spare, *self.rows = self.names(2 + rng.randrange(8))
        if self.fixed:
            self.objective = "net cost"  # so that free form fails
        self.columns = self.names(rng.randrange(8))
        self.A = np.zeros((len(self.rows), len(self.columns)))
        self.c, self.offset, self.maximize = np.zeros(len(self.columns)), 0.0, rng.random() < 0.5
        self.row_bounds, self.bounds = [], []

    def model(self):
        (row_lower, row_upper), (lower, upper) = (
            np.reshape(pairs, (-1, 2)).T for pairs in (self.row_bounds, self.bounds)
        )
        plain = make_model(self.A, self.c, row_lower, row_upper, lower, upper)
        vectors = (plain.c, plain.row_lower, plain.row_upper, plain.lower, plain.upper)
        return Model(plain.A, *vectors, Names.of(self.rows), Names.of(self.columns), self.offset, self.maximize)

    def names(self, count):
        rng, names = self.rng, {}
        while len(names) < count:
            inner = "".join(rng.choices("ab_é\xa0\x85" + " " * self.fixed, k=rng.randrange(6)))
            prefix = "" if self.fixed else rng.choice(["", "flow[", "a_long_common_prefix_"])
            names[rng.choice(ODD_NAMES) if rng.random() < 0.25 else f"{prefix}x{inner}{rng.randrange(3)}"] = None
        return list(names)

    def number(self):
        """A number's text and its value."""
        rng = self.rng
        size = rng.choice([0, 1, rng.randrange(1000), rng.random(), rng.random() * 10.0 ** rng.randrange(-30, 19)])
        forms = ["{:.4e}", "{:.5G}", "{:#.3g}"] + ["{!r}", "{:.17g}", "{:.25e}"] * (not self.fixed)
        text = rng.choice(["", "+", "-"]) + rng.choice(forms).format(size)
        return text.replace("e", rng.choice("eEdD")), float(text)

    def keyword(self, word):
        return word.lower() if self.lower_case else word

    def header(self, word):
        return " " * self.rng.choice([0, 0, 0, 2]) + self.keyword(word)

    def line(self, kind, *fields):
        rng, fields = self.rng, [self.keyword(kind), *fields]
        if self.fixed:
            text = ""
            for start, field in zip(FIELD_STARTS, fields, strict=False):
                text = text.ljust(start) + field
        else:
            text = " " * self.indented + rng.choice([" ", "\t", "   "]).join(filter(None, fields))
        ending = rng.choice(["", "", "", "  ", "\n", "\n* note", "\n \t", "  $ note 1"])
        return text.ljust((36 if len(fields) < 5 else 61) * (self.fixed and "$" in ending)) + ending

    def pair_lines(self, name, pairs):
        lines = []
        while pairs:
            count = self.rng.randint(1, 2 if self.fixed else 4)
            lines.append(self.line("", name, *(field for pair in pairs[:count] for field in pair)))
            pairs = pairs[count:]
        return lines

    def text(self, seed):
        rng = self.rng
        kinds = rng.choices("ELG", k=len(self.rows))
        declared = [self.line(kind, row) for kind, row in zip(kinds, self.rows, strict=True)]
        lazy_from = rng.randint(0, len(declared))
        name_objective = rng.random() < 0.3 and self.objective not in ODD_NAMES
        free_rows = [self.line("N", self.objective), self.line("N", self.spare)]
        before = [[rng.choice(["NAME", f"NAME model {seed}", "* no name"])]]
        if self.maximize or rng.random() < 0.3:
            sense = rng.choice(["MAX", "MAXIMIZE"] if self.maximize else ["MIN", "MINIMIZE"])
            before.append([self.keyword("OBJSENSE" + rng.choice([" ", "\n", "\n   "]) + sense)])
        if name_objective:
            before.append([self.keyword("OBJNAME") + rng.choice([" ", "\n    "]) + self.objective])
            free_rows.reverse()
        rows = [self.header("ROWS"), free_rows[0], *declared[:lazy_from], free_rows[1]]
        lazy = [self.header("LAZYCONS"), *declared[lazy_from:]]
        columns, marked = self.column_lines()
        after = [*self.side_sections(kinds), self.bound_lines(marked), ["QUADOBJ"]]
        rng.shuffle(before), rng.shuffle(after)
        sections = [*before, rows, lazy, columns, *after, [self.header("ENDATA")]]
        return "\n".join(line for section in sections for line in section) + rng.choice(["", "\n", "\nthe end\n"])

    def column_lines(self):
        rng, lines, late, marked = self.rng, [self.header("COLUMNS")], [], set()
        for j, column in enumerate(self.columns):
            pairs = []
            for row in rng.sample([self.objective, self.spare, *self.rows], rng.randint(1, 2 + len(self.rows))):
                text, value = self.number()
                pairs.append((row, text))
                if row == self.objective:
                    self.c[j] = value
                elif row != self.spare:
                    self.A[self.rows.index(row), j] = value
            cut = rng.randint(1, len(pairs)) if rng.random() < 0.1 else len(pairs)
            own = self.pair_lines(column, pairs[:1]) if self.fixed else []
            own += self.pair_lines("" if self.fixed and rng.random() < 0.5 else column, pairs[len(own) : cut])
            late += self.pair_lines(column, pairs[cut:])
            if rng.random() < 0.2:
                marked.add(column)
                start, end = (self.line("", "M", "'MARKER'", "", f"'{kind}'") for kind in ("INTORG", "INTEND"))
                own = [start, *own, end]
            lines += own
        return lines + late, marked

    def side_sections(self, kinds):
        right_sides, ranges = [], []
        if self.rng.random() < 0.5:
            text, value = self.number()
            right_sides, self.offset = [(self.objective, text), (self.spare, "5")], -value
        for kind, row in zip(kinds, self.rows, strict=True):
            (b_text, b), (r_text, r) = self.number(), self.number()
            if b:
                right_sides.append((row, b_text))
            if self.rng.random() < 0.4:
                ranges.append((row, r_text))
            else:
                r = 0 if kind == "E" else math.inf
            self.row_bounds.append({"L": (b - abs(r), b), "G": (b, b + abs(r)), "E": sorted((b, b + r))}[kind])
        for name, pairs in (("RHS", right_sides), ("RANGES", ranges)):
            yield [self.header(name), *self.pair_lines(self.set_name, pairs)]

    def bound_lines(self, marked):
        rng, lines = self.rng, [self.header("BOUNDS")]
        for column in self.columns:
            lower = upper = None
            for kind in rng.choices(["LO", "UP", "LI", "UI", "FX", "MI", "PL", "FR", "BV"], k=rng.randrange(3)):
                text, v = rng.choice([self.number(), self.number(), ("1e30", math.inf), ("-Inf", -math.inf)])
                lower = {"LO": v, "LI": v, "FX": v, "MI": -math.inf, "FR": -math.inf, "BV": 0}.get(kind, lower)
                upper = {"UP": v, "UI": v, "FX": v, "PL": math.inf, "FR": math.inf, "BV": 1}.get(kind, upper)
                with_value = kind not in ("MI", "PL", "FR", "BV") or rng.random() < 0.3
                lines.append(self.line(kind, self.set_name, column, *[text] * with_value))
            if upper is None:
                upper = 1 if lower is None and column in marked else math.inf
            self.bounds.append(((-math.inf if upper < 0 else 0) if lower is None else lower, upper))
        return lines
