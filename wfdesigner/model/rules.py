"""The design rules that a project states. `wfdesigner.evaluation.rules` gives each its meaning."""

from typing import Annotated, Literal

from pydantic import Field

from wfdesigner.model.base import Amount, Count, Distance, Name, Positive, PositiveCount, Record
from wfdesigner.model.layout import Link
from wfdesigner.model.limits import MAX_PARALLEL_CIRCUITS

Share = Annotated[Positive, Field(le=1)]
Percent = Annotated[Positive, Field(le=100)]


class LinkLimit(Record):
    """At most `max_links` cables between a group of turbines and everything else."""

    name: Name
    turbines: tuple[Name, ...]
    max_links: Count


class Rules(Record):
    objective: Literal["lifetime", "investment"] = "lifetime"

    topology: Literal["branched", "radial", "ring"] = "branched"
    # The fraction of full output that a ring must carry after any one cable fails.
    ring_fault_output: Share = 1
    max_branches: Count | None = None

    allow_crossings: bool = False
    detours: bool = True
    clearance_m: Distance = 0
    slack_percent: Annotated[Amount, Field(le=100)] = 0
    end_allowance_m: Distance = 0

    # In the whole farm. Both ends of a ring are feeders.
    feeder_count: PositiveCount | None = None
    # For rings, these count the whole ring, since either end may have to carry it.
    min_turbines_per_feeder: PositiveCount | None = None
    max_turbines_per_feeder: PositiveCount | None = None
    max_substations: Count | None = None
    # Build exactly this many of the turbine sites.
    turbine_count: PositiveCount | None = None

    max_cable_types: Count | None = None
    max_parallel_circuits: Annotated[PositiveCount, Field(le=MAX_PARALLEL_CIRCUITS)] = 1
    # The factor on each circuit's ampacity when two or more share a trench.
    parallel_derating: Share = 1
    max_cable_voltage_change_percent: Percent | None = None
    max_feeder_voltage_change_percent: Percent | None = None
    # Use only cables that withstand the grid's fault current.
    short_circuit_withstand: bool = False

    link_limits: tuple[LinkLimit, ...] = ()
    # Pairs of node ids, in either order.
    forced_links: tuple[tuple[Name, Name], ...] = ()
    banned_links: tuple[tuple[Name, Name], ...] = ()
    # Whole feeders that stay as they are: the same links, cables and routes, and no other turbine joins them.
    locked_links: tuple[Link, ...] = ()
