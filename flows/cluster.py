"""Spreads the reading of files and the fitting of sectors over a Dask cluster.

Workers get bytes and arrays, and give back results. Only the run itself touches the project.
"""

import traceback
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import partial
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

import pipeline
from pipeline import __version__
from pipeline.errors import InputError, NightflowError
from pipeline.message import msg
from pipeline.project.settings.operation import Dask
from pipeline.steps.context import Item, Result, Spread

if TYPE_CHECKING:
    from distributed import Future

ITEMS_AHEAD_PER_THREAD = 2
REMEDY = " " + msg("Or remove scheduler under [dask], to work on this machine alone.")


class ClusterError(NightflowError):
    """The scheduler or its workers are away. Trying later may succeed."""


@contextmanager
def cluster_spread(settings: Dask) -> Iterator[Spread]:
    if not find_spec("prefect_dask"):
        raise InputError(
            msg('Dask is not installed. Install it with: pip install "nightflow[dask]".') + REMEDY
        )
    import dask.config
    from prefect_dask.task_runners import DaskTaskRunner

    with ExitStack() as stack:
        # A task carries a whole export by design, which Dask would warn of.
        stack.enter_context(
            dask.config.set({"distributed.admin.large-graph-warning-threshold": "2GB"})
        )

        def connect() -> Any:
            options = {"timeout": settings.timeout_seconds}
            runner = DaskTaskRunner(address=settings.scheduler, client_kwargs=options)
            try:
                return stack.enter_context(runner).client
            except (OSError, ValueError):
                raise ClusterError(
                    msg(
                        "No Dask scheduler answers at {scheduler}. Start it.",
                        scheduler=settings.scheduler,
                    )
                    + REMEDY
                ) from None

        cluster = _Cluster(connect, connect(), settings)
        cluster.wait_for_a_worker()
        yield cluster.spread


@dataclass(frozen=True)
class _Raised:
    """A fault of the work itself, handed back as a value to tell it from one of the cluster."""

    error: Exception


@dataclass
class _Cluster:
    connect: Callable[[], Any]
    client: Any
    """A `distributed.Client`, which is only partly typed."""
    settings: Dask
    is_lost: bool = False

    def spread(
        self, function: Callable[[Item], Result], items: Iterable[Item], count: int
    ) -> Iterator[Result]:
        """Plain functions and not Prefect tasks, since workers cannot reach a loopback server."""
        if self.is_lost:  # The step is being tried again.
            self.client, self.is_lost = self.connect(), False
        pending: deque[Future[Result | _Raised]] = deque()
        with self._faults_as_sentences():
            ahead = ITEMS_AHEAD_PER_THREAD * max(sum(self.client.nthreads().values()), 1)
        for item in items:
            with self._faults_as_sentences():
                # Bound first, or Dask would search the item for keys and tasks of its own.
                pending.append(
                    self.client.submit(_call, partial(function, item), __version__, pure=False)
                )
            if len(pending) > ahead:
                yield self._result(pending.popleft())
        while pending:
            yield self._result(pending.popleft())

    def wait_for_a_worker(self) -> None:
        try:
            self.client.wait_for_workers(1, timeout=self.settings.timeout_seconds)
        except TimeoutError:
            raise ClusterError(
                msg(
                    "The Dask scheduler at {scheduler} has no workers. Start one with: "
                    "dask worker {scheduler}.",
                    scheduler=self.settings.scheduler,
                )
                + REMEDY
            ) from None

    def _result(self, future: "Future[Result | _Raised]") -> Result:
        """Dask would wait for ever on a cluster that has lost its last worker."""
        while True:
            with self._faults_as_sentences():
                try:
                    result = future.result(self.settings.timeout_seconds)
                except TimeoutError:
                    self.wait_for_a_worker()
                    continue
            if isinstance(result, _Raised):
                raise result.error
            return result

    @contextmanager
    def _faults_as_sentences(self) -> Iterator[None]:
        from concurrent.futures import CancelledError

        from distributed import KilledWorker
        from distributed.client import ClosedClientError

        try:
            yield
        except KilledWorker:
            raise NightflowError(
                msg(
                    "Dask workers died on the same piece of work, perhaps for lack of "
                    "memory, and nothing was changed. Give them more."
                )
                + REMEDY
            ) from None
        except (CancelledError, ClosedClientError, OSError):
            self.is_lost = True
            raise ClusterError(
                msg(
                    "The Dask scheduler at {scheduler} was lost, and nothing was "
                    "changed. Start it again.",
                    scheduler=self.settings.scheduler,
                )
                + REMEDY
            ) from None


def _call(work: Callable[[], Result], version: str) -> Result | _Raised:
    """Each task checks its worker, which may have joined late and could give other results."""
    try:
        if version != pipeline.__version__:
            raise InputError(
                msg(
                    "A Dask worker has nightflow {found}. Install nightflow {wanted} "
                    "on every worker.",
                    found=pipeline.__version__,
                    wanted=version,
                )
                + REMEDY
            )
        return work()
    except Exception as error:
        error.add_note(f"On the Dask worker:\n{traceback.format_exc()}")
        return _Raised(error)
