"""Junctions where cables merge, after Orthodoxou (2016): each stands at the Weber point of the nodes that it joins.

The weights are the cables' costs a metre, so equal cables meet at 120°. Geometry only suggests a change; the
evaluator prices it and checks it against every rule.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, combinations, count, islice

import numpy as np

from wfdesigner.edits.cabling import option_for, routed_link, usable_options, with_cheapest_cable
from wfdesigner.evaluation.cost_model import CableOption, metre_cost
from wfdesigner.evaluation.evaluator import evaluate_network
from wfdesigner.evaluation.figures import Evaluation
from wfdesigner.evaluation.network import LoadedLink, Network
from wfdesigner.geometry.planar import norm
from wfdesigner.ground.site import Site
from wfdesigner.model import Junction, Link, Project
from wfdesigner.model.limits import MAX_JUNCTIONS
from wfdesigner.routing.router import Router
from wfdesigner.studies.free_ground import FreeGround
from wfdesigner.studies.weber import weber_point, weighted_distance

# A junction nearer than this to another node would be part of it.
LEAST_SPACING_M = 1.0
# The likeliest merges tried at a junction that the user placed. More may find a use for it, at an evaluation each.
_PLACED_TRIES = 6
# A guard against endless small gains. The search ends sooner, at the first pass that gains nothing.
_MOST_PASSES = 100
# As a share of the cost. Less would take rounding for a saving.
_LEAST_GAIN = 1e-10


class StoppedError(Exception):
    """Ends the search for a route, which over terrain may take seconds."""


@dataclass(frozen=True)
class Design:
    """A project, whose stored result is ignored, and links for it."""

    project: Project
    links: tuple[Link, ...]
    should_stop: Callable[[], bool] = field(default=lambda: False, compare=False)

    @cached_property
    def link_set(self) -> frozenset[Link]:
        return frozenset(self.links)

    @cached_property
    def network(self) -> Network:
        return Network(Site(self.project), self.links)

    @cached_property
    def evaluation(self) -> Evaluation:
        return evaluate_network(self.network)

    @cached_property
    def options(self) -> list[CableOption]:
        options, used = usable_options(self.project), {link.cable for link in self.links}
        if self.project.rules.max_cable_types is None:
            return options
        return [option for option in options if option.cable.name in used] or options

    def saving_of(self, other: "Design") -> float | None:
        """How much cheaper the other design is; None if it breaks more rules."""
        if len(other.evaluation.violations) > len(self.evaluation.violations):
            return None
        return self.evaluation.total_cost - other.evaluation.total_cost

    def relaid(self, flows: Iterable[tuple[str, str, float]], project: Project, without: str | None = None) -> "Design":
        """With a new link for each (from, to, load in MW), in place of the one from that node."""
        router = Router(Site(project), self._checkpoint)
        new = {tail: routed_link(router, tail, head, option_for(self.options, mw)) for tail, head, mw in flows}
        kept = (link for link in self.links if link.from_id not in new and link.from_id != without)
        return Design(project, (*kept, *new.values()), self.should_stop)._sized_for_trenches()

    def _checkpoint(self) -> None:
        if self.should_stop():
            raise StoppedError

    def _sized_for_trenches(self) -> "Design":
        """A new route may join a trench, and so derate the cables in it until they are too thin."""
        network, rules = self.network, self.project.rules
        if not (rules.shared_trenches and rules.trench_derating) or network.faults:
            return self
        locked, links = {link.from_id for link in rules.locked_links}, list(self.links)
        for link in network.links:
            if link.design_mw > link.option.capacity_mw and link.record.from_id not in locked:
                links[link.index] = with_cheapest_cable(self.project, link, self.options)
        return self if tuple(links) == self.links else replace(self, links=tuple(links))


@dataclass(frozen=True)
class _Merge:
    """Sources, each a node's id with the MW that it sends, that could reach `outlet` through one junction."""

    sources: tuple[tuple[str, float], ...]
    outlet: str
    replaced: tuple[Link, ...]
    points: np.ndarray
    weights: np.ndarray
    # The most that the new cables may cost, if the junction is to pay.
    budget: float

    def flows(self, junction_id: str) -> list[tuple[str, str, float]]:
        inward = [(node, junction_id, mw) for node, mw in self.sources]
        return [*inward, (junction_id, self.outlet, sum(mw for _, mw in self.sources))]

    def gain_at(self, place: np.ndarray) -> float:
        return self.budget - float(weighted_distance(place, self.points, self.weights))


