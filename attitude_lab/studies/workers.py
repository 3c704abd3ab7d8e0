"""Runs jobs on the local cores or on Dask, and hands the results back in order."""

import multiprocessing
import os
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from typing import Any, TypeVar

from attitude_control.errors import AttitudeError, InputError

T = TypeVar("T")
AHEAD = 4  # jobs handed out for each worker, so that none waits and memory stays flat
MOST_LOSSES = 3  # of workers in a row, before the job itself is taken to be the cause


def cores() -> int:
    """The cores that this process may use."""
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


class Workers:
    """A context in which `map` can be called. A job whose worker is lost is run again."""

    def __init__(self, count: int | None = None, scheduler: str | None = None) -> None:
        if count is not None and count < 1:
            raise InputError("--workers: must be at least 1")
        self.count, self._client = count or cores(), _connect(scheduler) if scheduler else None
        self._pool: ProcessPoolExecutor | None = None
        if self._client:
            self.count = max(1, len(self._client.nthreads()))

    def __enter__(self) -> "Workers":
        self._others = set(multiprocessing.active_children())  # the caller's own
        if self._client is None and self.count > 1:
            self._submit(int).result()  # forks now, before a progress bar has a thread
        return self

    def __exit__(self, *_: object) -> None:
        if self._client:
            self._client.close()
        if self._pool:
            self._pool.shutdown(wait=False, cancel_futures=True)
            for child in set(multiprocessing.active_children()) - self._others:
                child.kill()

    def _submit(self, function: Callable[..., Any], *arguments: Any) -> Any:
        if self._client:
            return self._client.submit(function, *arguments, pure=False)
        if self._pool is None:
            # A forked worker starts with the machine code that this process has loaded.
            method = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
            self._pool = ProcessPoolExecutor(self.count, method, _serve, (os.getpid(),))
        return self._pool.submit(function, *arguments)

    def map(self, function: Callable[[Any], T], jobs: Iterable[Any]) -> Iterator[T]:
        """The function's result for each job, in order."""
        if self._client is None and self.count == 1:
            yield from map(function, jobs)
            return
        waiting, losses = iter(jobs), 0
        out: deque[list[Any]] = deque()  # each job, and its future once it is submitted
        while True:
            while len(out) < AHEAD * self.count and (job := next(waiting, None)) is not None:
                out.append([job, None])
            if not out:
                return
            try:
                for entry in out:
                    entry[1] = entry[1] or self._submit(function, entry[0])
                result = out[0][1].result()
            except BrokenProcessPool:
                if (losses := losses + 1) > MOST_LOSSES:
                    raise AttitudeError("workers keep dying, perhaps for lack of memory") from None
                self._pool, out = None, deque([job, None] for job, _ in out)
                continue
            out.popleft()
            losses = 0
            yield result


def _serve(parent: int) -> None:
    """Leave interrupts to the parent, and end when it does."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=watch, daemon=True).start()


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask: install attitude_stack's extra `dask`") from None
    try:
        return Client(address, timeout=10)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"--scheduler: no Dask scheduler answers at {address}: {error}") from None
