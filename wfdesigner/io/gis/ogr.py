"""Reading a layer through GDAL.

GDAL picks its driver from a file's name and content, and some drivers follow a file to other files or to addresses.
So it is only ever given our own copy, under a plain name, of a file whose first bytes were checked.
"""

import math
import warnings
from pathlib import Path

import shapely

from wfdesigner.io.gis.features import Feature, FeatureSet
from wfdesigner.io.reading import limits


def read_layer(copy: Path, layer: str | None, title: str, name: str, encoding: str | None = None) -> FeatureSet:
    from pyogrio.raw import read

    with warnings.catch_warnings(action="ignore"):  # on heights and measures, which are dropped
        meta, _, shapes, columns = read(
            copy,
            layer=layer,
            encoding=encoding,
            force_2d=True,
            datetime_as_string=True,
            max_features=limits.MAX_FEATURES + 1,
        )
    found = FeatureSet(name, crs=meta["crs"])
    if shapes is None:
        return found
    limits.refuse_over(len(shapes), limits.MAX_FEATURES, "features", name)
    geometries = shapely.from_wkb(shapes, on_invalid="fix")
    keys, values = meta["fields"].tolist(), [column.tolist() for column in columns]
    rows = zip(*values, strict=True) if values else [()] * len(geometries)
    found.add_all(
        [
            Feature(title, geometry, {key: value for key, value in zip(keys, row, strict=True) if _is_given(value)})
            for geometry, row in zip(geometries, rows, strict=True)
        ]
    )
    if unplaced := int(shapely.is_missing(geometries).sum()):
        found.notes.append(f"{unplaced} features of {title} have no geometry that can be read, and are left out.")
    return found


def _is_given(value: object) -> bool:
    return value is not None and not (isinstance(value, float) and math.isnan(value))
