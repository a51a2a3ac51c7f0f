"""Work in pieces, and on threads."""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, TypeVar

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


@contextmanager
def side_by_side(at_once: int, advance: Callable[[int], None]) -> Iterator[Callable[..., Future[Any]]]:
    """Gives a function that starts a job, and waits for all at the end. `advance` is told of each that is done."""
    pool, jobs = ThreadPoolExecutor(at_once), []

    def start(work: Callable[..., Any], *arguments: Any) -> Future[Any]:
        jobs.append(pool.submit(work, *arguments))
        return jobs[-1]

    try:
        yield start
        for job in jobs:
            job.result()
            advance(1)
    finally:
        pool.shutdown(cancel_futures=True)


def spans(length: int, size: int) -> list[slice]:
    """Consecutive slices of at most `size` that cover `length`; one empty slice if there is nothing."""
    return [slice(start, min(start + size, length)) for start in range(0, max(length, 1), size)]
