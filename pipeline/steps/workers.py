"""Spreads work over this machine's cores, once there is enough of it to pay for starting them."""

import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import TYPE_CHECKING

from pipeline.errors import NightflowError
from pipeline.message import msg
from pipeline.steps.context import Item, Result, Spread
from pipeline.steps.tuning import tune_process

if TYPE_CHECKING:
    from concurrent.futures import Executor, Future

LEAST_ITEMS = 8
MOST_DEFAULT_WORKERS = 4
# Enough to keep the workers busy while the store is loaded from or saved to.
ITEMS_AHEAD_PER_WORKER = 5


@contextmanager
def local_workers(workers: int | None) -> Iterator[Spread]:
    """The processes start at the first large job, and end with the block."""
    size = workers or min(_usable_cores(), MOST_DEFAULT_WORKERS)
    with ExitStack() as stack:

        @cache
        def pool() -> "Executor":
            from concurrent.futures import ProcessPoolExecutor
            from multiprocessing import get_context

            executor = ProcessPoolExecutor(size, get_context("spawn"), _prepare_worker)
            stack.callback(executor.shutdown, cancel_futures=True)
            return executor

        def spread(
            function: Callable[[Item], Result], items: Iterable[Item], count: int
        ) -> Iterator[Result]:
            if size == 1 or count < LEAST_ITEMS:
                return map(function, items)
            return _in_order(pool(), function, items, size * ITEMS_AHEAD_PER_WORKER)

        yield spread


def _in_order(
    executor: "Executor", function: Callable[[Item], Result], items: Iterable[Item], ahead: int
) -> Iterator[Result]:
    """As `Executor.map`, which would draw every item into memory at once."""
    from concurrent.futures import BrokenExecutor

    pending: deque[Future[Result]] = deque()
    try:
        for item in items:
            pending.append(executor.submit(function, item))
            if len(pending) > ahead:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    except BrokenExecutor:
        raise NightflowError(
            msg(
                "A worker process died, perhaps for lack of memory, and nothing was "
                "changed. Try again with workers = 1 under [store]."
            )
        ) from None


def _usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _prepare_worker() -> None:
    for variable in ("POLARS_MAX_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
        os.environ[variable] = "1"
    follow_parent()
    tune_process()


def follow_parent() -> None:
    """In a child process: leave Ctrl-C to the parent, and end with it, however it ends."""
    from multiprocessing import parent_process

    if not (parent := parent_process()):
        return

    def exit_with_parent() -> None:
        parent.join()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=exit_with_parent, daemon=True).start()
