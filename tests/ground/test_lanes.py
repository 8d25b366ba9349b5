import numpy as np
import pytest
import shapely

from wfdesigner.ground.lanes import side_by_side


def drawn(*routes, spacing_m=4):
    lanes = side_by_side([np.array(route, dtype=float) for route in routes])
    return [shapely.LineString(lanes.points(spacing_m)[lanes.route == number]) for number in range(len(routes))]


def test_routes_in_one_trench_lie_a_spacing_apart_whichever_way_they_run():
    bent = [(0, 0), (100, 0), (100, 100)]
    lines = drawn(bent, bent[::-1], [(0, 0), (30, 0), (100, 0), (100, 100)])
    assert [lines[0].distance(lines[1]), lines[1].distance(lines[2]), lines[0].distance(lines[2])] == pytest.approx(
        [4, 4, 8]
    )
    assert lines[1].equals(shapely.LineString(bent))


def test_a_route_is_set_aside_only_where_it_shares():
    long, short, alone = drawn([(0, 0), (300, 0)], [(100, 50), (100, 0), (200, 0)], [(150, -50), (150, 50)])
    assert list(long.coords) == [(0, 0), (100, 0), (100, -2), (200, -2), (200, 0), (300, 0)]
    assert list(short.coords) == [(100, 50), (100, 0), (100, 2), (200, 2)]
    assert list(alone.coords) == [(150, -50), (150, 50)]


def test_no_routes_have_no_lanes():
    assert not len(side_by_side([]).xy)
