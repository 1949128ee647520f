"""The models of a benchmark: generated families, files and folders."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import click
from numpy.random import default_rng

from agppa_cli import Model, write_model
from agppa_cli.formats.mps.stream_writer import write_mps
from agppa_cli.generators.samples import synthetic_text
from agppa_cli.generators.sizes import COVERING_SIZES, RANDOM_SIZES
from agppa_cli.generators.sparse import covering_program, random_program
from agppa_cli.generators.svm import l1svm_program
from agppa_cli.lp.building.stream import ProgramStream
from benchmarks.structured import KINDS

MODEL_SUFFIX = re.compile(r"\.(mps|qps|lp)(\.gz|\.bz2|\.xz)?$", re.IGNORECASE)


def _svm_program(samples: int, features: int, classes: int, seed: int) -> ProgramStream:
    return l1svm_program(synthetic_text(samples, features, classes, seed))


def _structured_model(kind: str, millions: int, seed: int) -> Model:
    return KINDS[kind](default_rng(seed), 1e6 * millions)


DEFAULT_FAMILIES = {
    "cover-s": partial(covering_program, 10_000, 50_000, 1e-3),
    "cover-dense": partial(covering_program, 10_000, 50_000, 1e-2),  # as many entries per row and column as C1
    "cover-C7": partial(covering_program, *COVERING_SIZES["C7"]),
    "random-s": partial(random_program, 10_000, 2_000, 5e-3),
    "random-m": partial(random_program, 50_000, 10_000, 1e-3),  # a tenth of M7
    "random-dense": partial(random_program, 20_000, 4_000, 2.5e-2),  # as many entries per row and column as M1
    "svm-2": partial(_svm_program, 15_000, 5_000, 2),
    "svm-8": partial(_svm_program, 2_000, 3_000, 8),
}
FAMILIES = {
    **DEFAULT_FAMILIES,
    "cover-tiny": partial(covering_program, 200, 1_000, 5e-2),
    "random-tiny": partial(random_program, 500, 100, 0.1),
    "svm-tiny": partial(_svm_program, 60, 100, 3),
    **{f"cover-{name}": partial(covering_program, *size) for name, size in COVERING_SIZES.items()},
    **{f"random-{name}": partial(random_program, *size) for name, size in RANDOM_SIZES.items()},
    **{f"{kind}-{size}m": partial(_structured_model, kind, size) for size in (1, 10) for kind in KINDS},
}


@dataclass(frozen=True)
class Instance:
    name: str
    path: Path
    generate: Callable[[], ProgramStream | Model] | None = None

    @property
    def key(self) -> str:
        """What the results file knows it by."""
        return self.path.name if self.generate else str(self.path.resolve())

    def file(self) -> Path:
        if self.generate and not self.path.exists():
            self.path.parent.mkdir(parents=True, exist_ok=True)
            made = self.generate()
            (write_model if isinstance(made, Model) else write_mps)(self.path, made)
        return self.path


def find_instances(words: Iterable[str], seed: int, folder: Path) -> list[Instance]:
    """Each word names a family, whose file is kept in ``folder``, a model file, or a folder of them."""
    found = []
    for word in words:
        if word in FAMILIES:
            found.append(Instance(word, folder / f"{word}-seed{seed}.mps", partial(FAMILIES[word], seed)))
            continue
        path = Path(word)
        files = sorted(file for file in path.iterdir() if MODEL_SUFFIX.search(file.name)) if path.is_dir() else [path]
        if not files or not path.exists():
            raise click.UsageError(f"{word} is not a family, a file or a folder with model files")
        found += [Instance(MODEL_SUFFIX.sub("", file.name), file) for file in files]
    return list({instance.key: instance for instance in found}.values())
