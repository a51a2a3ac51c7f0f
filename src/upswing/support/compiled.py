"""How kernels are compiled and loaded.

What comes from `numba.core` is private to Numba. Without it kernels are slower, and give the same results.
"""

import logging
import pickle
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

_GONE = (ImportError, AttributeError, TypeError, ValueError)  # how a private name fails once it has moved or changed
_CHECKED_NUMBAS = [(0, 68)]  # A wrong shortcut in loading would crash, not raise, so other releases go without it.


def _reference_counting(wanted: bool) -> dict[str, bool]:
    """The option, if this Numba has it. An unknown one would be refused only when a kernel is first called."""
    with suppress(*_GONE):
        from numba.core.cpu import CPUTargetOptions

        if hasattr(CPUTargetOptions, "_nrt"):
            return {"_nrt": wanted}
    return {}


def _options(counts_references: bool) -> dict[str, Any]:
    return {"error_model": "numpy", "no_cfunc_wrapper": True, **_reference_counting(counts_references)}


def _load_without_the_compiler(compiled: Any) -> None:
    """Numba sets up its whole compiler, for most of a second, even to load a kernel that needs only its runtime."""
    from numba.core.runtime import rtsys

    cache, initialize = compiled._cache, rtsys.initialize
    load, guard = cache._load_overload, cache._guard_against_spurious_io_errors

    def load_overload(signature: Any, context: Any) -> Any:
        initialize(context)
        with guard():
            return load(signature, context)

    cache.load_overload = load_overload


def _forget_unreadable(compiled: Any) -> None:
    """An earlier release's stored kernel can name a class that is gone, and Numba would fail on it at every run."""
    cache = compiled._cache
    load, flush = cache.load_overload, cache.flush

    def load_overload(signature: Any, context: Any) -> Any:
        try:
            return load(signature, context)
        except (*_GONE, EOFError, pickle.UnpicklingError):
            flush()
            return None

    cache.load_overload = load_overload


def _compile(function: Function, **options: Any) -> Function:
    try:
        compiled = numba.njit(cache=True, nogil=True, **options)(function)
    except RuntimeError:  # Neither the package's folder nor the user's cache folder can be written.
        return cast(Function, numba.njit(nogil=True, **options)(function))
    if numba.version_info.short in _CHECKED_NUMBAS:
        with suppress(*_GONE):
            _load_without_the_compiler(compiled)
    with suppress(*_GONE):
        _forget_unreadable(compiled)
    return cast(Function, compiled)


def kernel(function: Function) -> Function:
    """Compile on first use, keep the result on disk, and release the GIL."""
    return _compile(function, **_options(True))


def lean_kernel(function: Function) -> Function:
    """A kernel that allocates nothing. It compiles sooner, and skips the atomic reference counts of its arrays."""
    return _compile(function, **_options(False))


def inner_kernel(function: Function) -> Function:
    """A helper that allocates nothing. It is compiled for the kernels that call it, and stays plain for Python."""
    return cast(Function, register_jitable(**_options(False))(function))


def step_kernel(function: Function) -> Function:
    """An inner kernel that names one step of a hot loop, and costs its callers no call."""
    return cast(Function, register_jitable(forceinline=True, **_options(False))(function))


def inlined(function: Function) -> Function:
    """A helper that is pasted into its callers, as one that returns a view of an array must be."""
    return cast(Function, numba.njit(inline="always", error_model="numpy")(function))


def _announce_compiling() -> None:
    from numba.core import event

    class Notice(event.Listener):
        given = False

        def on_start(self, started: Any) -> None:
            with suppress(KeyError, *_GONE):
                if not self.given and started.data["dispatcher"].py_func.__module__.startswith("upswing"):
                    self.given = True
                    logging.getLogger("upswing").info("Compiling for this machine; later runs start at once.")

        def on_end(self, ended: Any) -> None:
            pass

    event.register("numba:compile", Notice())


with suppress(*_GONE):
    _announce_compiling()


def start_runtime() -> None:
    """Numba's set-up, which the first kernel would otherwise wait for."""
    with suppress(*_GONE):
        from numba.core.registry import cpu_target
        from numba.core.runtime import rtsys

        if numba.version_info.short in _CHECKED_NUMBAS:
            rtsys.initialize(cpu_target.target_context)
        else:
            cpu_target.target_context.refresh()
