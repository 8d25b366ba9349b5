"""What a reader found in a file, before it is placed on the map and joined to a project."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from wfdesigner.io.reading.height_grid import HeightGrid
from wfdesigner.io.reading.interview import Subject

NODE_ROLES = ("turbine", "substation", "junction")


@dataclass(frozen=True)
class Frame:
    """What a file says of its coordinates."""

    crs: str | None = None
    unit: str | None = None
    says_degrees: bool = False
    # False where nothing tells which column is east.
    axes_named: bool = True
    # A UTM zone as written ("33S"), and the text in which a datum may be named.
    utm_zone: str | None = None
    datum_text: str = ""
    # The headers are a bare X and Y, which in some countries' grids mean north and east.
    says_x_y: bool = False
    # Feet are spoken of, though not as the unit of the coordinates.
    mentions_feet: bool = False


@dataclass(eq=False)
class Shape:
    """A node, a zone, a boundary, a cable route, a road or a "crossing": a line to cross with care.

    The roles "area" and "line" are yet to be settled.
    """

    role: str
    # Arrays of (n, 2): one point, one line, or the rings of a polygon with the outer one first.
    paths: list[np.ndarray]
    place: str
    name: str | None = None
    # Named as in the model's records.
    fields: dict[str, Any] = field(default_factory=dict)
    # The layer or class that it belongs to, under which its role can be given.
    group: str = ""
    # The role and fields of a "line" if it turns out to be no cable.
    otherwise: tuple[str, dict[str, Any]] | None = None


@dataclass
class Connection:
    """A cable between two nodes, in either direction. An end is a node that was read, or an id."""

    ends: tuple[Shape | str, Shape | str]
    place: str
    cable: str | None = None
    circuits: int = 1
    normally_open: bool = False
    route: np.ndarray | None = None


@dataclass
class CableEntry:
    """A catalogue line. It may lack a price, and give `inductance_mh_per_km` in place of a reactance."""

    place: str
    fields: dict[str, Any]


@dataclass
class Findings:
    subject: Subject
    frame: Frame = Frame()
    shapes: list[Shape] = field(default_factory=list)
    connections: list[Connection] = field(default_factory=list)
    cables: list[CableEntry] = field(default_factory=list)
    currency: str | None = None
    voltage_kv: float | None = None
    frequency_hz: float | None = None
    name: str | None = None
    # The group that is read as turbines only because nothing in the file is called one.
    assumed_group: str | None = None
    grid: HeightGrid | None = None

    @property
    def nodes(self) -> list[Shape]:
        return [shape for shape in self.shapes if shape.role in NODE_ROLES]
