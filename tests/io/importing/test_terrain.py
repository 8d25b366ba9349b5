"""Terrain from each format, in any CRS and unit, clipped to the site."""

import tracemalloc
from functools import partial

import numpy as np
import pyproj
import pytest

from support import grids
from support.grids import X, Y, geotiff, heights, netcdf, node_heights_m, plane_m, right_heights_m, site
from support.imports import asked, at, read, write
from wfdesigner.evaluation.coordinates import coordinate_problems
from wfdesigner.io.conversion import Conversion
from wfdesigner.io.project_file import save_project
from wfdesigner.io.reading import limits
from wfdesigner.io.reproject import reproject
from wfdesigner.model import InputError, Terrain

# rasterio's own, on newer numpy and affine.
pytestmark = pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")

WRITERS = {
    "a.tif": geotiff,
    "höhe [1]!.tiff": partial(geotiff, bigtiff="yes", tiled=True, compress="deflate"),
    "a.asc": grids.esri_text,
    "a.txt": grids.esri_text,
    "a.flt": grids.esri_floats,
    "w001001.adf": grids.arcinfo,
    "text.grd": grids.surfer_text,
    "6.grd": grids.surfer_6,
    "7.grd": grids.surfer_7,
    "4.nc": netcdf,
    "3.nc": partial(netcdf, form="NETCDF3_CLASSIC", dtype="i2", scale_factor=0.5, add_offset=100),
    "turned.nc": partial(netcdf, values=heights()[::-1].T[None], axes={"time": [0], "x": X, "y": Y[::-1]}),
}


def has_right_heights(project, within_m=0.01):
    return node_heights_m(project) == pytest.approx(right_heights_m(), abs=within_m)


@pytest.mark.parametrize("name", WRITERS)
def test_each_format_gives_its_own_samples_and_blanks(tmp_path, name):
    WRITERS[name](tmp_path / name)
    terrain = read(sorted(tmp_path.iterdir()), site()).project.terrain
    assert (*terrain.origin, *terrain.step) == pytest.approx((X[0], Y[0], 50, 50), abs=1e-6, rel=0)
    np.testing.assert_allclose(terrain.samples(), heights(), atol=0.005)


@pytest.mark.parametrize("name", WRITERS)
def test_a_file_that_is_cut_short_is_refused_by_name(tmp_path, name):
    path = WRITERS[name](tmp_path / name)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    with pytest.raises(InputError, match=r"again\.$") as caught:
        read(path, site())
    assert name in str(caught.value)


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:23031", "EPSG:28992", "EPSG:3857"])
def test_another_crs_is_converted_by_the_projects_own_datum_shift(tmp_path, crs):
    there, back = Conversion.of(site(), crs), Conversion.at((3, 51.45), crs, "EPSG:32631")
    x, y = np.linspace(*there(np.array([at(-2000, -2000), at(3000, 3000)])), 80).T
    values = plane_m(*back(np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2)).T).reshape(80, 80)
    imported = read(geotiff(tmp_path / "a.tif", values, x, y, crs), site())
    assert has_right_heights(imported.project, 0.02)
    assert any("datum shift" in note for note in imported.notes) == (crs in ("EPSG:23031", "EPSG:28992"))


def test_a_damaged_place_in_a_tiff_is_refused_without_a_traceback(tmp_path, capfd):
    path = geotiff(tmp_path / "a.tif", bigtiff="yes")
    content = path.read_bytes()
    path.write_bytes(content[:8] + (2**62).to_bytes(8, "little") + content[16:])
    with pytest.raises(InputError, match="is damaged"):
        read(path, site())
    assert "Traceback" not in capfd.readouterr().err


def test_longitudes_may_run_to_360(tmp_path):
    project, x, y = site().changed(crs="EPSG:32630"), np.linspace(356.9, 357.1, 50), np.linspace(51.4, 51.5, 50)
    values = plane_m(*pyproj.Transformer.from_crs(4326, 32630, always_xy=True).transform(*np.meshgrid(x - 360, y)))
    assert has_right_heights(read(netcdf(tmp_path / "a.nc", values, {"lat": y, "lon": x}), project).project, 0.02)


