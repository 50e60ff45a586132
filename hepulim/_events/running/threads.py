"""Threads that a stalled server cannot hold on to."""

import queue
import threading
from collections.abc import Callable
from concurrent import futures
from typing import Any

_GRACE_SECONDS = 1.0


class DaemonThreads(futures.Executor):
    """Python joins the threads of a ThreadPoolExecutor at its exit, however long they wait."""

    def __init__(self, size: int) -> None:
        self._calls: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._is_closed = False
        self._threads = [threading.Thread(target=self._work, daemon=True) for _ in range(size)]
        for thread in self._threads:
            thread.start()

    def submit(self, task: Callable[..., Any], /, *arguments: Any, **options: Any) -> Any:
        future = futures.Future[Any]()
        self._calls.put((future, lambda: task(*arguments, **options)))
        return future

    def _work(self) -> None:
        while (item := self._calls.get()) and not self._is_closed:
            future, call = item
            if future.set_running_or_notify_cancel():
                try:
                    future.set_result(call())
                except BaseException as error:  # noqa: BLE001 (it is raised where it is awaited)
                    future.set_exception(error)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """Drops the calls that have not begun, and leaves behind those that take long."""
        self._is_closed = True
        for _ in self._threads:
            self._calls.put(None)
        for thread in self._threads:
            thread.join(_GRACE_SECONDS / len(self._threads))