def _merge(
    design: Design, sources: list[tuple[int, float]], outlet: int, replaced: list[LoadedLink], price: float
) -> _Merge:
    site = design.network.site
    loads = [*(mw for _, mw in sources), sum(mw for _, mw in sources)]
    return _Merge(
        sources=tuple((site.ids[node], mw) for node, mw in sources),
        outlet=site.ids[outlet],
        replaced=tuple(link.record for link in replaced),
        points=site.xy[[*(node for node, _ in sources), outlet]],
        weights=np.array([metre_cost(site, option_for(design.options, mw).cost_per_m(mw)) for mw in loads]),
        budget=sum(metre_cost(site, link.option.cost_per_m(link.load_mw)) * link.route_m for link in replaced) - price,
    )


def _merges(design: Design) -> Iterator[_Merge]:
    """Every two cables that meet at a node."""
    network, economics = design.network, design.project.economics
    most_mw = max(option.capacity_mw for option in design.options)
    price = economics.junction_cost + 2 * economics.termination_cost
    for node, links in list(network.incoming.items()):
        live = [link for link in links if link.gate]
        if network.site.turbine_count <= node < network.site.first_substation and len(live) < 3:
            continue
        spared = economics.feeder_bay_cost if network.is_substation(node) else economics.branch_cost * (len(live) > 1)
        for one, other in combinations(live, 2):
            if one.load_mw + other.load_mw <= most_mw:
                sources = [(one.tail, one.load_mw), (other.tail, other.load_mw)]
                yield _merge(design, sources, node, [one, other], price - spared)
        for link in live if (onward := network.outgoing.get(node)) else ():
            assert onward is not None
            sources = [(link.tail, link.load_mw), (node, onward.load_mw - link.load_mw)]
            yield _merge(design, sources, onward.head, [link, onward], price - spared)


def _with_junction(design: Design, merge: _Merge, junction_id: str, place: np.ndarray) -> Design:
    x, y = design.network.site.location(place)
    junctions = {other.id: other for other in design.project.junctions}
    junctions[junction_id] = Junction(id=junction_id, x=x, y=y)
    return design.relaid(merge.flows(junction_id), design.project.changed(junctions=tuple(junctions.values())))


def through_placed_junction(design: Design, junction_id: str) -> tuple[float, Design] | None:
    """The best use of an unused junction where it stands, and what that saves, which may be less than nothing."""
    place = design.network.site.xy[design.network.site.index[junction_id]]
    merges = sorted(_merges(design), key=lambda merge: -merge.gain_at(place))[:_PLACED_TRIES]
    trials = [design.relaid(merge.flows(junction_id), design.project) for merge in merges]
    return _most_saving(design, trials)


def without_junction(design: Design, junction_id: str) -> tuple[float, Design] | None:
    """The best way to do without a junction in use: its cables go on separately, or through one of their own nodes."""
    network = design.network
    node = network.site.index[junction_id]
    onward, links = network.outgoing[node], network.incoming[node]
    outlet = onward.record.to_id
    ways = [[(link.record.from_id, outlet, link.load_mw) for link in links]]
    for hub in links:
        inward = [(link.record.from_id, hub.record.from_id, link.load_mw) for link in links if link is not hub]
        ways.append([*inward, (hub.record.from_id, outlet, onward.load_mw)])
    return _most_saving(design, [design.relaid(way, design.project, without=junction_id) for way in ways])


def _most_saving(design: Design, trials: list[Design]) -> tuple[float, Design] | None:
    savings = [(saving, trial) for trial in trials if (saving := design.saving_of(trial)) is not None]
    return max(savings, key=lambda pair: pair[0], default=None)


