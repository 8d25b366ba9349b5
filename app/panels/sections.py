"""Every setting of a project, in plain words, grouped as the forms show them."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from wfdesigner.model import Project, Reliability, Wind

from ..tables.attribute import Attribute

# A generic offshore turbine, to be replaced by the maker's curve.
_POWER_CURVE = ((3, 0), (4, 0.04), (5, 0.09), (6, 0.17), (7, 0.28), (8, 0.42), (9, 0.6), (10, 0.8), (11, 1), (25, 1))


@dataclass(frozen=True)
class Section:
    title: str
    # The attributes that lead from the project to the record.
    path: tuple[str, ...]
    attributes: tuple[Attribute, ...]
    # For a record that may be absent: what ticking its box starts with.
    start: Callable[[], Any] | None = None
    # The fields that matter only in some projects, and when.
    needs: dict[str, Callable[[Project], bool]] = field(default_factory=dict)


def record_at(record: Any, path: tuple[str, ...]) -> Any:
    return record_at(getattr(record, path[0]), path[1:]) if path else record


def with_record_at(record: Any, path: tuple[str, ...], new: Any) -> Any:
    return record.changed(**{path[0]: with_record_at(getattr(record, path[0]), path[1:], new)}) if path else new


def _limit(name: str, title: str, tip: str) -> Attribute:
    return Attribute(name, title, "", tip, "count", blank="any")


def _price(name: str, title: str, tip: str, per: str = "") -> Attribute:
    return Attribute(name, title, "{money}" + per, tip, blank="0")


def _percent(name: str, title: str, tip: str) -> Attribute:
    return Attribute(name, title, "%", tip, scale=100)


CONNECTION_PRICE = _price("price_per_m", "Export cable", "Each substation in use pays for a straight one.", "/m")

GRID = (
    Section(
        "Collector grid",
        ("grid",),
        (
            Attribute("voltage_kv", "Voltage", "kV", "Line to line."),
            Attribute("power_factor", "Power factor", "", "cos φ at the turbines. Below 1, currents are higher."),
            Attribute(
                "frequency_hz", "Frequency", "Hz", "Turns inductance into reactance, and drives charging current."
            ),
        ),
    ),
    Section(
        "Short circuit",
        ("grid",),
        (
            Attribute(
                "fault_current_ka", "Fault current", "kA", "Three-phase, at the substation busbars.", blank="none"
            ),
            Attribute("fault_clearing_s", "Clearing time", "s", "How long protection takes to clear a fault."),
        ),
    ),
)

ECONOMICS = (
    Section(
        "Investment",
        ("economics",),
        (
            Attribute("currency", "Currency", "", "Only a label: changing it converts no price.", "text"),
            _price("trench_cost_per_m", "Trench", "Digging and laying, for a metre of route.", "/m"),
            _price("termination_cost", "Termination", "Each end of each circuit."),
            _price("feeder_bay_cost", "Feeder bay", "Each cable that ends at a substation."),
            _price("branch_cost", "Extra branch", "Each cable into a turbine after the first."),
            _price("crossing_cost", "Cable crossing", "Each crossing of two cables, where the rules allow them."),
            _price("junction_cost", "Junction", "Each junction at which cables merge."),
        ),
        needs={"crossing_cost": lambda project: project.rules.allow_crossings},
    ),
    Section(
        "Losses",
        ("economics",),
        (
            Attribute("lifetime_years", "Lifetime", "years", "The years over which losses are counted."),
            _percent("discount_rate", "Discount rate", "A year. Brings later losses to their present value."),
            _percent(
                "load_factor",
                "Load factor",
                "Losses are those of running all year at this share of full output. For a varying wind, give the "
                "root mean square of output, which is above the capacity factor; or use the wind distribution.",
            ),
            _price("active_price_per_mwh", "Energy", "The value of active energy lost.", "/MWh"),
            _price("reactive_price_per_mvarh", "Reactive energy", "The value of reactive energy.", "/Mvarh"),
        ),
        needs={"load_factor": lambda project: project.economics.wind is None},
    ),
    Section(
        "Losses from a wind distribution",
        ("economics", "wind"),
        (
            Attribute("weibull_scale_m_s", "Weibull scale A", "m/s", "At hub height."),
            Attribute("weibull_shape", "Weibull shape k", "", "About 2 at most sites."),
        ),
        start=lambda: Wind(power_curve=_POWER_CURVE),
    ),
    Section(
        "Cable failures",
        ("economics", "reliability"),
        (
            Attribute("failures_per_km_year", "Failure rate", "/km/year", "For each kilometre of circuit."),
            Attribute("repair_hours", "Repair time", "h", "How long a failed cable is out."),
            Attribute("in_objective", "Count lost energy in the cost", "", "At the price of energy.", "flag"),
        ),
        start=lambda: Reliability(failures_per_km_year=0.005, repair_hours=1440),
    ),
)

_TOPOLOGIES = (("branched", "Branched"), ("radial", "Radial"), ("ring", "Rings"))
_OBJECTIVES = (("lifetime", "Investment + losses"), ("investment", "Investment only"))

RULES = (
    Section(
        "Network",
        ("rules",),
        (
            Attribute("objective", "Minimise", "", "Whether lifetime losses count in the cost.", "choice", _OBJECTIVES),
            Attribute(
                "topology",
                "Strings",
                "",
                "Radial strings have no branches. Rings are closed by a normally open link and survive any one fault.",
                "choice",
                _TOPOLOGIES,
            ),
            _limit("max_branches", "Most branches", "The most cables that may come into one turbine."),
            _percent("ring_fault_output", "Output after a fault", "What a ring must carry when one cable has failed."),
        ),
        needs={
            "max_branches": lambda project: (
                project.rules.topology == "branched" or project.rules.max_branches is not None
            ),
            "ring_fault_output": lambda project: project.rules.topology == "ring",
        },
    ),
    Section(
        "Routes",
        ("rules",),
        (
            Attribute(
                "allow_crossings", "Cables may cross", "", "Each crossing costs its price under Economics.", "flag"
            ),
            Attribute(
                "detours", "Cables may bend around others", "", "Otherwise each takes its shortest route.", "flag"
            ),
            Attribute("clearance_m", "Clearance", "m", "From a cable to a turbine that it does not end at.", blank="0"),
            Attribute("slack_percent", "Slack", "%", "Cable beyond the length of the route.", blank="0"),
            Attribute(
                "end_allowance_m", "End allowance", "m", "Cable at each end, for risers and terminations.", blank="0"
            ),
        ),
    ),
    Section(
        "Feeders and sites",
        ("rules",),
        (
            _limit("feeder_count", "Exact feeders", "In the whole farm. Both ends of a ring are feeders."),
            _limit("min_turbines_per_feeder", "Fewest on a feeder", "Turbines; for rings, on the whole ring."),
            _limit("max_turbines_per_feeder", "Most on a feeder", "Turbines; for rings, on the whole ring."),
            _limit("max_substations", "Most substations", "The solver chooses this many, or fewer, of the sites."),
            Attribute(
                "turbine_count", "Turbines to build", "", "The solver chooses among the sites.", "count", blank="all"
            ),
        ),
    ),
    Section(
        "Cables",
        ("rules",),
        (
            _limit("max_cable_types", "Most cable types", "The solver chooses which."),
            Attribute("max_parallel_circuits", "Parallel circuits", "", "The most in one trench.", "count", blank="1"),
            _percent("parallel_derating", "Parallel ampacity", "What each circuit keeps when it shares a trench."),
            Attribute(
                "max_cable_voltage_change_percent", "ΔV on a cable", "%", "The most, at full output.", blank="any"
            ),
            Attribute(
                "max_feeder_voltage_change_percent",
                "ΔV on a feeder",
                "%",
                "The most from the substation to the farthest turbine, at full output.",
                blank="any",
            ),
            Attribute(
                "short_circuit_withstand",
                "Cables must withstand a fault",
                tip="Use only cables that bear the fault current given under Grid.",
                kind="flag",
            ),
        ),
        needs={"parallel_derating": lambda project: project.rules.max_parallel_circuits > 1},
    ),
)

ABOUT = (Attribute("name", "Name", kind="text"), Attribute("description", "Description", kind="text", blank="none"))
