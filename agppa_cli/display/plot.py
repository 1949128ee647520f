"""A picture of a solve: the three terms of E2, and sigma where the method has one, over time."""

import logging
import os
import warnings
from collections.abc import Sequence
from importlib.util import find_spec
from typing import TYPE_CHECKING

import numpy as np

from agppa_cli.errors import FileError
from agppa_cli.formats.files.atomic import atomic_file, ensure_writable
from agppa_cli.solver.result import Progress
from agppa_cli.text import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

PICTURE_FORMATS = ("png", "svg", "pdf")
# Okabe and Ito's colours, which colour-blind readers can tell apart.
TERMS = (("primal", "#0072B2"), ("dual", "#D55E00"), ("gap", "#009E73"))
METHOD_COLORS = ("#000000", "#CC79A7", "#E69F00", "#56B4E9", "#999999")
DECADES_BELOW_TOL = 3  # smaller residuals, zero among them, are drawn on the lower edge
MAX_MARKERS = 80
MAX_TITLE_LENGTH = 80


def require_plotting(path: str | os.PathLike[str]) -> None:
    """Raise a FileError if no plot could be written to ``path``."""
    label = printable(os.fspath(path))
    if _picture_format(path) not in PICTURE_FORMATS:
        raise FileError(f"{label}: cannot write a plot: its name must end in .png, .svg or .pdf")
    if find_spec("matplotlib") is None:
        raise FileError(f"{label}: cannot write a plot without matplotlib: pip install 'agppa[plot]'")
    ensure_writable(path)


def write_plot(path: str | os.PathLike[str], history: Sequence[Progress], tol: float, title: str) -> None:
    logging.getLogger("matplotlib").setLevel(logging.ERROR)  # it remarks on its font cache and on a read-only home
    with warnings.catch_warnings(), atomic_file(path) as stream:
        warnings.filterwarnings("ignore", "Glyph .* missing")
        draw(history, tol, title).savefig(stream, format=_picture_format(path), dpi=130)


def draw(history: Sequence[Progress], tol: float, title: str) -> "Figure":
    from matplotlib.figure import Figure

    figure = Figure(figsize=(8, 5.5), layout="constrained")
    heights = (3, 1) if any(progress.sigma > 0 for progress in history) else (1,)
    panels = figure.subplots(len(heights), sharex=True, squeeze=False, height_ratios=heights)[:, 0]
    panels[0].set_title(printable(title)[-MAX_TITLE_LENGTH:], parse_math=False)
    for axes in panels:
        axes.grid(alpha=0.25)
        axes.spines[["top", "right"]].set_visible(False)
    _draw_terms(panels[0], history, tol)
    for axes in panels[1:]:
        _draw_sigma(axes, history)
    panels[-1].set_xlabel("seconds")
    panels[-1].set_xlim(left=0)
    return figure


def _draw_terms(axes: "Axes", history: Sequence[Progress], tol: float) -> None:
    floor = tol * 10.0**-DECADES_BELOW_TOL
    seconds = [progress.seconds for progress in history]
    terms = np.maximum(np.reshape([progress.residuals for progress in history], (-1, len(TERMS))), floor)
    marker = "." if len(history) <= MAX_MARKERS else ""
    for values, (name, color) in zip(terms.T, TERMS, strict=True):
        axes.plot(seconds, values, label=name, color=color, marker=marker, linewidth=1.3, clip_on=False)
    axes.axhline(tol, label=f"tolerance {tol:g}", color="gray", linestyle="--", linewidth=1)
    if not history:
        axes.text(0.5, 0.75, "the solve ended before its first step", ha="center", transform=axes.transAxes)
    axes.set_ylim(floor, 3 * terms.max(initial=max(tol, 1.0)))
    axes.set_yscale("log")
    axes.set_ylabel("terms of E2")
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)


def _draw_sigma(axes: "Axes", history: Sequence[Progress]) -> None:
    """One colour per inner solver."""
    shown = [progress for progress in history if progress.sigma > 0]
    seconds = [progress.seconds for progress in shown]
    marker = "." if len(history) <= MAX_MARKERS else ""
    axes.set_prop_cycle(color=METHOD_COLORS)
    for method in dict.fromkeys(progress.inner for progress in shown):
        sigma = [progress.sigma if progress.inner == method else np.nan for progress in shown]
        axes.step(seconds, sigma, where="pre", label=method, marker=marker, linewidth=1.3)
    axes.set_yscale("log")
    axes.set_ylabel("sigma")
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)


def _picture_format(path: str | os.PathLike[str]) -> str:
    return os.path.splitext(path)[1][1:].lower()
