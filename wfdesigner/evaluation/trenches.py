"""A layout's trenches, as schedules: what is dug, what it crosses, and where its circuits derate each other.

Links are named by their positions in `Evaluation.links`. Every length and price is the ground's.
"""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby

import numpy as np

from wfdesigner.evaluation.cost_model import derating
from wfdesigner.evaluation.figures import Evaluation
from wfdesigner.evaluation.network import Network
from wfdesigner.evaluation.quantities import ground_quantities
from wfdesigner.geometry.overlaps import SegmentIndex
from wfdesigner.ground.lanes import side_by_side
from wfdesigner.ground.lines import LineCrossing, Lines
from wfdesigner.ground.roads import Roads
from wfdesigner.ground.site import Site
from wfdesigner.model import Point, Project, Rules

_OPEN_GROUND = "Open ground"
# Where routes part, they leave slivers of trench. One shorter than this counts with its neighbour.
_SLIVER_M = 0.5
# The parts of the cost that are paid by the metre of trench. All but the first are extras on open ground.
_BY_THE_METRE = ("trench", "slopes", "costly_zones")


@dataclass(frozen=True)
class SurfaceLength:
    title: str
    # Whether its metres are also counted under open ground, as those of a slope or a costly zone are.
    is_within_open_ground: bool
    # By the number of circuits in the trench.
    length_m: dict[int, float]
    links: tuple[int, ...]


@dataclass(frozen=True)
class TrenchSection:
    """A length of trench on one surface, with the same links all along."""

    name: str
    # In the site's plane.
    points: np.ndarray
    surface: str
    circuits: int
    links: tuple[int, ...]
    length_m: float


@dataclass(frozen=True)
class TrenchCrossing:
    """A place where one trench crosses a line."""

    # Its place in the project's list.
    line: int
    links: tuple[int, ...]
    location: Point
    angle_deg: float
    is_on_road: bool
    cost: float


@dataclass(frozen=True)
class DeratedStretch:
    """A part of a link's route where it keeps no more of its ampacity than it is rated with."""

    link: int
    # Along the ground, from the link's first node.
    from_m: float
    to_m: float
    start: Point
    end: Point
    # The most in the trench there.
    circuits: int
    beside: tuple[int, ...]


def has_trench_schedule(project: Project) -> bool:
    """Otherwise each link has a trench of its own on level, open ground, and the cable schedule says it all."""
    return bool(project.roads or project.terrain or project.rules.shared_trenches)


def can_derate(rules: Rules) -> bool:
    return min(rules.trench_derating, default=1) < 1 if rules.shared_trenches else rules.parallel_derating < 1