class JunctionSearch:
    """Adds, moves and drops junctions while that saves money. Those already in the project stay where they are."""

    def __init__(self, project: Project, should_stop: Callable[[], bool] = lambda: False) -> None:
        self.design = Design(project.changed(result=None, scenarios=()), project.links, should_stop)
        self.should_stop = should_stop
        self._placed = [junction.id for junction in project.junctions]
        taken = {node.id for node in project.nodes}
        self._names = list(islice((name for n in count(1) if (name := f"J{n}") not in taken), MAX_JUNCTIONS))
        self._refused: set[tuple[Link, ...]] = set()
        site = self.design.network.site
        self._ground = FreeGround(site, site.xy, max(project.rules.clearance_m, LEAST_SPACING_M), for_junction=True)

    def run(self) -> Design:
        with suppress(StoppedError):
            self._improve()
        return self._renumbered()

    def _improve(self) -> None:
        for _ in range(_MOST_PASSES):
            before = self.design
            # Trying to do without each junction is the slowest step, so it waits until the others have settled.
            for steps in (chain(self._use_placed(), self._add(), self._move()), self._drop()):
                if any(self.should_stop() for _ in steps):
                    return
                if self.design is not before:
                    break
            else:
                break

    def _renumbered(self) -> Design:
        """Without the gaps that dropped junctions leave in the names."""
        project = self.design.project
        names = dict(zip(self._proposed(), self._names, strict=False))
        junctions = [junction.changed(id=names.get(junction.id, junction.id)) for junction in project.junctions]
        links = (
            link.changed(from_id=names.get(link.from_id, link.from_id), to_id=names.get(link.to_id, link.to_id))
            for link in self.design.links
        )
        return Design(project.changed(junctions=junctions), tuple(links), self.should_stop)

    def _accept(self, trial: Design | None) -> bool:
        saving = trial and self.design.saving_of(trial)
        if trial is None or not saving or saving <= _LEAST_GAIN * abs(self.design.evaluation.total_cost):
            return False
        self.design = trial
        return True

    def _free_place(self, merge: _Merge, moving: str | None = None) -> np.ndarray | None:
        ideal, site = weber_point(merge.points, merge.weights), self.design.network.site
        # At one of its own nodes, a junction would be no more than a branch there.
        if merge.gain_at(ideal) <= 0 or norm(merge.points - ideal).min() < LEAST_SPACING_M:
            return None
        place = self._ground.best_place(merge.points, merge.weights)
        if place is None or merge.gain_at(place) <= 0:
            return None
        near = np.flatnonzero(norm(site.xy - place) < LEAST_SPACING_M)
        return place if all(site.ids[node] == moving for node in near) else None

    def _use_placed(self) -> Iterator[None]:
        for junction_id in self._placed:
            if junction_id not in self.design.evaluation.junction_ids:
                found = through_placed_junction(self.design, junction_id)
                self._accept(found[1] if found else None)
                yield

    def _add(self) -> Iterator[None]:
        merges = [merge for merge in _merges(self.design) if merge.replaced not in self._refused]
        for merge in sorted(merges, key=lambda merge: -merge.gain_at(weber_point(merge.points, merge.weights))):
            if len(self.design.project.junctions) >= MAX_JUNCTIONS or not self.design.link_set.issuperset(
                merge.replaced
            ):
                continue
            place = self._free_place(merge)
            name = next(name for name in self._names if name not in self.design.network.site.index)
            if place is None or not self._accept(_with_junction(self.design, merge, name, place)):
                self._refused.add(merge.replaced)
            yield

    def _proposed(self) -> list[str]:
        return [name for name in self.design.evaluation.junction_ids if name not in self._placed]

    def _move(self) -> Iterator[None]:
        for junction_id in self._proposed():
            network = self.design.network
            node = network.site.index[junction_id]
            onward, links = network.outgoing[node], network.incoming[node]
            sources = [(link.tail, link.load_mw) for link in links]
            merge = _merge(self.design, sources, onward.head, [*links, onward], 0)
            place = self._free_place(merge, junction_id)
            if place is not None and norm(place - network.site.xy[node]) > 0.01:
                self._accept(_with_junction(self.design, merge, junction_id, place))
            yield

    def _drop(self) -> Iterator[None]:
        for junction_id in self.design.evaluation.junction_ids:
            if found := without_junction(self.design, junction_id):
                trial = found[1]
                if found[0] > 0 and junction_id not in self._placed:
                    kept = tuple(other for other in trial.project.junctions if other.id != junction_id)
                    trial = replace(trial, project=trial.project.changed(junctions=kept))
                self._accept(trial)
            yield
