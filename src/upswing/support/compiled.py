"""How kernels are compiled and spread over threads.

What comes from `numba.core` is private to Numba. Without it kernels are slower, and give the same results.
"""

import logging
import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])
Item = TypeVar("Item")
Result = TypeVar("Result")

_GONE = (ImportError, AttributeError, TypeError, ValueError)  # how a private name fails once it has moved or changed


def _reference_counting(wanted: bool) -> dict[str, bool]:
    """The option, if this Numba has it. An unknown one would be refused only when a kernel is first called."""
    with suppress(*_GONE):
        from numba.core.cpu import CPUTargetOptions

        if hasattr(CPUTargetOptions, "_nrt"):
            return {"_nrt": wanted}
    return {}


def _compile(function: Function, **options: Any) -> Function:
    options |= {"nogil": True, "error_model": "numpy"}
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # Neither the package's folder nor the user's cache folder can be written.
        return cast(Function, numba.njit(**options)(function))


def kernel(function: Function) -> Function:
    """Compile on first use, keep the result on disk, and release the GIL."""
    return _compile(function, **_reference_counting(True))


def inner_kernel(function: Function) -> Function:
    """A kernel that allocates nothing, and so can skip the atomic reference counts of its arrays."""
    return _compile(function, **_reference_counting(False))


def step_kernel(function: Function) -> Function:
    """An inner kernel that names one step of a hot loop. It is compiled once, and costs its callers no call."""
    return _compile(function, forceinline=True, **_reference_counting(False))


def inlined(function: Function) -> Function:
    """A helper that is pasted into its callers, as one that returns a view of an array must be."""
    return _compile(function, inline="always")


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


def start_compiler() -> None:
    """Numba's set-up, which the first kernel would otherwise wait for."""
    with suppress(*_GONE):
        from numba.core.registry import cpu_target

        cpu_target.target_context.refresh()


def thread_count(threads: int | None) -> int:
    """`threads`, or every core that this process may use."""
    if threads:
        return threads
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def in_threads(work: Callable[[Item], Result], items: Iterable[Item], threads: int | None) -> list[Result]:
    """`work` on each item, in order. Items should be short, since Ctrl-C waits for the running ones."""
    if thread_count(threads) == 1:
        return [work(item) for item in items]
    pool = ThreadPoolExecutor(thread_count(threads))
    try:
        return list(pool.map(work, items))
    finally:
        pool.shutdown(cancel_futures=True)


def spans(length: int, size: int) -> list[slice]:
    """Consecutive slices of at most `size` that cover `length`; one empty slice if there is nothing."""
    return [slice(start, min(start + size, length)) for start in range(0, max(length, 1), size)]
