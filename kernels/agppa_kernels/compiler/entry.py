"""The LLVM code that Python calls: it checks and unpacks the arguments, and runs the kernel without the GIL.

It stands in for numba's dispatcher, and uses only Python's C API and the public fields of a NumPy array. In numba's
calling convention a function takes a place for its result, a place for an exception, and then its arguments with all
tuples and arrays flattened. It returns a status.
"""

import itertools
import typing
from collections.abc import Callable
from typing import Any

import numpy as np

from agppa_kernels.runtime.arrays import Repeatable, Starts
from agppa_kernels.runtime.native import ENTRY
from agppa_kernels.runtime.signatures import SCALARS, array_of, fields, parameters

ARRAY_TYPE, TYPE_ERROR, INDEX_ERROR, FIRST_DTYPE = range(4)  # places in ``native.constants_of``
CONTIGUOUS, ALIGNED, WRITABLE = 0x1, 0x100, 0x400  # NumPy's flags
USABLE = CONTIGUOUS | ALIGNED | WRITABLE
RETURNED_NONE = -2  # a status that means success, as 0 does
LLVM_TYPES = {float: "double", int: "i64", bool: "i8"}
HEADER = object.__basicsize__  # of a Python object; it ends with the object's type

# %array is PyArrayObject: the header, data, nd, dimensions, strides, base, descr and flags.
COMMON = f"""
%array = type {{ [{HEADER // 8 - 1} x i64], ptr, ptr, i32, ptr, ptr, ptr, ptr, i32 }}
@no_value = private constant double 0.0
declare ptr @PyTuple_GetItem(ptr, i64)
declare i32 @PyType_IsSubtype(ptr, ptr)
declare i32 @PyObject_RichCompareBool(ptr, ptr, i32)
declare i32 @PyObject_IsTrue(ptr)
declare double @PyFloat_AsDouble(ptr)
declare ptr @PyNumber_Long(ptr)
declare i64 @PyLong_AsUnsignedLongLongMask(ptr)
declare void @Py_DecRef(ptr)
declare ptr @PyBool_FromLong(i64)
declare ptr @Py_BuildValue(ptr, ...)
declare ptr @PyErr_Occurred()
declare void @PyErr_SetString(ptr, ptr)
declare ptr @PyEval_SaveThread()
declare void @PyEval_RestoreThread(ptr)

define internal i1 @is_array(ptr %object, ptr %constants, i64 %place, i32 %dimensions, i32 %needed) noinline {{
  %ndarray = call ptr @PyTuple_GetItem(ptr %constants, i64 {ARRAY_TYPE})
  %at_type = getelementptr %array, ptr %object, i32 0, i32 1
  %type = load ptr, ptr %at_type
  %is_subtype = call i32 @PyType_IsSubtype(ptr %type, ptr %ndarray)
  %is_other = icmp eq i32 %is_subtype, 0
  br i1 %is_other, label %other, label %array
other:
  ret i1 false
array:
  %at_nd = getelementptr %array, ptr %object, i32 0, i32 3
  %at_dtype = getelementptr %array, ptr %object, i32 0, i32 7
  %at_flags = getelementptr %array, ptr %object, i32 0, i32 8
  %nd = load i32, ptr %at_nd
  %dtype = load ptr, ptr %at_dtype
  %flags = load i32, ptr %at_flags
  %wanted = call ptr @PyTuple_GetItem(ptr %constants, i64 %place)
  %equal = call i32 @PyObject_RichCompareBool(ptr %dtype, ptr %wanted, i32 2)
  %usable = and i32 %flags, %needed
  %dtype_fits = icmp eq i32 %equal, 1
  %nd_fits = icmp eq i32 %nd, %dimensions
  %flags_fit = icmp eq i32 %usable, %needed
  %both = and i1 %dtype_fits, %nd_fits
  %all = and i1 %both, %flags_fit
  ret i1 %all
}}

define internal i64 @as_int(ptr %object) noinline {{
  %number = call ptr @PyNumber_Long(ptr %object)
  %failed = icmp eq ptr %number, null
  br i1 %failed, label %no, label %yes
no:
  ret i64 0
yes:
  %value = call i64 @PyLong_AsUnsignedLongLongMask(ptr %number)
  call void @Py_DecRef(ptr %number)
  ret i64 %value
}}

define internal i8 @as_bool(ptr %object) {{
  %truth = call i32 @PyObject_IsTrue(ptr %object)
  %value = trunc i32 %truth to i8
  ret i8 %value
}}

define internal ptr @fail(ptr %constants, i64 %place, ptr %message) noinline cold {{
  %kind = call ptr @PyTuple_GetItem(ptr %constants, i64 %place)
  call void @PyErr_SetString(ptr %kind, ptr %message)
  ret ptr null
}}
"""
CONVERTERS = {float: "PyFloat_AsDouble", int: "as_int", bool: "as_bool"}


