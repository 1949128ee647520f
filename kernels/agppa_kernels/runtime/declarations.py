"""What the decorators record of a function. The compiler reads it, and so this module knows nothing of the compiler."""

from collections.abc import Callable
from typing import Any, TypeVar

from agppa_kernels.runtime import store

R = TypeVar("R")

HELPERS: dict[Callable[..., Any], dict[str, Any]] = {}  # with their options for numba
INSTRUCTIONS: list[Callable[..., Any]] = []


class Declaration:
    """A kernel's source, its options for numba, and the place of its machine code."""

    def __init__(self, function: Callable[..., Any], **options: Any) -> None:
        self.function = function
        self.options = options
        self.file_name = store.file_name(function)  # hashes the source now, while it is what was imported
        self.code: bytes | None = None  # if this process has compiled it

    def stored_code(self) -> bytes | None:
        return self.code or store.read(self.file_name)


def instruction(declaration: Callable[..., R]) -> Callable[..., R]:
    """A function without a body, for kernels to call. The compiler package has LLVM code under the same name."""
    INSTRUCTIONS.append(declaration)
    return declaration
