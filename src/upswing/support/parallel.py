"""Work in pieces, and on threads."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")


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
