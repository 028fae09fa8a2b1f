"""Time limits for calls that wait on another machine, and have no sure limit of their own."""

import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from queue import Empty, Full, Queue
from threading import Event, Thread
from typing import Any, TypeVar

T = TypeVar("T")
_TICK_S = 0.2
_END = object()


def in_time(items: Callable[[], Iterator[T]], silence_s: float, total_s: float) -> Iterator[T]:
    """The items, made in a thread that is left behind with a TimeoutError if one is overdue."""
    queue: Queue[Any] = Queue(maxsize=2)
    given_up = Event()

    def hand_over(item: object) -> bool:
        while not given_up.is_set():
            with suppress(Full):
                queue.put(item, timeout=_TICK_S)
                return True
        return False

    def make() -> None:
        try:
            all(map(hand_over, items()))
            hand_over(_END)
        except Exception as error:
            hand_over(error)

    Thread(target=make, daemon=True).start()
    deadline = time.monotonic() + total_s
    try:
        while (item := _next(queue, min(deadline, time.monotonic() + silence_s))) is not _END:
            if isinstance(item, Exception):
                raise item
            yield item
    finally:
        given_up.set()


def within(seconds: float, call: Callable[[], T]) -> T:
    """The call's result, or a TimeoutError."""
    (result,) = in_time(lambda: iter([call()]), seconds, seconds)
    return result


def _next(queue: Queue[Any], deadline: float) -> Any:
    while time.monotonic() < deadline:  # In short waits, so that Ctrl-C works on Windows.
        with suppress(Empty):
            return queue.get(timeout=_TICK_S)
    raise TimeoutError
