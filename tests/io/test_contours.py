import numpy as np
import pytest
import shapely

from support.farms import farm
from wfdesigner import Terrain
from wfdesigner.ground.site import Site
from wfdesigner.io.contours import contours_within

VIEW = np.array([(-2000, -2000), (2000, 2000)])


def contours_of(heights_m, view=VIEW):
    site = Site(farm([(100, 0)], [(-100, 0)], terrain=Terrain.from_samples((-500, -400), (10, 20), heights_m)))
    return site, contours_within(site.relief, view, 10)


def test_a_cones_contours_are_circles_and_keep_off_blanks():
    x, y = np.meshgrid(np.arange(-500, 501, 10), np.arange(-400, 401, 20))
    site, found = contours_of(np.where(x > 300, np.nan, 95 - np.hypot(x - 50, y - 20) / 10))
    assert found.interval_m == 10
    for height_m in (40, 60, 80):
        east, north = site.plane.to_project(shapely.get_coordinates(found.lines[height_m])).T
        assert np.hypot(east - 50, north - 20) == pytest.approx(10 * (95 - height_m), abs=0.5)
        assert east.max() <= 300


@pytest.mark.parametrize(("height_m", "view"), [(10, VIEW), (np.nan, VIEW), (10, VIEW + 9000)])
def test_level_blank_or_distant_ground_has_none(height_m, view):
    assert not contours_of(np.full((5, 5), height_m), view)[1].lines
