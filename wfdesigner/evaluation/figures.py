"""What the evaluator returns. Money is in the project's currency; lifetime amounts are present values."""

from collections.abc import Iterable
from dataclasses import dataclass, fields
from typing import Literal

from wfdesigner.model import Cable, Link, Point


@dataclass(frozen=True)
class Problem:
    """A fault in the inputs, or a rule that a layout breaks. The message includes the cure where there is one."""

    rule: str
    message: str
    severity: Literal["error", "warning"] = "error"
    node_ids: tuple[str, ...] = ()
    # Positions in the list of links that was evaluated.
    link_indices: tuple[int, ...] = ()
    zone_names: tuple[str, ...] = ()
    # The place to look at, in project coordinates, where it is not a node.
    location: Point | None = None


@dataclass(frozen=True)
class Costs:
    """The parts of the objective. A part that the objective leaves out is zero, so the parts sum to `total`."""

    trench: float = 0
    cables: float = 0
    terminations: float = 0
    costly_zones: float = 0
    crossings: float = 0
    branches: float = 0
    junctions: float = 0
    feeder_bays: float = 0
    substations: float = 0
    export_cables: float = 0
    active_losses: float = 0
    reactive_losses: float = 0
    outages: float = 0
    # Minus the value of the turbine sites chosen.
    site_value: float = 0

    @property
    def total(self) -> float:
        return float(sum(vars(self).values()))

    @property
    def investment(self) -> float:
        return self.total - self.active_losses - self.reactive_losses - self.outages - self.site_value

    def parts(self) -> list[tuple[str, float]]:
        """Each part's title and amount, in the order of a cost breakdown."""
        return [(part.name.replace("_", " ").capitalize(), getattr(self, part.name)) for part in fields(self)]


def sum_costs(costs: Iterable[Costs]) -> Costs:
    return Costs(*map(sum, zip(*(vars(item).values() for item in costs), strict=True)))


@dataclass(frozen=True)
class ZonePassage:
    """A link's way through one costly zone."""

    zone_index: int
    length_m: float
    stretches: int
    cost: float


@dataclass(frozen=True)
class LinkFigures:
    """One line of the cable schedule, at full output."""

    # Its route is filled in, even where the given link had none.
    link: Link
    cable: Cable
    # None where the link reaches no substation.
    substation_id: str | None
    feeder: str | None
    route_m: float
    # Of each circuit, with slack and end allowances.
    cable_m: float
    turbine_count: int
    load_mw: float
    # Through all circuits together, as is the derated ampacity.
    current_a: float
    # What the cable is sized for: in a ring, the worst current after a fault, if that is more.
    design_current_a: float
    ampacity_a: float
    voltage_change_percent: float
    # From the substation to the link's `from_id`.
    path_voltage_change_percent: float
    loss_kw: float
    loss_mwh_per_year: float
    reactive_loss_mvarh_per_year: float
    outage_mwh_per_year: float
    passages: tuple[ZonePassage, ...]
    # Includes what the link brings with it: its feeder bay, its junction, its share of branches and crossings.
    costs: Costs

    @property
    def loading(self) -> float:
        return self.design_current_a / self.ampacity_a

    @property
    def circuit_m(self) -> float:
        return self.cable_m * self.link.circuits


@dataclass(frozen=True)
class FeederFigures:
    """All that hangs on one link into a substation. A ring is two feeders; its open link counts with `from_id`."""

    name: str
    substation_id: str
    turbine_ids: tuple[str, ...]
    # Positions in `Evaluation.links`.
    link_indices: tuple[int, ...]
    load_mw: float
    route_m: float
    max_loading: float
    max_voltage_change_percent: float
    costs: Costs


@dataclass(frozen=True)
class SubstationFigures:
    """A substation in use. Its costs include those of its feeders."""

    id: str
    feeder_bays: int
    turbine_count: int
    load_mw: float
    route_m: float
    export_cable_m: float
    costs: Costs


@dataclass(frozen=True)
class CableTypeFigures:
    """A cable type in use. Its costs are those of the links that use it."""

    cable: Cable
    link_count: int
    route_m: float
    circuit_m: float
    costs: Costs

    @property
    def core_m(self) -> float:
        return 3 * self.circuit_m


@dataclass(frozen=True)
class Evaluation:
    """Every figure of a layout, recomputed from its links."""

    # In the order given. A link that names a missing node or cable is left out, and is a violation.
    links: tuple[LinkFigures, ...]
    feeders: tuple[FeederFigures, ...]
    substations: tuple[SubstationFigures, ...]
    cable_types: tuple[CableTypeFigures, ...]
    costs: Costs
    violations: tuple[Problem, ...]
    # In project coordinates.
    crossing_points: tuple[Point, ...]
    extra_branches: int
    junction_ids: tuple[str, ...]

    @property
    def total_cost(self) -> float:
        return self.costs.total

    @property
    def is_valid(self) -> bool:
        return not self.violations

    @property
    def route_m(self) -> float:
        return sum(link.route_m for link in self.links)

    @property
    def loss_mwh_per_year(self) -> float:
        return sum(link.loss_mwh_per_year for link in self.links)
