"""What a terminal and a log file get."""

import os
import pty
import re
import signal
import termios
from contextlib import suppress
from dataclasses import replace

import pytest

from agppa_cli.display.history import History
from agppa_cli.display.live import way_gone
from agppa_cli.display.plain import PlainDisplay
from agppa_cli.display.units import duration
from agppa_cli.lp.residuals import Residuals
from agppa_cli.solver.result import Progress
from support.command import running_agppa
from support.long_solve import ENDLESS

pytestmark = pytest.mark.usefixtures("small")
COLOR = re.compile(r"\x1b\[(\d+;)*[349]\d(;\d+)*m")
ESCAPE = re.compile(r"\x1b\[[0-9;?]*[a-zA-Z]")


def on_terminal(*arguments, stop_at=None, **variables):
    """The exit code, and all that a terminal of 80 columns received. Ctrl-C comes once it shows ``stop_at``."""
    screen, device = pty.openpty()
    termios.tcsetwinsize(device, (24, 80))
    env = {"TERM": "xterm-256color", "NO_COLOR": None, "COLUMNS": None, "PYTHONUTF8": 1} | variables
    shown = b""
    with running_agppa(*arguments, stdin=device, stdout=device, stderr=device, env=env) as run:
        os.close(device)
        with suppress(OSError):  # how a terminal says that the other side has closed
            while data := os.read(screen, 4096):
                shown += data
                if stop_at and stop_at.encode() in shown:
                    run.send_signal(signal.SIGINT)
                    stop_at = None
        os.close(screen)
        return run.wait(), shown.decode()


def point_at(seconds, inner="approx"):
    return Progress(seconds, 1, 2, 3.0, inner, 1e10, -1.23456789e100, Residuals(1e-3, 1e-4, 0.0))


def test_the_live_display_and_the_short_table(hard_optimum):
    code, shown = on_terminal("solve", "hard.mps", *ENDLESS, "--verbose", stop_at=" passes")
    text = ESCAPE.sub("", shown)
    assert code == 130
    assert COLOR.search(shown)
    assert re.search(r"E2 +primal +dual +gap +sigma +objective", text)
    assert "to 1e-14, log scale" in text
    assert re.search(r"\.\.\. and 436 more", text)
    assert max(map(len, text.splitlines())) <= 80
    assert shown.rfind("\x1b[?25h") > shown.rfind("\x1b[?25l")  # the cursor is back


def test_no_color_and_names_that_look_like_markup(small):
    small.write_text(small.read_text().replace(" z ", " \x1b[31m:smile: "))
    small.rename("[bold red]m.mps")
    code, shown = on_terminal("solve", "[bold red]m.mps", NO_COLOR=1)
    assert code == 0
    assert not COLOR.search(shown)
    assert "[bold red]m.mps" in shown
    assert "\\x1b[31m:smile:" in shown


def test_a_batch_on_a_terminal():
    code, shown = on_terminal("batch", "small.mps", "[red]absent.mps", "--out", "results", "--jobs", "1")
    assert code == 1
    assert re.search(r"[01]/2", shown)
    assert "[red]absent.mps" in shown
    assert re.search(r"optimal +small", ESCAPE.sub("", shown))


def test_a_plain_log_thins_out_and_ends_with_the_last_point(capfd):
    now = 0.0
    display = PlainDisplay(lambda: now, 1e-5, is_verbose=True)
    for tick in range(360_000):
        now = tick / 100
        display.progress(point_at(now, "katyusha"))
    display.close()
    lines = capfd.readouterr().err.splitlines()
    times = [float(line.split("s ")[0]) for line in lines[3:]]
    assert times[:3] == [0, 0.5, 1]
    assert times[-1] == 3599.99
    assert len(lines) < 100
    assert max(map(len, lines)) <= 80


def test_pivots_are_counted_in_place_of_old_numbers(capfd):
    now, last = 0.0, point_at(0.1)
    display = PlainDisplay(lambda: now, 1e-5, is_verbose=False)
    display.progress(point_at(0.0))
    display.progress(last)
    for now in (1.0, 2.0):
        display.progress(replace(last, inner="simplex", pivots=int(900 * now)))
    lines = [line[12:] for line in capfd.readouterr().err.splitlines()[3:]]
    assert [line.endswith("  approx") for line in lines[:2]] == [True, True]
    assert lines[2:] == ["simplex method: 900 pivots so far", "simplex method: 1,800 pivots so far"]


@pytest.mark.parametrize("variables", [{}, {"TERM": "dumb"}])
def test_a_terminal_breaks_messages_only_between_words(small, variables):
    name = "a-model-with-a-long-name-that-must-stay-in-one-piece.mps"
    small.rename(name)
    for arguments in ((name, "--time-limit", "0", "-o", f"{name}.report"), (f"no-{name}",)):
        text = ESCAPE.sub("", on_terminal("solve", *arguments, **variables)[1])
        assert name in text and max(map(len, text.splitlines())) <= 80


def test_a_slow_read_shows_its_progress(capfd):
    now = 0.0
    display = PlainDisplay(lambda: now, 1e-5, is_verbose=True)
    display.reading("big.mps")
    display.read_so_far(10**6, 10**9)
    now = 5.0
    display.read_so_far(10**8, 10**9)
    assert capfd.readouterr().err == "     5.00s  reading big.mps: 100 of 1,000 MB\n"


def test_history_keeps_the_ends_and_each_change_of_method():
    points = [point_at(1 + tick / 1000, "newton" if tick == 5003 else "approx") for tick in range(9000)]
    logged = []
    history = History(logged.append)
    for point in points:
        history.add(point)
    history.finish()
    assert logged == history.points
    assert len(logged) < 240
    assert {points[0], points[5003], points[-1]} <= set(logged)


@pytest.mark.parametrize(("now", "share"), [(5.0, 0), (1.0, 0), (1e-2, 0.25), (1e-8, 1), (0.0, 1)])
def test_the_bar_is_on_a_log_scale(now, share):
    assert way_gone(1.0, now, 1e-8) == pytest.approx(share)


def test_durations():
    seconds = (0.00123, 0.0456, 0.9996, 12.34, 119.7, 7500)
    assert list(map(duration, seconds)) == ["1.2 ms", "46 ms", "1.00 s", "12.3 s", "2 min 00 s", "2 h 05 min"]


def test_a_small_model_shows_its_binding_rows():
    code, shown = on_terminal("solve", "small.mps")
    assert code == 0
    assert re.search(r"binding row +activity +shadow price\s+cap +4 +-3\s+need +1 +2\s", ESCAPE.sub("", shown))
