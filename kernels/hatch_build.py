"""The step of building a wheel that compiles every kernel and adds the machine code to it."""

import os
import sys
import sysconfig
import tempfile
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class MachineCodeHook(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self._folder = tempfile.TemporaryDirectory()
        if version == "editable":  # its source will change, so it compiles when it is first run
            return
        sys.path[:0] = self.root, os.path.join(self.root, "kernels")
        _write_machine_code(self._folder.name)
        build_data["force_include"][self._folder.name] = "agppa_kernels/machine_code"
        build_data.update(pure_python=False, tag=_tag())

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._folder.cleanup()


def _write_machine_code(folder: str) -> None:
    """Kernels that the cache already has for the same source and target are taken from there."""
    os.environ.pop("NUMBA_BOUNDSCHECK", None)
    from agppa_cli.system.machine import compiling_workers
    from agppa_kernels.runtime import building, loading, store

    loading.allow_workers(compiling_workers)
    building.compile_kernels(kernels := building.all_kernels())
    for kernel in kernels:
        code = kernel.stored_code()
        assert kernel.file_name and code
        store.write(folder, kernel.file_name, code)


def _tag() -> str:
    """This Python and this platform. A tag has no place for the level of CPU, which is checked at each start."""
    from packaging.tags import sys_tags

    best = next(sys_tags())
    platform = sysconfig.get_platform().replace("-", "_").replace(".", "_")
    return f"{best.interpreter}-{best.abi}-{platform if sys.platform == 'linux' else best.platform}"
