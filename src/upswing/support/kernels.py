"""The C kernels as Python functions: `kernels.add_rows(...)` calls the `KERNEL` of that name, and releases the GIL.

A kernel's signature gives the type and the axes of each array, as in `const double counts[areas][dates]`. A call
leaves out the `Size` parameters, and its arrays must agree on them. A `const` array is converted where that loses
nothing. The others are written to, so they must be right as they are.
"""

import ctypes
import re
import threading
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from upswing.support import compiler
from upswing.support.errors import UpswingError

_TYPES: dict[str, Any] = {
    "bool": ctypes.c_bool,
    "uint8_t": ctypes.c_uint8,
    "int16_t": ctypes.c_int16,
    "uint16_t": ctypes.c_uint16,
    "int32_t": ctypes.c_int32,
    "uint32_t": ctypes.c_uint32,
    "uint64_t": ctypes.c_uint64,
    "Int": ctypes.c_int64,
    "Size": ctypes.c_int64,
    "float": ctypes.c_float,
    "double": ctypes.c_double,
}
_LOADING = threading.Lock()


class _Parameter(NamedTuple):
    name: str
    type: str
    is_const: bool
    axes: list[tuple[str, int]]  # each a `Size` or nothing, and a number to add to it


def _parameter(declaration: str) -> _Parameter:
    *qualifiers, kind, name = declaration.partition("[")[0].split()
    axes = re.findall(r"\[(?:restrict )?([a-z_]*)(?: \+ )?(\d*)\]", declaration)
    if len(axes) != declaration.count("["):
        raise TypeError(f"Each axis of `{declaration}` must be a Size, a number or their sum.")
    return _Parameter(name, kind.replace("_Bool", "bool"), bool(qualifiers), [(size, int(n or 0)) for size, n in axes])


def _array(value: np.ndarray, parameter: _Parameter, sizes: dict[str, int]) -> np.ndarray:
    """`value` as the kernel takes it. The sizes that it is the first to give are added to `sizes`."""
    kind = np.dtype(_TYPES[parameter.type])
    if parameter.is_const:
        value = np.require(np.asarray(value).astype(kind, casting="safe", copy=False), requirements=["C", "ALIGNED"])
    elif value.dtype != kind or not value.flags.carray:
        raise TypeError(f"`{parameter.name}` must be a writable array of {kind} in C order.")
    if value.ndim != len(parameter.axes) or any(
        length < more or length - more != (sizes.setdefault(size, length - more) if size else 0)
        for length, (size, more) in zip(value.shape, parameter.axes, strict=True)
    ):
        raise ValueError(f"`{parameter.name}` has the shape {value.shape}, not {parameter.axes} with {sizes}.")
    return value


def bind(library: ctypes.CDLL, name: str) -> Callable[..., Any]:
    function = library[name]
    signature = ctypes.string_at(ctypes.addressof(ctypes.c_char.in_dll(library, f"{name}_signature"))).decode()
    result, *declarations = signature.split(",")
    parameters = [_parameter(declaration) for declaration in declarations if declaration.strip() != "void"]
    passed = [parameter for parameter in parameters if parameter.type != "Size"]
    function.restype = None if result == "void" else _TYPES[result]
    function.argtypes = [ctypes.c_void_p if parameter.axes else _TYPES[parameter.type] for parameter in parameters]

    def call(*arguments: Any) -> Any:
        sizes: dict[str, int] = {}
        values: dict[str, Any] = {
            parameter.name: _array(value, parameter, sizes) if parameter.axes else value
            for parameter, value in zip(passed, arguments, strict=True)
        } | sizes
        return function(*(values[each.name].ctypes.data if each.axes else values[each.name] for each in parameters))

    return call


@cache
def libraries() -> list[str]:
    """Those that this machine can run, the fastest last. Only a checkout whose C has changed needs a build."""
    paths = [compiler.LIBRARIES / name for name in compiler.library_names()]
    try:
        if not all(path.exists() for path in paths):
            compiler.build()
        best = bind(ctypes.CDLL(str(paths[0])), "instruction_set")()
    except OSError as error:
        raise UpswingError(f"Upswing's compiled part cannot be loaded: {error}. Install Upswing again.") from None
    return [str(path) for path in paths[: best + 1]]


@cache
def _kernel(name: str) -> Callable[..., Any]:
    with _LOADING:
        return bind(ctypes.CDLL(libraries()[-1]), name)


def __getattr__(name: str) -> Callable[..., Any]:
    if name.startswith("_"):  # Tools that inspect modules ask for such names.
        raise AttributeError(name)
    return _kernel(name)
