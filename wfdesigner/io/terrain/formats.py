"""Telling the formats of terrain apart. Their files may be of any size, so only the first bytes are looked at."""

import re
from pathlib import Path

import numpy as np

from wfdesigner.io.gis.formats import opening_text
from wfdesigner.io.reading.height_grid import HeightGrid
from wfdesigner.io.reading.interview import Subject
from wfdesigner.io.reading.source import reading_as
from wfdesigner.io.terrain.netcdf import NETCDF_MAGICS, read_netcdf
from wfdesigner.io.terrain.parts import RAW_SUFFIXES, part_beside, read_projection

# GDAL's names for the formats.
_BY_MAGIC = {
    b"II*\0": "GTiff",
    b"MM\0*": "GTiff",
    b"II+\0": "GTiff",
    b"MM\0+": "GTiff",
    b"DSBB": "GSBG",
    b"DSRB": "GS7BG",
}
_BY_OPENING = {r"DSAA\s+\d": "GSAG", r"(?i)((ncols|nrows|[xy]ll(corner|center)|cellsize)\s+[-+\d]\S*\s+){3}": "AAIGrid"}


def read_height_grid(path: Path, subject: Subject) -> HeightGrid | None:
    """None if the file is in none of these formats, or cannot be opened."""
    try:
        if not path.is_file():
            return None
        with path.open("rb") as file:
            start = file.read(4096)
    except OSError:
        return None
    driver = _driver(path, start, subject)
    if driver is None and not start.startswith(NETCDF_MAGICS):
        return None
    with reading_as("a grid of heights", subject.title):
        if driver is None:
            grid = read_netcdf(path, subject)
        else:
            from wfdesigner.io.terrain.gdal import read_raster  # rasterio is slow to load

            grid = read_raster(path, driver, subject)
        grid = grid if grid.crs else read_projection(path, grid)
    if min(grid.size) < 2:
        raise subject.error("it has a single row or column of heights. Import a grid that covers the site.")
    if not (np.abs([grid.origin, *grid.steps]) < 1e12).all() or not abs(np.linalg.det(grid.steps)) > 1e-20:
        raise subject.error("its corner or its cell size is not a usable number. Export it again.")
    return grid


def _driver(path: Path, start: bytes, subject: Subject) -> str | None:
    opening, suffix = opening_text(start), path.suffix.lower()
    if opening.startswith("<") and re.search("<(VRTDataset|GDAL_WM|GDALTileIndex)", opening):
        raise subject.error("it only refers to other files, which are not followed. Import those, or save a GeoTIFF.")
    if suffix == ".adf":
        return "AIG"
    if suffix in RAW_SUFFIXES:
        if part_beside(path, ".hdr") is None:
            raise subject.error(f"{path.stem}.hdr is missing. Keep all the parts of a grid together.")
        return "EHdr"
    by_opening = (driver for pattern, driver in _BY_OPENING.items() if re.match(pattern, opening))
    return _BY_MAGIC.get(start[:4]) or next(by_opening, None)
