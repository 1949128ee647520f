"""The agppa command in a real subprocess."""

import os
import subprocess
import sys
from contextlib import contextmanager

AGPPA = [sys.executable, "-m", "agppa_cli"]
PATIENCE = 300  # seconds, enough for a run that has to compile its kernels


def environment(**variables):
    """The caller's environment without its AGPPA_* options but with its kernel cache. None removes a variable."""
    kept = {name: text for name, text in os.environ.items() if not name.startswith("AGPPA_") or "CACHE" in name}
    return {name: str(text) for name, text in (kept | variables).items() if text is not None}


def run_agppa(*arguments, env=None, **settings):
    """Run to the end and return the CompletedProcess, with stdout and stderr as text. No run may show a traceback.

    ``env`` adds variables. Other settings, such as ``input``, ``cwd`` or ``text=False``, go to ``subprocess.run``.
    """
    defaults = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True, "timeout": PATIENCE}
    run = subprocess.run([*AGPPA, *map(str, arguments)], env=environment(**env or {}), **defaults | settings)
    assert "Traceback" not in str(run.stderr), run.stderr
    return run


@contextmanager
def running_agppa(*arguments, env=None, **settings):
    """A process whose stdout and stderr are text pipes. It is killed if it outlives the block."""
    defaults = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([*AGPPA, *map(str, arguments)], env=environment(**env or {}), **defaults | settings) as run:
        try:
            yield run
        finally:
            run.kill()
