"""Roads, lines and terrain. Coordinates are in the project's CRS, x (east, or longitude) first."""

import base64
import binascii
import zlib
from typing import TYPE_CHECKING, Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from wfdesigner.model.base import CHECKED_ONCE, Amount, Distance, Name, Point, Positive, PositiveCount, Record
from wfdesigner.model.limits import MAX_LINE_VERTICES, MAX_TERRAIN_SAMPLES
from wfdesigner.model.memo import once_per_record

if TYPE_CHECKING:
    import numpy as np

_SAMPLE_BYTES = 4
# No ground lies further from sea level. Grids mark their blanks with larger numbers.
_FURTHEST_FROM_SEA_M = 12_000


def _has_length(points: tuple[Point, ...]) -> tuple[Point, ...]:
    if not any(point != points[0] for point in points):
        raise ValueError("needs at least two different points; add one, or delete it")
    return points


Path = Annotated[tuple[Point, ...], Field(max_length=MAX_LINE_VERTICES), AfterValidator(_has_length), CHECKED_ONCE]


class Road(Record):
    """A corridor with a trench price of its own: a road, a track or a duct. Roads that meet or cross are joined.

    Attributes:
        name: Shown on the map and in messages.
        line: Its (x, y) points in the project's CRS.
        trench_cost_per_m: For a metre of trench on its line. No slope or costly zone multiplies it.
    """

    name: Name
    line: Path
    trench_cost_per_m: Amount


class Line(Record):
    """Something to cross with care: a pipeline, a river, a railway, a public road or another owner's cable.

    Attributes:
        name: Shown on the map and in messages.
        line: Its (x, y) points in the project's CRS.
        crossing_cost: For each crossing. Circuits in one trench pay it once.
        min_angle_deg: The least angle between a route and the line where they cross.
        standoff_m: A route comes this near only on a straight stretch that crosses the line.
    """

    name: Name
    line: Path
    crossing_cost: Amount = 0
    min_angle_deg: Annotated[Amount, Field(le=90)] = 0
    standoff_m: Distance = 0


class Terrain(Record):
    """A grid of heights in the project's CRS. Between samples, heights are bilinear.

    Attributes:
        origin: The (x, y) of the south-west sample.
        step: From one sample to the next, in x and in y.
        columns: The samples in a row.
        heights: Base64 of zlib of little-endian float32, row by row from the south. They are metres above sea level,
            and NaN where unknown. `from_samples` and `samples` do the packing.
    """

    origin: Point
    step: tuple[Positive, Positive]
    columns: Annotated[PositiveCount, Field(ge=2)]
    heights: Annotated[str, Field(repr=False)]

    @model_validator(mode="after")
    def _is_a_grid(self) -> Self:
        self.samples()
        return self

    @classmethod
    def from_samples(cls, origin: Point, step: tuple[float, float], heights_m: "np.ndarray") -> "Terrain":
        """From an array by row, from the south, and column."""
        packed = base64.b64encode(zlib.compress(heights_m.astype("<f4").tobytes())).decode("ascii")
        return cls(origin=origin, step=step, columns=heights_m.shape[1], heights=packed)

    def samples(self) -> "np.ndarray":
        """The heights in metres, by row from the south and by column. The array is read-only."""
        return _unpacked(self)


@once_per_record
def _unpacked(terrain: Terrain) -> "np.ndarray":
    import numpy as np

    stream, most_bytes = zlib.decompressobj(), MAX_TERRAIN_SAMPLES * _SAMPLE_BYTES
    try:
        data = stream.decompress(base64.b64decode(terrain.heights), most_bytes + 1)
    except (binascii.Error, zlib.error, ValueError):
        data = b""
    if len(data) > most_bytes:
        raise ValueError(f"has more than the {MAX_TERRAIN_SAMPLES:,} samples supported; import it with a wider step")
    rows, rest = divmod(len(data), terrain.columns * _SAMPLE_BYTES)
    if rest or rows < 2 or not stream.eof:
        raise ValueError(f"its heights are damaged, or are not two or more rows of {terrain.columns}; import it again")
    heights_m = np.frombuffer(data, "<f4").reshape(rows, -1)
    if (np.abs(heights_m) > _FURTHEST_FROM_SEA_M).any():
        raise ValueError(f"has heights beyond {_FURTHEST_FROM_SEA_M:,} m; mark blanks as NaN, and give metres")
    return heights_m
