import numpy as np
import pytest

from pipeline.methods.leak_search.network import Network


@pytest.fixture(scope="session")
def street():
    """Makes a network of pipes end to end, from a reservoir. A length of zero is a valve."""

    def make(*lengths_m):
        count = len(lengths_m)
        return Network(
            nodes=tuple(f"n{number}" for number in range(count + 1)),
            is_junction=np.arange(count + 1) > 0,
            elevation_m=np.zeros(count + 1),
            links=tuple(f"p{number}" for number in range(count)),
            ends=np.column_stack([np.arange(count), np.arange(count) + 1]),
            length_m=np.array(lengths_m, dtype=float),
            diameter_mm=np.full(count, 100.0),
        )

    return make