@pytest.mark.filterwarnings("ignore:.*geotransform")
def test_a_world_file_and_a_projection_file_place_a_plain_tiff(tmp_path):
    path = geotiff(tmp_path / "a.tif", crs=None, transform=None)
    with pytest.raises(InputError, match=r"\.tfw"):
        read(path, site())
    write(tmp_path / "a.tfw", f"50\n0\n0\n-50\n{X[0]}\n{Y[-1]}\n")
    write(tmp_path / "a.prj", pyproj.CRS(32631).to_wkt("WKT1_ESRI"))
    assert read(path).project.crs == "EPSG:32631"
    assert has_right_heights(read(sorted(tmp_path.iterdir()), site()).project)


def test_heights_in_feet_are_converted_and_asked_about_where_likely(tmp_path):
    assert has_right_heights(read(geotiff(tmp_path / "a.tif", heights() / 0.3048, unit="ft"), site()).project)
    unmarked = geotiff(tmp_path / "b.tif", heights() / 0.3048)
    assert has_right_heights(read(unmarked, site(), height_units="ft").project)
    assert asked(geotiff(tmp_path / "c.tif", crs="EPSG:2274")).setting.topic == "height-units"
    assert "would lie at" in str(asked(geotiff(tmp_path / "d.tif", heights() * 100), site()))


@pytest.mark.parametrize(
    ("sign", "marks"), [(1, {"name": "depth"}), (-1, {"name": "depth"}), (1, {"name": "z", "positive": "down"})]
)
def test_depths_lie_under_the_sea_whichever_their_sign(tmp_path, sign, marks):
    project = read(netcdf(tmp_path / "a.nc", sign * heights(), **marks), site()).project
    assert -node_heights_m(project) == pytest.approx(right_heights_m(), abs=0.01)


@pytest.mark.parametrize("step", [{}, {"terrain_step_m": "170"}])
def test_tiles_meet_without_a_seam(tmp_path, step):
    values = plane_m(*np.meshgrid(X, Y))
    tiles = [geotiff(tmp_path / f"{n}.tif", values[:, s], X[s]) for n, s in enumerate((slice(20), slice(20, None)))]
    project = read(tiles, site(), **step).project
    assert np.isfinite(project.terrain.samples()[:-1, :-1]).all() and has_right_heights(project)
    whole = read(geotiff(tmp_path / "whole.tif", values), site(), **step).project
    np.testing.assert_allclose(project.terrain.samples(), whole.terrain.samples(), atol=0.01)


def test_only_the_window_under_the_site_is_read_from_40_gigabytes(tmp_path, monkeypatch):
    import rasterio

    path, side = tmp_path / "country.tif", 100_000
    west, north = at(-50_000, 50_000)
    options = {"tiled": True, "blockxsize": 512, "blockysize": 512, "sparse_ok": True, "bigtiff": "yes"}
    transform = rasterio.Affine(1, 0, west, 0, -1, north)
    with rasterio.open(path, "w", "GTiff", side, side, 1, "EPSG:32631", transform, "float32", -9000, **options) as file:
        x, y = np.meshgrid(west + 49_800.5 + np.arange(1400), north - 49_100.5 - np.arange(1100))
        file.write(plane_m(x, y).astype("float32"), 1, window=((49_100, 50_200), (49_800, 51_200)))
    read(geotiff(tmp_path / "warm-up.tif"), site())
    tracemalloc.start()
    project = read(path, site(), terrain_margin_m="100").project
    _, peak_bytes = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak_bytes < 100e6 and has_right_heights(project) and project.terrain.step == (5, 5)
    assert np.multiply(project.terrain.samples().shape, 5) == pytest.approx((890, 1205), abs=15)
    monkeypatch.setattr(limits, "MAX_RASTER_CELLS", 10**6)
    with pytest.raises(InputError, match="cells under the site"):
        read(path, site())


def test_a_step_that_needs_too_many_samples_is_widened(tmp_path, monkeypatch):
    monkeypatch.setattr("wfdesigner.io.importing.terrain.MAX_TERRAIN_SAMPLES", 10_000)
    imported = read(geotiff(tmp_path / "a.tif"), site(), terrain_step_m="1", terrain_margin_m="100")
    assert 8_000 < imported.project.terrain.samples().size <= 10_000 and has_right_heights(imported.project)
    assert any("at most 10,000 samples" in note for note in imported.notes)


