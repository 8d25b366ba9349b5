import pytest

from wfdesigner.geometry.projection import Plane
from wfdesigner_app.canvas.furniture import grid_north_degrees


@pytest.mark.parametrize(
    ("crs", "origin", "degrees"),
    [
        (None, (0, 0), 0),
        ("EPSG:4326", (2, 54), 0),
        ("EPSG:32631", (300_000, 5_900_000), 0),
        ("EPSG:2053", (20_000, 2_900_000), 180),
    ],
)
def test_the_arrow_follows_the_grids_axes(crs, origin, degrees):
    assert grid_north_degrees(Plane(crs, origin)) == degrees
