"""The parts of the map that can be shown or hidden."""

from enum import Enum

from .scene import Symbol


class Layer(Enum):
    TURBINES = "Turbines"
    SUBSTATIONS = "Substations"
    JUNCTIONS = "Junctions"
    CABLES = "Cables"
    ZONES = "Zones"
    BOUNDARY = "Boundary"
    ROADS = "Roads"
    LINES = "Lines to cross"
    HILLS = "Hill shading"
    STEEP = "Steep or blank ground"
    LABELS = "Labels"
    LINK_RULES = "Link rules and locks"
    CLEARANCE = "Clearance circles"
    PROBLEMS = "Problem marks"
    GRID = "Coordinate grid"
    LEGEND = "Legend"
    SCALE = "Scale bar and north arrow"


HIDDEN_AT_FIRST = frozenset({Layer.CLEARANCE})
SYMBOL_LAYERS = {
    Symbol.TURBINE: Layer.TURBINES,
    Symbol.JUNCTION: Layer.JUNCTIONS,
    Symbol.SUBSTATION: Layer.SUBSTATIONS,
    Symbol.CONNECTION: Layer.SUBSTATIONS,
}
