"""Groups work into batches of a bounded size."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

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


def end_to_end(tables: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    """Tables of arrays with the same columns, as one table."""
    names = tables[0] if tables else ()
    return {name: np.concatenate([table[name] for table in tables]) for name in names}
