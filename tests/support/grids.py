"""Grids of heights in each format that is read, all of one tilted plane."""

import struct

import numpy as np
import pytest

from support.farms import farm
from support.imports import at, write
from wfdesigner.ground.site import Site

# 41 columns and 31 rows, 50 m apart.
X, Y = at(-500 + 50.0 * np.arange(41), -500 + 50.0 * np.arange(31))


def plane_m(x, y):
    return 300 + 0.1 * (x - 500_000) - 0.04 * (y - 5_700_000)


def heights():
    """By row from the south, with one blank."""
    values = plane_m(*np.meshgrid(X, Y))
    values[3, 5] = np.nan
    return values


def site():
    return farm([at(510, 20), at(1005, 130), at(30, 690)], [at(0, 0)], crs="EPSG:32631")


def node_heights_m(project):
    placed = Site(project)
    return placed.relief.height_m(placed.xy)


def right_heights_m():
    return [plane_m(node.x, node.y) for node in site().nodes]


def geotiff(path, values=None, x=X, y=Y, crs="EPSG:32631", unit=None, tags=None, **options):
    import rasterio

    values, dx, dy = heights() if values is None else values, x[1] - x[0], y[1] - y[0]
    transform = rasterio.Affine(dx, 0, x[0] - dx / 2, 0, -dy, y[-1] + dy / 2)
    options = {"driver": "GTiff", "dtype": "float32", "nodata": -9000, "transform": transform} | options
    with rasterio.open(path, "w", width=len(x), height=len(y), count=1, crs=crs, **options) as file:
        file.write(np.nan_to_num(values[::-1], nan=-9000).astype(options["dtype"]), 1)
        if unit:
            file.units = [unit]
        if tags:
            file.update_tags(**tags)
    return path


def _lines(values, blank):
    return "".join(" ".join(f"{value:.3f}".replace("nan", blank) for value in row) + "\n" for row in values)


_ESRI_HEADER = f"ncols 41\nnrows 31\nxllcorner {X[0] - 25}\nyllcorner {Y[0] - 25}\ncellsize 50\nNODATA_value -9000\n"


def esri_text(path):
    return write(path, _ESRI_HEADER + _lines(heights()[::-1], "-9000"))


def esri_floats(path):
    write(path.with_suffix(".hdr"), _ESRI_HEADER + "byteorder LSBFIRST\n")
    np.nan_to_num(heights()[::-1], nan=-9000).astype("<f4").tofile(path)
    return path


def arcinfo(path):
    """One tile of floats, laid out as gdal.org/drivers/raster/arcinfo_grid_format.html describes."""
    header = bytearray(b"GRID1.2".ljust(308, b"\0"))
    struct.pack_into(">i", header, 16, 2)
    struct.pack_into(">2d16x5i", header, 256, 50, 50, 1, 1, 41, 1, 31)
    tile = np.nan_to_num(heights()[::-1], nan=np.finfo("f4").min).astype(">f4").tobytes()

    def headed(body):
        return struct.pack(">8s16xi72x", b"\0\0\x27\x0a\xff\xff\xfc\x14", 50 + len(body) // 2) + body

    parts = {
        "hdr": header,
        "dblbnd": struct.pack(">4d", X[0] - 25, Y[0] - 25, X[-1] + 25, Y[-1] + 25),
        "sta": struct.pack(">4d", 0, 600, 300, 50),
        "w001001": headed(struct.pack(">h", len(tile) // 2) + tile),
        "w001001x": headed(struct.pack(">2i", 50, len(tile) // 2)),
    }
    for name, content in parts.items():
        path.with_stem(name).write_bytes(content)
    return path


def surfer_text(path):
    return write(path, f"DSAA\n41 31\n{X[0]} {X[-1]}\n{Y[0]} {Y[-1]}\n0 600\n" + _lines(heights(), "1.70141E+38"))


def surfer_6(path):
    header = struct.pack("<4s2h6d", b"DSBB", 41, 31, X[0], X[-1], Y[0], Y[-1], 0, 600)
    path.write_bytes(header + np.nan_to_num(heights(), nan=1.70141e38).astype("<f4").tobytes())
    return path


def surfer_7(path):
    data = np.nan_to_num(heights(), nan=1.70141e38).astype("<f8").tobytes()
    grid = struct.pack("<4s3i8d", b"GRID", 72, 31, 41, X[0], Y[0], 50, 50, 0, 600, 0, 1.70141e38)
    path.write_bytes(struct.pack("<4s2i", b"DSRB", 4, 1) + grid + struct.pack("<4si", b"DATA", len(data)) + data)
    return path


def netcdf(path, values=None, axes=None, name="elevation", form="NETCDF4", dtype="f4", **attributes):
    import netCDF4

    if form == "NETCDF4":
        pytest.importorskip("h5py", reason="it has no wheels for Python 3.15")
    axes, values = axes or {"y": Y, "x": X}, heights() if values is None else values
    with netCDF4.Dataset(path, "w", format=form) as file:
        for axis, coordinates in axes.items():
            file.createDimension(axis, len(coordinates))
            file.createVariable(axis, "f8", (axis,))[:] = coordinates
        variable = file.createVariable(name, dtype, tuple(axes), fill_value=-9000)
        variable.setncatts(attributes)
        variable[:] = np.ma.array(np.nan_to_num(values), mask=np.isnan(values))
    return path
