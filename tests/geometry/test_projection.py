import numpy as np
import pyproj
import pytest
from hypothesis import given
from hypothesis import strategies as st

from support.farms import farm, links
from wfdesigner.evaluation.evaluator import evaluate
from wfdesigner.geometry.projection import Plane, parse_crs
from wfdesigner.model import InputError

GEOD = pyproj.Geod(ellps="WGS84")


@given(st.floats(-180, 180), st.floats(-75, 75), st.floats(0, 360), st.floats(100, 60_000))
def test_lengths_in_degrees_agree_with_geodesics(longitude, latitude, bearing, length_m):
    end = GEOD.fwd(longitude, latitude, bearing, length_m)[:2]
    project = farm([(longitude, latitude)], [end], crs="EPSG:4326")
    assert evaluate(project, links("T1>S1")).route_m == pytest.approx(length_m, rel=1e-4)


def test_a_farm_may_straddle_the_180th_meridian():
    project = farm([(179.99, -17), (-179.99, -17)], [(-179.98, -17)], crs="EPSG:4326")
    expected_m = GEOD.line_length([179.99, -179.99, -179.98], [-17] * 3)
    assert evaluate(project, links("T1>T2 T2>S1")).route_m == pytest.approx(expected_m, rel=1e-6)


def test_a_crs_in_feet_gives_metres():
    project = farm([(2_000_000, 13_000_000)], [(2_001_000, 13_000_000)], crs="EPSG:2278")
    assert evaluate(project, links("T1>S1")).route_m == pytest.approx(1000 * 1200 / 3937)


@pytest.mark.parametrize(("crs", "point"), [(None, (5e5, 6e6)), ("EPSG:32631", (5e5, 6e6)), ("EPSG:4326", (3, 54))])
def test_the_plane_maps_back(crs, point):
    plane, metres = Plane(crs, point), np.array([[1234.5, -6789.0], [0, 0]])
    assert plane.to_metres(plane.to_project(metres)) == pytest.approx(metres, abs=1e-6)


@pytest.mark.parametrize("text", ["EPSG:0", "utm", "EPSG:4978", "+proj=utm +zone=31 +nadgrids=shift.gsb"])
def test_a_crs_that_is_unknown_vague_or_names_a_file_is_refused(text):
    with pytest.raises(InputError, match="CRS"):
        parse_crs(text)
