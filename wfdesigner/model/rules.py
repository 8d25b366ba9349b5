"""The design rules that a project states. `wfdesigner.evaluation.rules` gives each its meaning."""

from typing import Annotated, Literal

from pydantic import Field

from wfdesigner.model.base import Amount, Count, Distance, Name, Positive, PositiveCount, Record
from wfdesigner.model.layout import Link
from wfdesigner.model.limits import MAX_PARALLEL_CIRCUITS

Share = Annotated[Positive, Field(le=1)]
Percent = Annotated[Positive, Field(le=100)]


class LinkLimit(Record):
    """A limit on the cables between a group of turbines and everything else.

    Attributes:
        name: Shown in messages.
        turbines: The ids of the group.
        max_links: The most links with just one end in the group.
    """

    name: Name
    turbines: tuple[Name, ...]
    max_links: Count


class Rules(Record):
    """What a layout must keep to. For a limit, None is no limit.

    Attributes:
        objective: "lifetime" counts losses as well as the investment; "investment" does not.
        topology: "branched", "radial" (strings without branches) or "ring".
        ring_fault_output: The fraction of full output that a ring must carry after any one cable fails.
        max_branches: The most cables coming into one turbine.
        allow_crossings: Whether two cables may cross.
        detours: Whether a cable may bend to avoid another. If not, it takes its shortest allowed route.
        clearance_m: The least distance from a cable to a turbine that it does not end at.
        slack_percent: How much longer each cable is than its route.
        end_allowance_m: Extra cable at each end of each circuit.
        feeder_count: The exact number in the whole farm. Both ends of a ring are feeders.
        min_turbines_per_feeder: For rings, it counts the whole ring.
        max_turbines_per_feeder: For rings, it counts the whole ring, since either end may have to carry it.
        max_substations: The most that may get feeders.
        turbine_count: Build exactly this many of the turbine sites.
        max_cable_types: The most catalogue entries that may be used.
        max_parallel_circuits: The most circuits of one link.
        parallel_derating: The factor on each circuit's ampacity when two or more share a trench.
        max_cable_voltage_change_percent: Along one link, at full output in normal operation.
        max_feeder_voltage_change_percent: From the substation to any turbine, at full output in normal operation.
        short_circuit_withstand: Use only cables that withstand the grid's fault current.
        link_limits: Limits on the cables that leave groups of turbines.
        forced_links: Pairs of node ids, in either order, that must be joined.
        banned_links: Pairs of node ids, in either order, that must not be joined.
        locked_links: Whole feeders that stay as they are: the same links, cables and routes, and no other turbine joins
            them.
    """

    objective: Literal["lifetime", "investment"] = "lifetime"

    topology: Literal["branched", "radial", "ring"] = "branched"
    ring_fault_output: Share = 1
    max_branches: Count | None = None

    allow_crossings: bool = False
    detours: bool = True
    clearance_m: Distance = 0
    slack_percent: Annotated[Amount, Field(le=100)] = 0
    end_allowance_m: Distance = 0

    feeder_count: PositiveCount | None = None
    min_turbines_per_feeder: PositiveCount | None = None
    max_turbines_per_feeder: PositiveCount | None = None
    max_substations: Count | None = None
    turbine_count: PositiveCount | None = None

    max_cable_types: Count | None = None
    max_parallel_circuits: Annotated[PositiveCount, Field(le=MAX_PARALLEL_CIRCUITS)] = 1
    parallel_derating: Share = 1
    max_cable_voltage_change_percent: Percent | None = None
    max_feeder_voltage_change_percent: Percent | None = None
    short_circuit_withstand: bool = False

    link_limits: tuple[LinkLimit, ...] = ()
    forced_links: tuple[tuple[Name, Name], ...] = ()
    banned_links: tuple[tuple[Name, Name], ...] = ()
    locked_links: tuple[Link, ...] = ()
