import numpy as np
import pyproj
import pytest

from support.imports import read
from wfdesigner.io.conversion import Conversion
from wfdesigner.io.crs import WGS84, checked_crs


@pytest.mark.parametrize("code", [2277, 3006, 4326, 27700, 31467])
def test_a_crs_as_shapefiles_write_it_keeps_its_code(code):
    assert checked_crs(pyproj.CRS(code).to_wkt("WKT1_ESRI")) == f"EPSG:{code}"


@pytest.mark.parametrize(("text", "flat"), [("EPSG:7405", "EPSG:27700"), ("EPSG:2277+6360", "EPSG:2277")])
def test_heights_are_dropped(text, flat):
    assert checked_crs(text) == flat


def test_a_datum_known_only_by_its_shift_keeps_it():
    text, point = "+proj=utm +zone=23 +south +ellps=intl +towgs84=-206,172,-6", (500_000.0, 8_000_000.0)
    expected = pyproj.Transformer.from_crs(text, WGS84, always_xy=True).transform(*point)
    assert Conversion.at((-45, -18), checked_crs(text), WGS84)(np.array([point]))[0] == pytest.approx(
        expected, abs=1e-7, rel=0
    )


def test_a_crs_without_a_datum_shift_is_told_of():
    crs = "+proj=tmerc +lat_0=52 +lon_0=-1 +ellps=airy"
    assert "no known datum shift" in str(read("id,x,y\nA,0,0\nB,600,0", crs=crs).notes)
