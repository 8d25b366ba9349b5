import pytest

from support.farms import farm
from wfdesigner.evaluation.coordinates import coordinate_problems
from wfdesigner.model import Zone


def site_with(corner, *, longitude=3):
    near = [(longitude, 54.1), (longitude, 54.2), (longitude - 0.1, 54.1)]
    zones = [Zone(name="A", polygon=near), Zone(name="B", polygon=near, holes=[[corner, *near[1:]]])]
    return farm([(longitude, 54)], [(longitude, 54.01)], crs="EPSG:4326", zones=[*zones, Zone(name="C", polygon=near)])


@pytest.mark.parametrize(
    ("corner", "words"),
    [((3, 95), "is at (3, 95)"), ((60, 54), "lies too far"), ((3, 10), "lies too far"), ((-177, 54), "lies too far")],
)
def test_the_zone_with_a_stray_corner_is_named(corner, words):
    (problem,) = coordinate_problems(site_with(corner))
    assert problem.message.startswith(f"Zone B {words}")


def test_a_zone_may_reach_far_and_across_the_180th_meridian():
    assert not list(coordinate_problems(site_with((-175, 54), longitude=179.9)))


def test_a_stretched_grid_is_measured_only_where_the_plane_is_truer():
    project = farm([(300_000, 7_170_000)], [(2_300_000, 7_170_000)], crs="EPSG:3857")
    assert next(coordinate_problems(project)).message.startswith("S1 lies too far")
