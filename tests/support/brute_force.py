"""The optimum of a tiny project by trying every layout. It shares no code with the product.

Routes are the shortest around forbidden zones. Cables never bend to avoid each other.
"""

import math
from collections import Counter, namedtuple
from functools import cache
from itertools import combinations, permutations, product

import shapely

Wire = namedtuple("Wire", "tail head is_open load_mw design_mw")
Design = namedtuple("Design", "cost nodes substation wires types")


class BruteForce:
    def __init__(self, project):
        self.project, self.rules, self.money = project, project.rules, project.economics
        self.xy = {node.id: (node.x, node.y) for node in project.nodes}
        self.mw = {turbine.id: turbine.power_mw for turbine in project.turbines} | {j.id: 0 for j in project.junctions}
        self.turbines = {turbine.id for turbine in project.turbines}
        self.amperes = 1e3 / (math.sqrt(3) * project.grid.voltage_kv * project.grid.power_factor)
        self.options = [
            (cable, circuits)
            for cable in project.cables
            for circuits in range(1, self.rules.max_parallel_circuits + 1)
            if cable.enabled
        ]
        self.route = cache(self._route)
        self.crosses = cache(
            lambda one, other: set(one).isdisjoint(other) and self.route(*one).crosses(self.route(*other))
        )
        self.choices = cache(self._choices)

    def optimum(self):
        """Infinite if there is no layout."""
        names = list(self.mw)
        self.designs = {name: [] for name in names}
        for size in range(1, len(names) + 1):
            for nodes in combinations(names, size):
                for substation in self.project.substations:
                    self.designs[nodes[0]] += self._designs(nodes, substation.id)
        # A node's least share of any design that holds it gives a floor for the nodes still to join.
        self.share = dict.fromkeys(names, math.inf)
        for designs in self.designs.values():
            designs.sort(key=lambda design: design.cost / len(design.nodes))
            for design in designs:
                for node in design.nodes:
                    self.share[node] = min(self.share[node], design.cost / len(design.nodes))
        for name in names:
            if name not in self.turbines or self.rules.turbine_count:
                self.share[name] = min(self.share[name], 0)
        self.best = math.inf
        self._combine(names, [], 0)
        return self.best

    def _combine(self, left, chosen, cost):
        if not cost + sum(self.share[node] for node in left) < self.best:
            return
        extra = self._shared_cost(chosen, complete=not left)
        if not left or extra == math.inf:
            self.best = min(self.best, cost + extra)
            return
        for design in self.designs[left[0]]:
            if design.nodes.issubset(left):
                self._combine(
                    [node for node in left if node not in design.nodes], [*chosen, design], cost + design.cost
                )
        if left[0] not in self.turbines or self.rules.turbine_count:
            self._combine(left[1:], chosen, cost)

    def _shared_cost(self, chosen, complete):
        rules, wires = self.rules, [wire for design in chosen for wire in design.wires]
        pairs = [(wire.tail, wire.head) for wire in wires]
        bays = Counter(wire.head for wire in wires if wire.head not in self.mw)
        built = sum(len(design.nodes & self.turbines) for design in chosen)
        counts = [
            (len(bays), rules.max_substations),
            (len({kind for design in chosen for kind in design.types}), rules.max_cable_types),
            (bays.total(), rules.feeder_count),
            (built, rules.turbine_count),
        ]
        for substation in self.project.substations:
            load_mw = sum(
                self.mw[node] for design in chosen if design.substation == substation.id for node in design.nodes
            )
            counts += [(bays[substation.id], substation.max_feeders), (load_mw - 1e-9, substation.capacity_mw)]
        for group in rules.link_limits:
            counts.append(
                (sum((one in group.turbines) != (other in group.turbines) for one, other in pairs), group.max_links)
            )
        if any(limit is not None and count > limit for count, limit in counts):
            return math.inf
        cares = not rules.allow_crossings or self.money.crossing_cost
        crossings = sum(self.crosses(one, other) for one, other in combinations(pairs, 2)) if cares else 0
        if crossings and not rules.allow_crossings:
            return math.inf
        if complete and (
            built != (rules.turbine_count or built)
            or bays.total() != (rules.feeder_count or bays.total())
            or not all((one, other) in pairs or (other, one) in pairs for one, other in rules.forced_links)
        ):
            return math.inf
        return crossings * self.money.crossing_cost + sum(s.fixed_cost for s in self.project.substations if bays[s.id])

    def _designs(self, nodes, substation):
        rules, count = self.rules, len(self.turbines.intersection(nodes))
        if not (rules.min_turbines_per_feeder or 1) <= count <= (rules.max_turbines_per_feeder or count):
            return
        if rules.topology != "branched" and count < len(nodes):
            return
        total_mw = sum(self.mw[node] for node in nodes)
        least_design_mw = total_mw * (max(rules.ring_fault_output, 0.5) if rules.topology == "ring" else 1)
        if least_design_mw * self.amperes > max(self._ampacity_a(*option) for option in self.options):
            return
        values = sum(t.value for t in self.project.turbines if t.id in nodes) if rules.turbine_count else 0
        fixed = (len(nodes) - count) * self.money.junction_cost - values
        for wires in (self._rings if rules.topology == "ring" else self._trees)(nodes, substation):
            if any({wire.tail, wire.head} == set(pair) for wire in wires for pair in rules.banned_links):
                continue
            incoming = Counter(wire.head for wire in wires if not wire.is_open and wire.head in self.turbines)
            branches = (incoming.total() - len(incoming)) * self.money.branch_cost
            for types, cost in self._sizings(wires).items():
                yield Design(cost + fixed + branches, frozenset(nodes), substation, wires, types)

    def _trees(self, nodes, substation):
        most = 1 if self.rules.topology == "radial" else math.inf
        most = min(most, math.inf if self.rules.max_branches is None else self.rules.max_branches)
        for gate in nodes:
            rest = [node for node in nodes if node != gate]
            for heads in product(nodes, repeat=len(rest)):
                parent = dict(zip(rest, heads, strict=True))
                if any(heads.count(n) > most if n in self.turbines else heads.count(n) < 2 for n in nodes):
                    continue
                load = Counter()
                for node in nodes:
                    path = [node]
                    while path[-1] != gate and len(path) <= len(nodes):
                        path.append(parent[path[-1]])
                    if path[-1] != gate:
                        break
                    load.update(dict.fromkeys(path, self.mw[node]))
                else:
                    yield [Wire(node, parent.get(node, substation), False, load[node], load[node]) for node in nodes]

    def _rings(self, nodes, substation):
        if self.rules.max_branches == 0 and len(nodes) > 2:
            return
        for order in permutations(nodes):
            if order[0] > order[-1]:
                continue
            walk = [substation, *order, substation]
            before = [sum(self.mw[node] for node in order[:at]) for at in range(len(order) + 1)]
            for gap in range(len(order) + 1):
                if self.rules.max_branches == 0 and max(gap, len(order) - gap) > 1:
                    continue
                wires = []
                for at in range(len(order) + 1):
                    load = abs(before[at] - before[gap])
                    # Each cable in turn fails, and the ring is fed from both sides of the fault.
                    after_fault = max(abs(before[at] - before[failed]) for failed in range(len(order) + 1))
                    ends = (walk[at + 1], walk[at]) if at < gap or at == 0 else (walk[at], walk[at + 1])
                    wires.append(Wire(*ends, at == gap, load, max(load, after_fault * self.rules.ring_fault_output)))
                yield wires

    def _sizings(self, wires):
        """The least cost for each set of cable types."""
        limit, best = self.rules.max_feeder_voltage_change_percent, {}
        choices = [self.choices(wire) for wire in wires]
        if not (limit or self.rules.max_cable_types):
            choices = [options[:1] for options in choices]
        for picks in product(*choices):
            cost, types = (
                sum(pick[0] for pick in picks),
                frozenset(pick[2] for pick in picks if self.rules.max_cable_types),
            )
            if cost >= best.get(types, math.inf):
                continue
            if limit:
                up = {
                    wire.tail: (wire.head, pick[1]) for wire, pick in zip(wires, picks, strict=True) if not wire.is_open
                }
                if any(_voltage_at(node, up) > limit for node in up):
                    continue
            best[types] = cost
        return best

    def _choices(self, wire):
        """(cost, voltage change in percent, cable name) of each way to lay the link, cheapest first."""
        money, rules, grid = self.money, self.rules, self.project.grid
        route_m = self.route(wire.tail, wire.head).length
        cable_m = route_m * (1 + rules.slack_percent / 100) + 2 * rules.end_allowance_m
        years = sum((1 + money.discount_rate) ** -year for year in range(1, int(money.lifetime_years) + 1))
        current_a, found = wire.load_mw * self.amperes, []
        for cable, circuits in self.options:
            ohm, reactive_ohm = (
                x * cable_m / 1e3 / circuits for x in (cable.resistance_ohm_per_km, cable.reactance_ohm_per_km)
            )
            volts = (
                math.sqrt(3)
                * current_a
                * (ohm * grid.power_factor + reactive_ohm * math.sqrt(1 - grid.power_factor**2))
            )
            percent = volts / grid.voltage_kv / 10
            if wire.design_mw * self.amperes > self._ampacity_a(cable, circuits):
                continue
            if percent > (rules.max_cable_voltage_change_percent or math.inf):
                continue
            cost = money.trench_cost_per_m * route_m + circuits * (
                cable.price_per_m * cable_m + 2 * money.termination_cost
            )
            cost += money.feeder_bay_cost * (wire.head not in self.mw)
            if rules.objective == "lifetime":
                mwh_per_ohm = 3 * (money.load_factor * current_a) ** 2 * 8760 * years / 1e6
                cost += mwh_per_ohm * (ohm * money.active_price_per_mwh + reactive_ohm * money.reactive_price_per_mvarh)
            found.append((cost, percent, cable.name))
        return sorted(found)

    def _ampacity_a(self, cable, circuits):
        return cable.ampacity_a * circuits * (self.rules.parallel_derating if circuits > 1 else 1)

    def _route(self, one, other):
        zones = [shapely.Polygon(zone.polygon) for zone in self.project.zones]
        corners = [point for zone in self.project.zones for point in zone.polygon]
        lines = (
            shapely.LineString([self.xy[one], *bends, self.xy[other]])
            for count in range(min(len(corners), 3) + 1)
            for bends in permutations(corners, count)
        )
        clear = (line for line in lines if not any(line.relate_pattern(zone, "T********") for zone in zones))
        return min(clear, key=lambda line: line.length)


def _voltage_at(node, up):
    return up[node][1] + _voltage_at(up[node][0], up) if node in up else 0
