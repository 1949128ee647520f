"""Stored machine code as a built-in function of Python.

Importing LLVM would take longer than a small solve. So on Linux for x86-64 the code is stored as an image that is
linked already, and needs only a few addresses filled in. Elsewhere it is an object file, which LLVM loads.
"""

import ctypes
import functools
import marshal
import mmap
import os
import threading
from collections.abc import Callable
from typing import Any

import numpy as np

from agppa_kernels.runtime.signatures import dtypes, parameters

ENTRY = "entry"  # the name of the one function that a kernel's code exports
FAST_CALL = 0x80  # METH_FASTCALL: the arguments come as a C array

_llvm_lock = threading.Lock()
_python = ctypes.PyDLL(None) if os.name == "posix" else ctypes.pythonapi


class _MethodDefinition(ctypes.Structure):
    """PyMethodDef"""

    _fields_ = (("name", ctypes.c_char_p), ("code", ctypes.c_void_p), ("flags", ctypes.c_int), ("doc", ctypes.c_char_p))


_new_function = ctypes.PYFUNCTYPE(ctypes.py_object, ctypes.c_void_p, ctypes.py_object, ctypes.c_void_p)(
    ("PyCFunction_NewEx", _python)
)


def function_of(code: bytes, source: Callable[..., Any]) -> Callable[..., Any]:
    """The function that ``code`` was compiled from ``source`` for."""
    stored = marshal.loads(code)
    address = _load_object(stored) if isinstance(stored, bytes) else _load_image(*stored)
    definition = _MethodDefinition(source.__name__.encode(), address, FAST_CALL, None)
    _keep(definition)
    return _new_function(ctypes.addressof(definition), constants_of(source), None)


def constants_of(source: Callable[..., Any]) -> tuple[object, ...]:
    """The Python objects that a kernel's code refers to, by their places in this tuple."""
    own = (dtype for hint in parameters(source).values() for dtype in dtypes(hint))
    return (np.ndarray, TypeError, IndexError, *own)


@functools.cache
def address_of(symbol: str) -> int:
    """Of a function of Python or of the C library. Raises an AttributeError if there is none."""
    return ctypes.c_void_p.from_buffer(_python[symbol]).value or 0


def _load_image(image: bytes, entry: int, slots: list[tuple[int, str, int]]) -> int:
    """Each slot is a place in the image for the address of a symbol, or of the image if it has none, plus a number."""
    memory = mmap.mmap(-1, len(image), mmap.MAP_PRIVATE)
    memory.write(image)
    base = ctypes.addressof(ctypes.c_char.from_buffer(memory))
    for place, symbol, added in slots:
        memory[place : place + 8] = ((address_of(symbol) if symbol else base) + added).to_bytes(8, "little")
    if _python.mprotect(ctypes.c_void_p(base), ctypes.c_size_t(len(image)), mmap.PROT_READ | mmap.PROT_EXEC):
        raise OSError("this system does not let agppa run its machine code: mprotect was refused")
    _keep(memory)
    return base + entry


def _load_object(content: bytes) -> int:
    import llvmlite.binding as llvm

    with _llvm_lock:
        llvm.initialize_native_target()
        llvm.initialize_native_asmprinter()
        machine = llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(jit=True)
        engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
        engine.add_object_file(llvm.ObjectFileRef.from_data(content))
        engine.finalize_object()
        _keep(engine)
        return engine.get_function_address(ENTRY)


def _keep(thing: object) -> None:
    """Code is never unloaded, not even when Python ends, as a thread may be running it."""
    _python.Py_IncRef(ctypes.py_object(thing))
