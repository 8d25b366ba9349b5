"""From bare links to a layout: final routes, cables, and the evaluator's verdict. Every layout passes through here."""

import math

import numpy as np

from wfdesigner.evaluation.evaluator import evaluate_network
from wfdesigner.evaluation.figures import Evaluation
from wfdesigner.evaluation.network import Network
from wfdesigner.model import Link
from wfdesigner.solver.drafts import Layout, Leg
from wfdesigner.solver.instance import Instance
from wfdesigner.solver.layouts.detours import Detours
from wfdesigner.solver.layouts.sizing import Sizing, size_cables


def finish(instance: Instance, legs: list[Leg], ceiling: float = math.inf) -> Layout | None:
    """The best layout on these links, if there is a valid one that costs less than `ceiling`."""
    sizing = route_and_size(instance, legs, ceiling)
    if sizing is None or sizing.cost >= ceiling:
        return None
    links, evaluation = judge(instance, sizing)
    if evaluation.is_valid and evaluation.total_cost < ceiling:
        return Layout(evaluation.total_cost, tuple(sizing.legs), links)
    return None


def route_and_size(instance: Instance, legs: list[Leg], ceiling: float = math.inf) -> Sizing | None:
    rules = instance.rules
    legs = with_locked(instance, legs)
    sizing = size_cables(instance, legs)
    if sizing is None:
        return None
    slack = 1 + rules.slack_percent / 100
    cost_per_m = [
        instance.economics.trench_cost_per_m + slack * instance.options[option].cost_per_m(load_mw)
        for option, load_mw in zip(sizing.options, sizing.load_mw, strict=True)
    ]
    routed: list[Leg] | None = sizing.legs
    if instance.router.tolls:
        routed = [_weighed_against_tolls(instance, *item) for item in zip(sizing.legs, cost_per_m, strict=True)]
    assert routed is not None
    if not rules.allow_crossings:
        detours = Detours(instance, routed, cost_per_m)
        direct_cost = sizing.cost - detours.extra([leg.route for leg in sizing.legs])
        routed = detours.uncrossed(ceiling - direct_cost) if direct_cost < ceiling else None
    elif instance.economics.crossing_cost:
        routed = Detours(instance, routed, cost_per_m).where_cheaper_than_crossing()
    if routed is None:
        return None
    return sizing if routed == sizing.legs else size_cables(instance, routed)


def with_locked(instance: Instance, legs: list[Leg]) -> list[Leg]:
    """The legs with the locked feeders exactly as they were locked."""
    if not instance.locked_legs:
        return legs
    return [leg for leg in legs if not instance.is_locked[leg.tail]] + instance.locked_legs


def judge(instance: Instance, sizing: Sizing) -> tuple[tuple[Link, ...], Evaluation]:
    """The links, in the order of the sizing's legs, and their evaluation."""
    site, nodes = instance.site, instance.project.nodes
    bends = site.plane.to_project(np.concatenate([leg.points[1:-1] for leg in sizing.legs])).tolist()
    links, taken = [], 0
    for leg, option in zip(sizing.legs, sizing.options, strict=True):
        tail, head, count = nodes[leg.tail], nodes[leg.head], len(leg.route.points) - 2
        links.append(
            Link(
                from_id=tail.id,
                to_id=head.id,
                cable=instance.options[option].cable.name,
                circuits=instance.options[option].circuits,
                route=((tail.x, tail.y), *bends[taken : taken + count], (head.x, head.y)),
                normally_open=leg.is_open,
            )
        )
        taken += count
    return tuple(links), evaluate_network(Network(site, links, instance.checkpoint))


def _weighed_against_tolls(instance: Instance, leg: Leg, cost_per_m: float) -> Leg:
    """A heavier cable finds it less worth while to go round a costly zone."""
    route = None if leg.locked_option is not None else instance.route_at_cost(leg.pair, cost_per_m)
    if route and cost_per_m * (leg.route.length_m - route.length_m) + leg.route.toll - route.toll > 1e-6:
        return leg.rerouted(route)
    return leg