def entry_code(source: Callable[..., Any], symbol: str, expected: list[str]) -> str:
    """A module that defines ENTRY, for the kernel ``symbol`` whose parameters have the ``expected`` LLVM types."""
    entry, own = _Entry(source.__name__), parameters(source)
    entry.require(entry.value(f"icmp eq i64 %count, {len(own)}"), f"takes {len(own)} arguments")
    arguments = ["ptr %result", "ptr %exception"]
    for place, (name, hint) in enumerate(own.items()):
        slot = entry.value(f"getelementptr ptr, ptr %arguments, i64 {place}")
        arguments += entry.unpack(entry.value(f"load ptr, ptr {slot}"), hint, name)
    kinds = [argument.split()[0] for argument in arguments]
    if kinds != expected:
        raise RuntimeError(f"this version of numba passes the arguments of {source.__name__} in an unknown way")
    entry.run(f'call i32 @"{symbol}"({", ".join(arguments)})')
    layout = entry.return_result(source.__annotations__["return"])
    opening = (
        f'declare i32 @"{symbol}"({", ".join(kinds)})',
        f"define ptr @{ENTRY}(ptr %constants, ptr %arguments, i64 %count) {{",
        f"%result = alloca {{ {layout}, ptr }}",  # None is returned as a pointer
        "%exception = alloca ptr",
    )
    return "\n".join((COMMON, *entry.texts, *opening, *entry.lines, "}"))


