from itertools import pairwise, permutations

import numpy as np
import pyproj
import pytest

from support.farms import farm
from support.imports import near, places, read, write
from wfdesigner.io.conversion import Conversion, site_at
from wfdesigner.io.crs import WGS84
from wfdesigner.io.exports import export
from wfdesigner.io.reference import read_reference_paths
from wfdesigner.io.reproject import reproject

BRITISH = "EPSG:27700"
# The published shifts of the British grid's datum end at 1.92° E.
ACROSS_THE_EDGE = np.array([(1.87 + 0.015 * step, 53.88) for step in range(8)])
BEYOND_THE_EDGE = np.add(ACROSS_THE_EDGE, (0.3, 0))


def on_british_grid(degrees):
    """By EPSG's operation 1314, "OSGB36 to WGS 84 (6)", wherever the points lie."""
    shift = pyproj.Transformer.from_pipeline("EPSG:1314")
    latitude, longitude = shift.transform(degrees[:, 1], degrees[:, 0], direction="INVERSE")
    return np.column_stack(pyproj.Proj(BRITISH)(longitude, latitude))


def offshore_farm():
    *turbines, substation = on_british_grid(BEYOND_THE_EDGE).round(1).tolist()
    return farm(turbines, [substation], crs=BRITISH)


def test_a_site_across_the_edge_of_a_shift_gets_one_shift(tmp_path):
    rows = "".join(f"T{number},{x},{y}\n" for number, (x, y) in enumerate(ACROSS_THE_EDGE))
    imported = read(write(tmp_path / "a.csv", "ID,Longitude,Latitude\n" + rows), crs=BRITISH, **{"crs@a.csv": WGS84})
    points = np.array(list(places(imported.project).values()))
    assert points == pytest.approx(on_british_grid(ACROSS_THE_EDGE), abs=0.01, rel=0)
    assert [round(np.hypot(*(b - a))) for a, b in pairwise(points)] == [987] * 7
    assert '"OSGB36 to WGS 84 (6)" (accurate to 2 m' in " ".join(imported.notes)


@pytest.mark.parametrize("suffix", [".kml", ".geojson"])
def test_an_offshore_site_comes_back_from_degrees_to_where_it_was(tmp_path, suffix):
    export(project := offshore_farm(), path := tmp_path / f"a{suffix}")
    assert np.array(list(places(read(path).project).values())) == pytest.approx(BEYOND_THE_EDGE, abs=2e-6)
    assert places(read(path, crs=BRITISH).project) == near(places(project), 0.001)
    assert "OSGB36 to WGS 84 (6)" in (text := path.read_text("utf-8"))
    assert "19 km outside its area" in text
    paths, _ = read_reference_paths(path, BRITISH)
    assert np.concatenate(paths) == pytest.approx(np.array(list(places(project).values())), abs=0.001, rel=0)


def test_a_file_that_joins_a_site_takes_the_shift_of_the_site():
    """Alone, a point this far south would get another of ED50's shifts."""
    project, wreck = farm([(3, 47.5)], [(3.01, 47.5)], crs="EPSG:4230"), "ID,Longitude,Latitude\nA,3,47.3"
    joined, alone = read(wreck, project), read(wreck, farm([], [], crs="EPSG:4230"))
    assert "ED50 to WGS 84 (18)" in " ".join(joined.notes)
    assert "ED50 to WGS 84 (18)" not in " ".join(alone.notes)


def test_a_change_of_crs_and_back_moves_nothing():
    project = offshore_farm()
    for crs in (WGS84, "EPSG:23031", "EPSG:25831"):
        assert places(reproject(reproject(project, crs), BRITISH)) == near(places(project), 1e-4)


@pytest.mark.parametrize(
    ("codes", "site"),
    [
        ((4326, 27700, 4277, 3857), (-2, 53)),
        ((4326, 27572, 4275, 2154), (2, 47)),  # in grads, from the meridian of Paris
        ((4326, 28992, 25831), (5, 52)),
        ((4326, 2053, 32735), (29, -26)),  # counts west and south
        ((4326, 2180), (19, 52)),  # north first
        ((4326, 31468), (13, 52)),
        ((28355, 7855), (147, -37)),  # a direct shift of 1.5 m, which is lost on the way through WGS 84
        ((4326, 2277, 26714), (-99, 31)),
    ],
)
def test_inside_its_area_a_conversion_agrees_with_proj(codes, site):
    for source, target in permutations(codes, 2):
        point = pyproj.Transformer.from_crs(4326, source, always_xy=True).transform(*site)
        expected = pyproj.Transformer.from_crs(source, target, always_xy=True).transform(*point)
        moved = Conversion.at(site, f"EPSG:{source}", f"EPSG:{target}")(np.array([point]))[0]
        assert moved == pytest.approx(expected, abs=1e-6 if pyproj.CRS(target).is_geographic else 0.05, rel=0)
        assert site_at(np.array([point]), f"EPSG:{source}") == pytest.approx(site, abs=1e-4)


def test_an_unknown_shift_is_never_passed_over(tmp_path):
    project = farm([(0, 0)], [(600, 0)], crs="+proj=tmerc +lat_0=52 +lon_0=-1 +ellps=airy")
    export(project, tmp_path / "a.kml")
    assert "No shift between the two datums is known" in (tmp_path / "a.kml").read_text("utf-8")
    assert "No shift between the two datums is known" in " ".join(read("ID,Lon,Lat\nA,-1,52.01", project).notes)
