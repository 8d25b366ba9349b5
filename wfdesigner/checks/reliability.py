"""What each single cable fault costs: the turbines cut off, and the energy not supplied until the repair."""

import math
from collections import defaultdict
from dataclasses import dataclass

from wfdesigner.checks.report import Column, Figure, StudyReport, Table
from wfdesigner.checks.studied_layout import StudiedLayout
from wfdesigner.checks.yearly_losses import feeder_bars
from wfdesigner.evaluation.cost_model import annuity_years, mean_output_above
from wfdesigner.evaluation.figures import Problem
from wfdesigner.evaluation.network import LoadedLink, Network
from wfdesigner.model import Economics, InputError


@dataclass(frozen=True)
class Fault:
    link: LoadedLink
    per_year: float
    cut_off_ids: tuple[str, ...]
    # Whether closing a ring's open link brings those turbines back before the repair.
    restored: bool
    mwh_per_year: float

    @property
    def turbines_lost(self) -> int:
        return 0 if self.restored else len(self.cut_off_ids)


def single_faults(layout: StudiedLayout) -> list[Fault]:
    economics, network = layout.project.economics, layout.network
    if (reliability := economics.reliability) is None:
        raise InputError("Reliability needs a failure rate per km and year, and a repair time. Give both.")
    ties, faults = [link for link in network.links if link.record.normally_open], []
    for link in layout.live_links:
        per_year = reliability.failures_per_km_year * link.cable_m / 1e3 * link.record.circuits
        beyond = [] if link.record.normally_open else _nodes_beyond(network, link)
        path = _way_back(network, link, set(beyond), ties)
        lost_mw = _mean_excess_mw(economics, path or [(link.load_mw, 0)])
        ids = tuple(network.site.ids[node] for node in beyond if node < network.site.turbine_count)
        faults.append(Fault(link, per_year, ids, bool(path), per_year * reliability.repair_hours * lost_mw))
    return faults


def _nodes_beyond(network: Network, link: LoadedLink) -> list[int]:
    nodes = [link.tail]
    for node in nodes:
        nodes += [other.tail for other in network.incoming[node]]
    return nodes


def _way_back(
    network: Network, failed: LoadedLink, beyond: set[int], ties: list[LoadedLink]
) -> list[tuple[float, float]]:
    """The load at full output and the capacity, in MW, of each link by which the nodes cut off can be fed again."""
    for tie in ties:
        inner, outer = (tie.tail, tie.head) if tie.tail in beyond else (tie.head, tie.tail)
        is_live = network.is_substation(outer) or (outer in network.outgoing and network.outgoing[outer].gate)
        if inner not in beyond or outer in beyond or not is_live:
            continue
        path = [(failed.load_mw, tie.option.capacity_mw)]
        while (link := network.outgoing[inner]) is not failed:
            path.append((failed.load_mw - link.load_mw, link.option.capacity_mw))
            inner = link.head
        while not network.is_substation(outer):
            link = network.outgoing[outer]
            path.append((link.load_mw + failed.load_mw, link.option.capacity_mw))
            outer = link.head
        return path
    return []


def _mean_excess_mw(economics: Economics, path: list[tuple[float, float]]) -> float:
    """The mean of the worst overload along a path, which is the least that its turbines must shed.

    Against output, the worst overload is convex and piecewise linear, so it is a sum of ramps.
    """
    mean_mw, load_mw, capacity_mw = 0.0, 0.0, 0.0
    while steeper := [((most - capacity_mw) / (load - load_mw), load, most) for load, most in path if load > load_mw]:
        level, load, capacity_mw = min(steeper)
        if level >= 1:
            break
        mean_mw, load_mw = mean_mw + (load - load_mw) * mean_output_above(economics, level), load
    return mean_mw


def reliability_report(layout: StudiedLayout) -> StudyReport:
    economics, faults = layout.project.economics, single_faults(layout)
    assert economics.reliability is not None
    mwh, per_year = sum(fault.mwh_per_year for fault in faults), sum(fault.per_year for fault in faults)
    value_per_mwh = annuity_years(economics) * economics.active_price_per_mwh
    # Weighted by length, which is in proportion to the rate of faults even when that is zero.
    lengths_m = [layout.figures[fault.link].circuit_m for fault in faults]
    lost_m = sum(fault.turbines_lost * length for fault, length in zip(faults, lengths_m, strict=True))
    by_feeder: dict[str, float] = defaultdict(float)
    for fault in faults:
        by_feeder[layout.figures[fault.link].feeder or ""] += fault.mwh_per_year
    flags = list(layout.cautions)
    if not mean_output_above(economics):
        message = "The mean output is 0, so no energy is lost. Give a load factor, or a wind and a power curve."
        flags.append(Problem("reliability", message, "warning"))
    if not value_per_mwh:
        flags.append(Problem("reliability", "Energy has no price, so outages cost nothing. Give one.", "warning"))
    notes = [
        f"Each circuit fails {economics.reliability.failures_per_km_year:g} times per km and year, and takes "
        f"{economics.reliability.repair_hours:g} hours to repair. Faults come one at a time, and switching is instant.",
        f"This cost is {'' if economics.reliability.in_objective else 'not '}part of the objective.",
    ]
    if any(fault.restored for fault in faults):
        notes.append("After a fault in a ring, its open link closes, and output is cut to what its cables then carry.")
    estimate_mwh = sum(link.outage_mwh_per_year for link in layout.evaluation.links)
    if not math.isclose(estimate_mwh, mwh, rel_tol=1e-6, abs_tol=1e-6):
        notes.append(
            f"The solver's simpler estimate is {estimate_mwh:,.1f} MWh a year. It ignores the cables' own ratings, "
            "and cuts only the turbines beyond the fault to the share of output that rings must carry."
        )
    return StudyReport(
        title="Reliability",
        figures=(
            Figure("Faults", per_year, "a year", 3),
            Figure("Turbines lost in the mean fault", lost_m / sum(lengths_m) if any(lengths_m) else None, "", 2),
            Figure("Turbines lost in the worst fault", max(fault.turbines_lost for fault in faults), "", 0),
            Figure("Energy not supplied", mwh, "MWh/year", 1),
            Figure("Present value", mwh * value_per_mwh, economics.currency, 0),
        ),
        flags=tuple(flags),
        notes=tuple(notes),
        tables=(
            Table(
                "Faults",
                (
                    *map(Column, ("Feeder", "From", "To")),
                    Column("Faults", "a year", 5),
                    Column("Turbines cut off", "", 0),
                    Column("Turbines lost until repair", "", 0),
                    Column("Energy not supplied", "MWh/year", 2),
                    Column("Present value", economics.currency, 0),
                    Column("Turbines"),
                ),
                tuple(
                    (
                        *(layout.figures[fault.link].feeder, fault.link.record.from_id, fault.link.record.to_id),
                        *(fault.per_year, len(fault.cut_off_ids), fault.turbines_lost, fault.mwh_per_year),
                        *(fault.mwh_per_year * value_per_mwh, ", ".join(fault.cut_off_ids)),
                    )
                    for fault in faults
                ),
            ),
        ),
        charts=(feeder_bars("Energy not supplied by feeder", "Energy not supplied (MWh/year)", by_feeder),),
    )