class _Entry:
    """The body of ENTRY, written line by line."""

    def __init__(self, name: str) -> None:
        self._name, self._numbers, self._dtypes = name, itertools.count(), itertools.count(FIRST_DTYPE)
        self.lines: list[str] = []
        self.texts: list[str] = []

    def value(self, instruction: str) -> str:
        self.lines.append(f"{(name := f'%v{next(self._numbers)}')} = {instruction}")
        return name

    def text(self, content: str) -> str:
        name = f"@text{len(self.texts)}"
        self.texts.append(f'{name} = private constant [{len(content) + 1} x i8] c"{content}\\00"')
        return name

    def require(self, condition: str, complaint: str, error: int = TYPE_ERROR) -> None:
        number, message = next(self._numbers), self.text(f"the kernel {self._name} {complaint}")
        self.lines += [f"br i1 {condition}, label %good{number}, label %bad{number}", f"bad{number}:"]
        failure = self.value(f"call ptr @fail(ptr %constants, i64 {error}, ptr {message})")
        self.lines += [f"ret ptr {failure}", f"good{number}:"]

    def unpack(self, item: str, hint: Any, name: str) -> list[str]:
        """The typed values that stand for the Python object ``item`` in numba's calling convention."""
        if hint in SCALARS:
            number = self.value(f"call {LLVM_TYPES[hint]} @{CONVERTERS[hint]}(ptr {item})")
            error = self.value("call ptr @PyErr_Occurred()")
            self.require(self.value(f"icmp eq ptr {error}, null"), f"needs a number as {name}")
            return [f"{LLVM_TYPES[hint]} {number}"]
        if hint == Starts:
            return self._unpack_starts(item, name)
        if hint == Repeatable:
            return self._unpack_repeatable(item, name)
        if (own := fields(hint)) is None:
            return self._unpack_array(item, name, *array_of(hint))
        values = []
        for place, (field, field_hint) in enumerate(own.items()):
            part = self.value(f"call ptr @PyTuple_GetItem(ptr {item}, i64 {place})")
            self.require(self.value(f"icmp ne ptr {part}, null"), f"needs a {hint.__name__} as {name}")
            values += self.unpack(part, field_hint, f"{name}.{field}")
        return values

    def _unpack_array(self, item: str, name: str, dtype: np.dtype, dimensions: int) -> list[str]:
        """Two owners, which nothing uses here; then the size, the item size, the data, the shape and the strides."""
        fits = self._has_next_dtype(item, dimensions, USABLE)
        self.require(fits, f"needs a writable, contiguous {dimensions}-D array of {dtype.name} as {name}")
        data, extents = (self._field("%array", item, place, "ptr") for place in (2, 4))
        shape = [self._field(f"[{dimensions} x i64]", extents, axis, "i64") for axis in range(dimensions)]
        size, strides = "1", list[str]()
        for extent in reversed(shape):
            strides.insert(0, self.value(f"mul i64 {size}, {dtype.itemsize}"))
            size = self.value(f"mul i64 {size}, {extent}")
        numbers = [f"i64 {number}" for number in (*shape, *strides)]
        return ["ptr null", "ptr null", f"i64 {size}", f"i64 {dtype.itemsize}", f"ptr {data}", *numbers]

    def _unpack_starts(self, item: str, name: str) -> list[str]:
        """The members of its type in ``layouts``."""
        is_narrow, is_wide = (self._has_next_dtype(item, 1, USABLE) for _ in range(2))
        fits = self.value(f"or i1 {is_narrow}, {is_wide}")
        self.require(fits, f"needs a writable, contiguous vector of uint32 or int64 as {name}")
        size, data = self._size_and_data(item)
        return [f"i64 {size}", f"ptr {data}", "i64 " + self.value(f"zext i1 {is_wide} to i64")]

    def _unpack_repeatable(self, item: str, name: str) -> list[str]:
        """Likewise. An empty array counts as contiguous, so its first entry is never read."""
        complaint = f"needs a vector of float64, either contiguous or broadcast, as {name}"
        self.require(self._has_next_dtype(item, 1, ALIGNED), complaint)
        size, data = self._size_and_data(item)
        flag = self.value(f"and i32 {self._field('%array', item, 8, 'i32')}, {CONTIGUOUS}")
        repeats = self.value(f"icmp eq i32 {flag}, 0")
        stride = self.value(f"load i64, ptr {self._field('%array', item, 5, 'ptr')}")
        is_still = self.value(f"icmp eq i64 {stride}, 0")
        self.require(self.value(f"select i1 {repeats}, i1 {is_still}, i1 true"), complaint)
        value = self.value("load double, ptr " + self.value(f"select i1 {repeats}, ptr {data}, ptr @no_value"))
        return [f"i64 {size}", f"ptr {data}", "i64 " + self.value(f"zext i1 {repeats} to i64"), f"double {value}"]

    def _has_next_dtype(self, item: str, dimensions: int, flags: int) -> str:
        wanted = f"i64 {next(self._dtypes)}, i32 {dimensions}, i32 {flags}"
        return self.value(f"call i1 @is_array(ptr {item}, ptr %constants, {wanted})")

    def _size_and_data(self, item: str) -> tuple[str, str]:
        data, extents = (self._field("%array", item, place, "ptr") for place in (2, 4))
        return self.value(f"load i64, ptr {extents}"), data

    def _field(self, layout: str, address: str, place: int, kind: str) -> str:
        field = self.value(f"getelementptr {layout}, ptr {address}, i32 0, i32 {place}")
        return self.value(f"load {kind}, ptr {field}")

    def run(self, call: str) -> None:
        thread = self.value("call ptr @PyEval_SaveThread()")
        status = self.value(call)
        self.lines.append(f"call void @PyEval_RestoreThread(ptr {thread})")
        returned = [self.value(f"icmp eq i32 {status}, {success}") for success in (0, RETURNED_NONE)]
        self.require(self.value(f"or i1 {', '.join(returned)}"), "left the bounds of an array", INDEX_ERROR)

    def return_result(self, hint: Any) -> str:
        """For None, a scalar, or a tuple of two or more scalars. Returns the LLVM type of the place for the result."""
        hints = typing.get_args(hint) or (() if hint is None else (hint,))
        layout = "{" + ", ".join(LLVM_TYPES[each] for each in hints) + "}"
        values = ["ptr " + self.text("".join({float: "d", int: "L", bool: "N"}[each] for each in hints))]
        for place, each in enumerate(hints):
            value = f"{LLVM_TYPES[each]} {self._field(layout, '%result', place, LLVM_TYPES[each])}"
            if each is bool:
                value = "ptr " + self.value(f"call ptr @PyBool_FromLong(i64 {self.value(f'zext {value} to i64')})")
            values.append(value)
        result = self.value(f"call ptr (ptr, ...) @Py_BuildValue({', '.join(values)})")
        self.lines.append(f"ret ptr {result}")
        return layout
