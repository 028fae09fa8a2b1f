import math
from dataclasses import replace

import numpy as np
import pytest

from pipeline.methods.leak_search.drawing import draw


def test_distances_run_centre_to_centre_and_through_valves(street):
    found = street(100, 200, 0, 50).distances_m(np.array([0]))
    assert found[0] == pytest.approx([0, 150, 250, 275])


def test_of_parallel_pipes_the_shorter_counts(street):
    ends = np.array([[0, 1], [1, 2], [2, 1], [2, 3]])
    network = replace(street(100, 900, 200, 100), ends=ends)
    assert network.distances_m(np.array([0]))[0, 3] == 300


def test_with_no_coordinates_a_street_is_sketched_in_order(street):
    drawing = draw(street(100, 100, 100, 100), {}, {})
    assert drawing.is_schematic
    assert np.all(np.diff([math.dist(drawing.nodes[0], point) for point in drawing.nodes]) > 0)
