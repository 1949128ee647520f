"""A picture of agppa's E2 over time, with the times at which the peers finished."""

import math
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from agppa_cli.formats.files.atomic import atomic_file
from benchmarks.tables import Race, Row, tolerance

MOST_PANELS = 12  # of a larger set, the models with the most nonzeros are drawn
PANELS_ACROSS = 4
PANEL_INCHES = (3.0, 2.4)
MARKERS = "os^Dv"


def draw_convergence(race: Race, path: Path) -> None:
    largest = sorted(race.rows, key=lambda row: row.runs[race.solvers[0]].nonzeros)[-MOST_PANELS:]
    rows = [row for row in race.rows if row in largest]
    down = math.ceil(len(rows) / PANELS_ACROSS)
    across = math.ceil(len(rows) / down)
    figure = Figure((max(across, 2) * PANEL_INCHES[0], down * PANEL_INCHES[1] + 0.8), dpi=100, layout="constrained")
    legend = {}
    for number, row in enumerate(rows, 1):
        axes = figure.add_subplot(down, across, number)
        _draw_panel(axes, race, row)
        legend |= {label: handle for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)}
    figure.supylabel("E2", fontsize="medium")
    note = f"A mark is a peer reaching {tolerance(race.tol)}; a hollow one did not within {race.time_limit:g} s"
    note += ". Peers slower than another are left out" * any(map(race.was_outrun, race.peers))
    title = note if race.peers else None
    figure.legend(legend.values(), legend, loc="outside lower center", ncols=2 * across, frameon=False, title=title)
    with atomic_file(path) as stream:
        figure.savefig(stream, format="png")


def _draw_panel(axes: Axes, race: Race, row: Row) -> None:
    axes.set(xscale="log", yscale="log", xlabel="seconds")
    axes.set_title(row.name, parse_math=False)
    axes.axhline(race.tol, color="0.6", linewidth=0.8, linestyle="--")
    axes.grid(alpha=0.25)
    axes.tick_params(which="minor", labelbottom=False, labelleft=False)
    for number, solver in enumerate(race.ours):
        if curve := row.runs[solver].curve:
            axes.plot(*zip(*curve, strict=True), color=f"C{number}", label=solver)
    for number, peer in enumerate(race.peers):
        run, colour = row.runs[peer], f"C{len(race.ours) + number}"
        style = {"marker": MARKERS[number], "color": colour, "linestyle": ""}
        axes.plot([], [], label=peer, **style)
        if run.ending == "outrun":  # it was stopped early, so its time is not known
            continue
        # Marks at the limit are stacked, so that each shows.
        height = race.tol if race.solved(run) else race.tol * 3 ** (number + 1)
        axes.plot(race.seconds(run), height, markerfacecolor=colour if race.solved(run) else "none", **style)
    first, last = axes.get_xlim()
    axes.set_xlim(min(first, last / 100), last)  # two decades, so that two ticks are labelled
