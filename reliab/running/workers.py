"""Run many tasks side by side, in local processes or on Dask. One that fails does not stop the others."""

import contextlib
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent import futures
from dataclasses import dataclass
from typing import Any, TypeVar

import psutil

Task = TypeVar("Task")
Result = TypeVar("Result")

DEFAULT_TIMEOUT = 600.0  # seconds
GRACE = 60  # seconds for a worker to start, and to render what it has run
CONNECT_TIMEOUT = 15


@dataclass(frozen=True)
class Workers:
    """Where tasks run, and how long one may take."""

    jobs: int = 1
    scheduler: str | None = None
    timeout: float = DEFAULT_TIMEOUT

    def run(
        self, function: Callable[[Task], Result], tasks: Sequence[Task]
    ) -> Iterator[tuple[int, Result | Exception]]:
        """Yield (position, result or exception) as tasks finish. Both travel by value: no disk is shared."""
        if not tasks:
            return
        if not self.scheduler and min(self.jobs, len(tasks)) == 1:
            for position, task in enumerate(tasks):
                yield position, _attempt(function, task)
            return
        with _dask(self.scheduler) if self.scheduler else _processes(min(self.jobs, len(tasks))) as executor:
            pending = {executor.submit(_attempt, function, task): position for position, task in enumerate(tasks)}
            while pending:
                done, _ = futures.wait(pending, self.timeout + GRACE, futures.FIRST_COMPLETED)
                for future in done or list(pending):
                    outcome = _attempt(futures.Future.result, future) if done else TimeoutError("no worker answered")
                    yield pending.pop(future), outcome


def kill_tree(process: psutil.Process) -> None:
    for member in [*process.children(recursive=True), process]:
        with contextlib.suppress(psutil.Error):
            member.kill()


def _attempt(function: Callable[[Task], Result], task: Task) -> Result | Exception:
    try:
        return function(task)
    except Exception as error:
        return error


@contextlib.contextmanager
def _processes(count: int) -> Iterator[futures.Executor]:
    # Spawn is the one start method that every system has, and it is safe beside threads.
    pool = futures.ProcessPoolExecutor(count, multiprocessing.get_context("spawn"), _follow_parent)
    try:
        yield pool
    finally:
        for pid in list(pool._processes):  # a plain shutdown would wait for running tasks, even after Ctrl-C
            with contextlib.suppress(psutil.Error):
                kill_tree(psutil.Process(pid))
        pool.shutdown(cancel_futures=True)


def _follow_parent() -> None:
    """Leave Ctrl-C to the parent, and do not outlive it even if it is killed."""

    def watch(parent: Any) -> None:
        parent.join()
        kill_tree(psutil.Process(os.getpid()))

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, args=[multiprocessing.parent_process()], daemon=True).start()


@contextlib.contextmanager
def _dask(address: str) -> Iterator[futures.Executor]:
    try:
        from distributed import Client
    except ImportError:
        raise ValueError("a scheduler needs Dask: install this project with its `dask` extra") from None
    try:
        client = Client(address, timeout=CONNECT_TIMEOUT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ValueError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=GRACE)
        except TimeoutError:
            raise ValueError(f"the Dask scheduler at {address} has no workers") from None
        yield client.get_executor(pure=False)
