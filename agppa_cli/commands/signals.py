"""Stopping on a signal.

Python runs a handler only between the main thread's bytecodes, so never inside a kernel, the compiler or a long NumPy
call. A thread that otherwise sleeps gets the signals instead. It ends the process at once, unless the command has
asked to be told and to wind up by itself.
"""

import functools
import os
import signal
import threading
import time
from collections.abc import Callable

from agppa_cli.commands import exit_codes
from agppa_cli.display import streams

ALWAYS = ("SIGINT", "SIGTERM", "SIGUSR1")  # even if ignored, as a script's "agppa ... &" leaves SIGINT
UNLESS_IGNORED = ("SIGHUP", "SIGUSR2", "SIGXCPU")  # nohup ignores the first; some schedulers warn with the others
GRACE_SECONDS = 1.0  # for a command that has nothing to save yet to get something
POLL_SECONDS = 0.05
ECHO_SECONDS = 0.05  # timeout(1) sends a signal to the process and again to its group, which is not a second Ctrl-C
MESSAGE_SECONDS = 0.3  # the longest wait for a blocked stderr

_received: int | None = None
_has_work: Callable[[], bool] | None = None
_tell: Callable[[str], None] = streams.tell
_clean_up: Callable[[], None] | None = None


def watch() -> None:
    """Take over the stop signals for the rest of the process."""
    receive, sender = _channel()
    signal.set_wakeup_fd(sender, warn_on_full_buffer=False)
    numbers = stop_signals()
    for number in numbers:
        signal.signal(number, lambda *_: None)
    if hasattr(signal, "pthread_sigmask"):  # a process inherits the signals that its parent has blocked
        signal.pthread_sigmask(signal.SIG_UNBLOCK, numbers)
    threading.Thread(target=_listen, args=(receive, numbers), daemon=True).start()


def _channel() -> tuple[Callable[[int], bytes], int]:
    """A function that reads bytes, and the descriptor that Python is to write them to. Windows needs a socket."""
    if os.name == "posix":
        reader, writer = os.pipe()
        os.set_blocking(writer, False)
        return functools.partial(os.read, reader), writer
    import socket

    receiver, sender = socket.socketpair()
    sender.setblocking(False)
    return receiver.recv, sender.detach()


def stop_signals() -> set[int]:
    known = {name: getattr(signal, name) for name in (*ALWAYS, *UNLESS_IGNORED) if hasattr(signal, name)}
    return {number for name, number in known.items() if name in ALWAYS or signal.getsignal(number) != signal.SIG_IGN}


def received() -> int | None:
    """The first stop signal, if one has come."""
    return _received


def defer(has_work: Callable[[], bool] | None) -> None:
    """From now on the caller polls ``received`` and winds up, as long as it ``has_work`` to save. None undoes it."""
    global _has_work
    _has_work = has_work


def report_to(tell: Callable[[str], None], clean_up: Callable[[], None]) -> None:
    """Announce a signal through ``tell``, and call ``clean_up`` before quitting at once."""
    global _tell, _clean_up
    _tell, _clean_up = tell, clean_up


def _listen(receive: Callable[[int], bytes], numbers: set[int]) -> None:
    global _received
    first_ctrl_c = None
    while message := receive(1):
        number = message[0]
        if number == signal.SIGINT:
            first_ctrl_c = first_ctrl_c or time.monotonic()
            if time.monotonic() - first_ctrl_c > ECHO_SECONDS:
                _quit(number)
        if number in numbers and _received is None:
            _received = number
            threading.Thread(target=_wind_up, args=(number,), daemon=True).start()


def _wind_up(number: int) -> None:
    has_work = _has_work
    if has_work is None:
        return _quit(number)
    again = "; press Ctrl-C again to quit at once" if number == signal.SIGINT else ""
    _briefly(lambda: _tell(f"stopping on {signal.Signals(number).name}{again}"))
    time.sleep(GRACE_SECONDS)
    while has_work():
        time.sleep(POLL_SECONDS)
    _quit(number)


def _quit(number: int) -> None:
    def last_words() -> None:
        if _clean_up:
            _clean_up()
        streams.tell(f"interrupted by {signal.Signals(number).name}: quit without writing anything more")

    _briefly(last_words)
    os._exit(exit_codes.AFTER_SIGNAL + number)


def _briefly(action: Callable[[], None]) -> None:
    thread = threading.Thread(target=action, daemon=True)
    thread.start()
    thread.join(MESSAGE_SECONDS)
