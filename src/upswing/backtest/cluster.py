"""Backtest dates on a Dask cluster."""

import logging
import uuid
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import Any, TypeVar

from distributed import Client, KilledWorker, WorkerPlugin, as_completed, get_worker
from distributed.client import FutureCancelledError

from upswing.data.panel import Panel
from upswing.support.errors import UpswingError

Task = TypeVar("Task")
Result = TypeVar("Result")
_CONNECT_SECONDS = 10


class _PanelHolder(WorkerPlugin):
    """As a plugin, the panel reaches each worker once, and also those that join or restart later."""

    def __init__(self, panel: Panel) -> None:
        self.panel = panel


def _on_worker(holder: str, work: Callable[[Panel, Any], Result], task: Any) -> Result:
    return work(get_worker().plugins[holder].panel, task)


def run_on_cluster(
    address: str, panel: Panel, work: Callable[[Panel, Task], Result], tasks: Sequence[Task]
) -> Iterator[tuple[Task, Result]]:
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise UpswingError(
            f"No Dask scheduler answers at {address} ({error}). Start one, or leave out --scheduler."
        ) from None
    holder = f"upswing-panel-{uuid.uuid4().hex}"
    try:
        client.register_plugin(_PanelHolder(panel), name=holder)
        if not client.nthreads():
            logging.getLogger("upswing").info("Waiting for a worker to join %s.", address)
        waiting = {client.submit(_on_worker, holder, work, task, pure=False): task for task in tasks}
        for future in as_completed(list(waiting), loop=client.loop):
            yield waiting.pop(future), future.result()
            future.release()
    except (KilledWorker, FutureCancelledError, OSError) as error:
        raise UpswingError(
            f"The cluster at {address} failed ({type(error).__name__}). The finished dates are kept: check the "
            "workers' "
            "memory and logs, and run the same command again."
        ) from None
    finally:
        if client.status == "running":
            with suppress(OSError, ValueError):
                client.unregister_worker_plugin(holder)
        client.close()