class Trenches:
    def __init__(self, network: Network) -> None:
        self.network, self.site, self.survey = network, network.site, network.survey

    @classmethod
    def of(cls, project: Project, evaluation: Evaluation) -> "Trenches":
        return cls(Network(Site(project), [row.link for row in evaluation.links]))

    def labels(self, links: tuple[int, ...]) -> str:
        return ", ".join(self.network.links[link].record.label for link in links)

    def drawn_routes(self, spacing_m: float) -> list[np.ndarray]:
        """In a shared trench the links lie side by side, so far apart. Their ends stay on their nodes."""
        routes = self.survey.routes
        if not any(self.companions):
            return routes
        lanes = side_by_side(routes)
        points = lanes.points(spacing_m)
        return [np.vstack([own[:1], points[lanes.route == link], own[-1:]]) for link, own in enumerate(routes)]

    @cached_property
    def companions(self) -> list[set[int]]:
        """For each of the survey's pieces: the other links in its trench."""
        pieces = self.survey.pieces
        found: list[set[int]] = [set() for _ in range(len(pieces))]
        shared = np.flatnonzero(pieces.share < 1)
        one, other, shares = SegmentIndex(pieces.segments).overlaps(pieces.segments[shared])
        counts = (shares[:, 0] <= 0.5) & (shares[:, 1] >= 0.5) & (pieces.route[shared[one]] != pieces.route[other])
        for piece, beside in zip(shared[one[counts]].tolist(), other[counts].tolist(), strict=True):
            found[piece].add(int(pieces.route[beside]))
        return found

    @cached_property
    def circuit_counts(self) -> list[int]:
        """Those that some trench has, rising."""
        return sorted(set(self.survey.pieces.circuits.tolist()))

    @cached_property
    def surfaces(self) -> list[SurfaceLength]:
        """Open ground and each price of road, which add up to all trenches; then the slopes and costly zones."""
        charges = self.survey.charges
        totals = {
            count: ground_quantities(self.site.ground.charges_in_trenches_of(self.survey, count))
            for count in self.circuit_counts
        }
        items = [item for item in ground_quantities(charges) if item.part in _BY_THE_METRE and item.unit == "m"]
        return [
            SurfaceLength(
                _as_title(item.subject_name) if item.part != "costly_zones" else item.subject_name,
                item.part != "trench",
                {count: own.get(item, 0) for count, own in totals.items()},
                tuple(link for link, own in enumerate(charges) if any(charge.item is item for charge in own)),
            )
            for item in items
            if any(own.get(item) for own in totals.values())
        ]

    @cached_property
    def sections(self) -> list[TrenchSection]:
        """Each metre of trench once, in the direction of the first link that lies in it."""
        pieces, roads, sections = self.survey.pieces, self.site.ground.kind(Roads), list[TrenchSection]()
        for link in range(len(self.network.links)):
            for run in self._runs(link):
                chief = max(run, key=self.survey.piece_m.__getitem__)
                if min(links := sorted([link, *self.companions[chief]])) < link:
                    continue
                corridor = int(pieces.corridor[chief])
                sections.append(
                    TrenchSection(
                        name=f"TR{len(sections) + 1}",
                        points=np.vstack([pieces.segments[run, 0], pieces.segments[run[-1], 1]]),
                        surface=_as_title(roads.items[corridor].subject_name if roads and corridor >= 0 else ""),
                        circuits=int(pieces.circuits[chief]),
                        links=tuple(links),
                        length_m=float(self.survey.piece_m[run].sum()),
                    )
                )
        return sections

    @cached_property
    def crossings(self) -> list[TrenchCrossing]:
        """By line. Links in one trench cross together, and pay once."""
        lines = self.site.ground.kind(Lines)
        if lines is None or not self.network.links:
            return []
        places: dict[tuple[int, int], list[LineCrossing]] = defaultdict(list)
        for crossing in lines.crossings(self.survey):
            places[crossing.line, crossing.place].append(crossing)
        return [
            TrenchCrossing(
                line=line,
                links=tuple(crossing.route for crossing in together),
                location=self.site.location(together[0].xy),
                angle_deg=min(crossing.angle_deg for crossing in together),
                is_on_road=all(crossing.is_on_road for crossing in together),
                cost=lines.items[line].unit_price,
            )
            for (line, _), together in sorted(places.items())
        ]

    @cached_property
    def deratings(self) -> list[DeratedStretch]:
        """For each link that is derated, along its route."""
        pieces, rules, stretches = self.survey.pieces, self.network.rules, []
        factors = {count: derating(rules, count) for count in self.circuit_counts}
        for link, loaded in enumerate(self.network.links):
            if (factor := derating(rules, loaded.circuits_in_trench)) == 1:
                continue
            own = np.flatnonzero(pieces.route == link)
            along_m = np.r_[0, np.cumsum(self.survey.piece_m[own])]
            is_derated = np.array([factors[count] <= factor for count in pieces.circuits[own].tolist()], dtype=bool)
            for first, last in np.flatnonzero(np.diff(np.r_[False, is_derated, False])).reshape(-1, 2).tolist():
                if along_m[last] - along_m[first] < min(_SLIVER_M, along_m[-1] / 2):
                    continue
                run = own[first:last]
                stretches.append(
                    DeratedStretch(
                        link=link,
                        from_m=float(along_m[first]),
                        to_m=float(along_m[last]),
                        start=self.site.location(pieces.segments[run[0], 0]),
                        end=self.site.location(pieces.segments[run[-1], 1]),
                        circuits=int(pieces.circuits[run].max()),
                        beside=tuple(sorted({other for piece in run for other in self.companions[piece]})),
                    )
                )
        return stretches

    def _runs(self, link: int) -> list[list[int]]:
        """The link's pieces, grouped where neither the surface nor the links beside it change."""
        pieces, piece_m = self.survey.pieces, self.survey.piece_m

        def kind(piece: int) -> object:
            return pieces.corridor[piece], self.companions[piece]

        runs: list[list[int]] = []
        last_kind: object = None
        for own_kind, group in groupby(np.flatnonzero(pieces.route == link).tolist(), kind):
            run = list(group)
            is_sliver = piece_m[run].sum() < _SLIVER_M
            if runs and (is_sliver or last_kind in (None, own_kind)):
                runs[-1] += run
            else:
                runs.append(run)
            last_kind = last_kind if is_sliver else own_kind
        return runs


def _as_title(name: str) -> str:
    return name[:1].upper() + name[1:] or _OPEN_GROUND
