"""Groups work into batches of a bounded size."""

from collections.abc import Callable, Iterable, Iterator

from pipeline.steps.context import Item


def batches_of(
    items: Iterable[Item], size_of: Callable[[Item], float], full_size: float, most_items: int
) -> Iterator[list[Item]]:
    """A batch ends with the item that brings it to `full_size`, or to `most_items`."""
    batch: list[Item] = []
    size = 0.0
    for item in items:
        batch.append(item)
        size += size_of(item)
        if size >= full_size or len(batch) == most_items:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch
