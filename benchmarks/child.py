"""The process of one run, which leaves its peak memory in FOLDER/peak.

python -m benchmarks.child FOLDER agppa ARGUMENT...
python -m benchmarks.child FOLDER PEER [TOL, TIME_LIMIT]     from FOLDER/model.npz to FOLDER/answer.npz
"""

import atexit
import json
import re
import sys
from contextlib import suppress
from pathlib import Path

VECTORS = ("c", "row_lower", "row_upper", "lower", "upper")


def _run_agppa(arguments: list[str]) -> None:
    from agppa_cli.commands.main import main

    sys.argv = ["agppa", *arguments]
    main()


def _run_peer(folder: Path, name: str, tol: float | None, time_limit: float) -> None:
    import numpy as np
    import scipy.sparse as sp

    from benchmarks.peers import PEERS
    from benchmarks.quadratic_peers import Arrays

    with np.load(folder / "model.npz") as stored:
        lp = Arrays(**{field: stored[field] for field in VECTORS})
        shape = (lp.row_lower.size, lp.c.size)
        lp.A = sp.csc_matrix((stored["data"], stored["indices"], stored["indptr"]), shape)
    lp.A.sort_indices()
    lp.upper_Q = sp.csc_matrix(sp.load_npz(folder / "upper_Q.npz"))
    np.savez(folder / "answer.npz", **PEERS[name].solve(lp, tol, time_limit)._asdict())


def _leave_peak(folder: Path) -> None:
    """Unlike ru_maxrss, VmHWM starts afresh at exec, so the parent's memory is not in it. It needs Linux."""
    with suppress(OSError, IndexError):
        kibibytes = re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]
        (folder / "peak").write_text(str(1024 * int(kibibytes)))


def main(folder: Path, solver: str, arguments: list[str]) -> None:
    atexit.register(_leave_peak, folder)
    if solver == "agppa":
        _run_agppa(arguments)
    else:
        _run_peer(folder, solver, *json.loads(arguments[0]))


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2], sys.argv[3:])
