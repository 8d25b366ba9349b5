"""Terrain and lines as the kernels take them."""

import numpy as np
import shapely

from wfdesigner.geometry.planar import segments_of
from wfdesigner.ground.shapes import EDGE_TOLERANCE_M
from wfdesigner.ground.site import Site
from wfdesigner.routing.kernels.arrays import CORNER_COLUMNS, FENCES, Rough
from wfdesigner.routing.layers import indexed

# A crossing at a least angle runs straight for this far on each side, stand-off or none. Less would save a few metres
# of cable by a kink that nobody could dig. Any other line is only kept clear of bends.
_SQUARE_FOR_M, _CLEAR_OF_BENDS_M = 10.0, 0.3
# Lines are cut this short, so that a node beside one shortens that straight stretch only where it stands.
_LONGEST_EDGE_M = 100.0
# Routes keep a little more than the angle, so that rounding never breaks it.
_SPARE_DEG = 0.01


def rough_of(site: Site) -> Rough:
    fences = [fence for kind in site.ground.kinds for fence in kind.fences()]
    paths = [shapely.get_coordinates(shapely.LineString(fence.path).segmentize(_LONGEST_EDGE_M)) for fence in fences]
    segments, owner = segments_of(paths)
    has_length = (segments[:, 0] != segments[:, 1]).any(axis=1)
    segments, owner = segments[has_length], owner[has_length]
    angle_deg, standoff_m, fee = (
        np.array([getattr(fence, name) for fence in fences], dtype=float)
        for name in ("least_angle_deg", "standoff_m", "fee")
    )
    wanted_m = np.where(angle_deg > 0, _SQUARE_FOR_M, _CLEAR_OF_BENDS_M)[owner]
    if len(owner):
        to_nodes_m = shapely.distance(shapely.linestrings(segments), shapely.multipoints(site.xy))
        wanted_m = np.maximum(np.minimum(wanted_m, to_nodes_m / 2), standoff_m[owner])
    no_corners = np.empty((0, CORNER_COLUMNS)), np.empty(0, dtype=int)
    layer = indexed(FENCES, segments.reshape(-1, 4), owner, no_corners, len(fences), float(wanted_m.max(initial=0)))
    surface = next(filter(None, (kind.surface() for kind in site.ground.kinds)), None)
    relief = surface.relief if surface else None
    margin_x, margin_y = (EDGE_TOLERANCE_M / 2 / relief.cell_m).tolist() if relief else (0.0, 0.0)
    return Rough(
        heights_m=np.array(relief.heights_m if relief else np.empty((0, 0)), dtype=np.float32),
        extra_per_m=np.ascontiguousarray(surface.extra_per_m if surface else np.empty((0, 0)), dtype=np.float32),
        coefficients=np.ascontiguousarray(relief.coefficients if relief else np.empty((0, 2))),
        centre_x=float(relief.centre[0]) if relief else 0.0,
        centre_y=float(relief.centre[1]) if relief else 0.0,
        span_m=relief.span_m if relief else 1.0,
        margin_x=margin_x,
        margin_y=margin_y,
        fences=layer._replace(fee=fee),
        # At a least angle of 90°, only rounding is allowed for.
        least_sine=np.sin(np.radians(np.where(angle_deg > 0, angle_deg + _SPARE_DEG, 0).clip(max=90 - _SPARE_DEG)))[
            owner
        ],
        standoff_m=np.ascontiguousarray(wanted_m, dtype=float),
        scratch=np.zeros((2, CORNER_COLUMNS)),
    )
