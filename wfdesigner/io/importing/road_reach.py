"""What the roads of a project do not reach."""

from dataclasses import dataclass

import numpy as np
import shapely

from wfdesigner.geometry.overlaps import COINCIDE_M
from wfdesigner.geometry.projection import Plane
from wfdesigner.ground.kind import Placed
from wfdesigner.ground.roads import Roads
from wfdesigner.io.importing.plausibility import distance_words
from wfdesigner.io.reading.interview import Subject
from wfdesigner.model import Project
from wfdesigner.wording import counted, listed


@dataclass(frozen=True)
class CutOff:
    """From every substation or, if the roads reach none, from the network that passes the most nodes."""

    # Positions in the project's roads, with their length and their least distance from the other roads.
    roads: list[int]
    length_m: float
    gap_m: float
    # The nodes on those roads, and the nodes on no road with their distance from the nearest.
    stranded: list[str]
    off_road_m: dict[str, float]


def cut_off(project: Project) -> CutOff:
    """Of a project that has roads."""
    plane, ids = Plane.of(project), [node.id for node in project.nodes]
    xy = plane.to_metres([(node.x, node.y) for node in project.nodes])
    roads, points = Roads(Placed(project, plane, xy, [])), shapely.points(xy)
    node, network = roads.networks_near(points, COINCIDE_M)
    at_substations = network[node >= len(ids) - len(project.substations)]
    lengths_m = np.bincount(roads.networks, shapely.length(roads.lines))
    node_counts = np.bincount(np.unique([network, node], axis=1)[0], minlength=len(lengths_m))
    is_main = np.isin(
        roads.networks, at_substations if len(at_substations) else np.lexsort((lengths_m, node_counts))[-1]
    )
    gap_m = 0.0
    if not is_main.all():
        gaps = shapely.STRtree(roads.lines[is_main]).query_nearest(roads.lines[~is_main], return_distance=True)
        gap_m = float(gaps[1].min())
    off = np.setdiff1d(np.arange(len(ids)), node)
    distances_m = shapely.STRtree(roads.lines).query_nearest(points[off], return_distance=True, all_matches=False)[1]
    return CutOff(
        np.flatnonzero(~is_main).tolist(),
        float(shapely.length(roads.lines[~is_main]).sum()),
        gap_m,
        [ids[at] for at in np.setdiff1d(node, node[is_main[network]])],
        {ids[at]: distance_m for at, distance_m in zip(off, distances_m.tolist(), strict=True)},
    )


def tell_of_cut_off(project: Project, whole: Subject) -> None:
    found = cut_off(project)
    if found.off_road_m:
        names = listed(f"{name} ({distance_words(metres)})" for name, metres in found.off_road_m.items())
        whole.note(f"no road reaches {names}. Draw a road to each, or allow longer spurs (road-spur-m).")
    if found.roads:
        nodes = f", with {listed(found.stranded)}" if found.stranded else ""
        whole.note(
            f"cut off from the other roads: {listed(project.roads[at].name for at in found.roads)} "
            f"({counted(len(found.roads), 'road')}, {distance_words(found.length_m)}){nodes}. The narrowest gap is "
            f"{distance_words(found.gap_m)}. Draw the missing road, or close wider gaps (road-gap-m)."
        )
