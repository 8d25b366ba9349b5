"""A file just past a limit is refused on its bytes, before anything is built from it. One at the limit is read."""

import json
import zipfile

import ezdxf
import numpy as np
import pytest
import shapely
from pyogrio.raw import write as write_layer

from support.imports import write
from wfdesigner.io.gis import dxf, formats, kml
from wfdesigner.io.reading import limits
from wfdesigner.io.reference import read_reference_paths
from wfdesigner.model import InputError

LIMIT = 1000


def lines(count):
    return np.array_split(np.column_stack([np.linspace(8, 9, count), np.full(count, 55.0)]), 20)


def as_geojson(folder, count):
    items = [{"type": "Feature", "geometry": shapely.LineString(line).__geo_interface__} for line in lines(count)]
    return write(
        folder / "a.geojson", json.dumps({"features": [{**item, "bbox": [8, 55, 9, 55]} for item in items]}, indent=1)
    )


def kml_text(parts, height=""):
    texts = (" ".join(f"{x},{y}{height}" for x, y in line) for line in parts)
    marks = (f"<Placemark><LineString><coordinates>{text}</coordinates></LineString></Placemark>" for text in texts)
    return f"<kml>{''.join(marks)}</kml>"


def as_kml(folder, count):
    return write(folder / "a.kml", kml_text(lines(count)))


def as_kml_with_heights(folder, count):
    return write(folder / "a.kml", kml_text(lines(count), ",0"))


def as_kmz(folder, count):
    with zipfile.ZipFile(folder / "a.kmz", "w") as archive:
        for number, line in enumerate(lines(count)):
            archive.writestr(f"{number}.kml", kml_text([line]))
    return folder / "a.kmz"


def as_layers(path, count, layers):
    for number, part in enumerate(np.array_split([shapely.LineString(line) for line in lines(count)], layers)):
        write_layer(
            str(path), shapely.to_wkb(part), [], [], layer=f"a{number}", geometry_type="LineString", crs="EPSG:4326"
        )
    return path


def as_shapefile(folder, count):
    return as_layers(folder / "a.shp", count, 1)


def as_geopackage(folder, count):
    return as_layers(folder / "a.gpkg", count, 2)


@pytest.mark.parametrize("make", [as_geojson, as_kml, as_kml_with_heights, as_kmz, as_shapefile, as_geopackage])
def test_the_limit_on_vertices_is_exact(tmp_path, monkeypatch, make):
    monkeypatch.setattr(limits, "MAX_FILE_VERTICES", LIMIT)
    assert sum(map(len, read_reference_paths(make(tmp_path, LIMIT), "EPSG:4326")[0])) == LIMIT
    monkeypatch.setattr(formats.json, "loads", None)
    if make is not as_kmz:
        monkeypatch.setattr(kml, "fromstring", None)
    with pytest.raises(InputError, match="1,000 vertices"):
        read_reference_paths(make(tmp_path, LIMIT + 1), "EPSG:4326")


@pytest.mark.parametrize("form", ["asc", "bin"])
@pytest.mark.parametrize(("limit", "words"), [("MAX_FILE_VERTICES", "vertices"), ("MAX_FEATURES", "features")])
def test_a_drawing_is_refused_unparsed(tmp_path, monkeypatch, form, limit, words):
    drawing = ezdxf.new()
    for number in range(LIMIT + 1):
        drawing.modelspace().add_point((number, 0))
    drawing.saveas(tmp_path / "a.dxf", fmt=form)
    monkeypatch.setattr(limits, limit, LIMIT)
    monkeypatch.setattr(dxf, "recover", None)
    monkeypatch.setattr(dxf, "binary_tags_loader", None)
    with pytest.raises(InputError, match=f"1,000 {words}"):
        read_reference_paths(tmp_path / "a.dxf", None)