def test_terrain_that_misses_the_site_or_a_part_names_the_cure(tmp_path):
    with pytest.raises(InputError, match=r"far.tif lies 39 km from the site. Check its CRS"):
        read(geotiff(tmp_path / "far.tif", x=X + 40_000), site())
    with pytest.raises(InputError, match="only blanks"):
        read(geotiff(tmp_path / "blank.tif", heights() * np.nan), site())
    notes = read(geotiff(tmp_path / "part.tif", heights()[:, :25], X[:25]), site()).notes
    assert any("no heights at T2" in note and "covers the whole site" in note for note in notes)
    elsewhere = site().changed(turbines=[], substations=[site().substations[0].changed(x=600_000)])
    assert asked(grids.esri_text(tmp_path / "a.asc"), elsewhere).setting.topic == "crs"


@pytest.mark.parametrize("writer", [grids.esri_text, grids.surfer_text])
def test_text_grids_are_never_misread(tmp_path, writer):
    text = writer(tmp_path / "a.grd").read_text()
    for same, encoding in (
        (text, "utf-8-sig"),
        (text.replace("\n", " \n"), "ascii"),
        (text, "utf-16"),
        (text.replace(".", ","), "ascii"),
    ):
        assert has_right_heights(read(write(tmp_path / "b.grd", same, encoding), site()).project)
    for wrong, message in (("#N/V", r'line \d+ has "#n/v"'), ("", "1,270 heights"), ("1.2.3", '"1.2.3"'), ("-", '"-"')):
        with pytest.raises(InputError, match=message):
            read(write(tmp_path / "b.grd", text.replace("300.000", wrong, 1)), site())


def test_references_to_other_files_are_not_followed(tmp_path):
    h5py = pytest.importorskip("h5py")

    other = geotiff(tmp_path / "other.tif")
    source = f"<SimpleSource><SourceFilename>{other}</SourceFilename></SimpleSource>"
    virtual = f'<VRTDataset rasterXSize="41" rasterYSize="31"><VRTRasterBand>{source}</VRTRasterBand></VRTDataset>'
    with h5py.File(netcdf(tmp_path / "c.nc"), "a") as file:
        file.create_dataset("z", (2, 2), "f4", external=[(str(other), 0, 16)])
    overview = geotiff(tmp_path / "b.tif", tags={"ns": "OVERVIEWS", "OVERVIEW_FILE": str(other)})
    for path in (write(tmp_path / "a.tif", virtual), overview, tmp_path / "c.nc"):
        with pytest.raises(InputError, match="not followed"):
            read(path, site())
    # GDAL would take this file's word that the height under the substation is a blank.
    band = '<PAMRasterBand band="1"><NoDataValue>300</NoDataValue></PAMRasterBand>'
    write(tmp_path / "other.tif.aux.xml", f"<PAMDataset>{band}</PAMDataset>")
    assert has_right_heights(read(other, site()).project)


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:23031", "EPSG:32632", None])
def test_a_change_of_crs_carries_the_terrain(crs):
    project = site().changed(terrain=Terrain.from_samples((X[0], Y[0]), (50, 50), heights()))
    assert has_right_heights(reproject(project, crs), 0.02)


def test_merged_projects_keep_both_terrains_and_a_new_site_keeps_none(tmp_path):
    values, whole = plane_m(*np.meshgrid(X, Y)), site()
    west = whole.changed(
        turbines=whole.turbines[2:], terrain=Terrain.from_samples((X[0], Y[0]), (50, 50), values[:, :15])
    )
    terrain = Terrain.from_samples((X[15], Y[0]), (50, 50), values[:, 15:])
    save_project(whole.changed(turbines=whole.turbines[:2], substations=[], terrain=terrain), tmp_path / "east.wfd")
    np.testing.assert_allclose(read(tmp_path / "east.wfd", west).project.terrain.samples(), values, atol=0.005)
    assert read("id,x,y\nA,0,0\nB,500,0", west, "replace").project.terrain is None


def test_terrain_in_metres_is_no_place_in_degrees():
    terrain = Terrain.from_samples((X[0], Y[0]), (50, 50), heights())
    (problem,) = coordinate_problems(reproject(site(), "EPSG:4326").changed(terrain=terrain))
    assert problem.message.startswith("The terrain is at")
