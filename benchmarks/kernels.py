"""The speed of the hot kernels beside the machine's memory bandwidth, and the time per pass of whole solves.

    python -m benchmarks.kernels [MODEL...]

MODELS are files or generated families, as for benchmarks.run. The kernels run on a square matrix of as many rows as
the inner problem has unknowns, taken from the model's own: that is the size of a late working set.
"""

import time
from collections.abc import Callable

import click
import numpy as np

from agppa_cli import read_model, solve
from agppa_cli.lp.model import Model
from agppa_cli.lp.products.coupling import Coupling
from agppa_cli.lp.sparse import UNSCALED, Matrix
from agppa_cli.solver.first_order.blocks import pack_blocks
from agppa_kernels.first_order.approx import Sigmas, run_epochs
from agppa_kernels.sparse import add_transposed_product, multiply
from benchmarks.instances import find_instances
from benchmarks.running import ROOT

REPEATS = 20
STREAM_BYTES = 1 << 30  # far beyond any cache
HEADINGS = ("Model", "APPROX epoch", "Ku", "K'v", "Solve: passes", "Solve: ns per nonzero per pass")


def median_seconds(call: Callable[[], object], repeats: int = REPEATS) -> float:
    def timed() -> float:
        start = time.perf_counter()
        call()
        return time.perf_counter() - start

    call()
    return float(np.median([timed() for _ in range(repeats)]))


def bandwidth() -> float:
    """Bytes per second that one thread reads from memory."""
    words = np.ones(STREAM_BYTES // 8, np.int64)
    return STREAM_BYTES / median_seconds(words.max, 5)


def kernel_rates(model: Model) -> list[float]:
    """Nonzeros per second. An epoch reads each nonzero twice and counts it once."""
    K = model.A.tocsr() if model.natural_form == "primal" else model.A.T
    size = K.shape[1]
    rows, random = Matrix.of(K[np.linspace(0, K.shape[0] - 1, size).astype(int)].T).columns, np.ones(1, np.uint64)
    u, out = np.ones(size), np.empty(size)
    blocks = pack_blocks(Coupling(rows, size), random)
    calls = (
        lambda: run_epochs(blocks, Sigmas(1.0, 1.0), 1.0, 0.5, 1, random),
        lambda: multiply(rows, UNSCALED, u, out),
        lambda: add_transposed_product(rows, UNSCALED, u, out),
    )
    return [rows.value.size / median_seconds(call) for call in calls]


@click.command(help=__doc__)
@click.argument("models", nargs=-1)
@click.option("--repeats", default=3, show_default=True, type=click.IntRange(1), help="The median solve counts.")
def main(models: tuple[str, ...], repeats: int) -> None:
    click.echo(
        f"One thread reads memory at {bandwidth() / 1e9:.1f} GB/s. Kernels are in million nonzeros per second.\n"
    )
    click.echo(f"| {' | '.join(HEADINGS)} |\n|---|{'---:|' * (len(HEADINGS) - 1)}")
    for instance in find_instances(models or ("random-m", "random-M7"), 1, ROOT / "build/families"):
        model = read_model(instance.file())
        rates = [f"{rate / 1e6:,.0f}" for rate in kernel_rates(model)]
        result = sorted((solve(model) for _ in range(repeats)), key=lambda result: result.seconds)[repeats // 2]
        per_pass = 1e9 * result.seconds / (model.A.nnz * result.passes)
        click.echo(f"| {' | '.join([instance.name, *rates, f'{result.passes:,.0f}', f'{per_pass:.2f}'])} |")


if __name__ == "__main__":
    main()
