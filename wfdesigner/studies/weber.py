"""The Weber point: where the weighted sum of distances to some points is least."""

import numpy as np

from wfdesigner.geometry.planar import norm, unit

# Steps near a node converge slowly. More would gain a little position there, and slow every junction tried.
_MOST_STEPS = 200


def weighted_distance(places: np.ndarray, points: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """The sum to minimise, at one place or at each of many."""
    return np.asarray(norm(places[..., None, :] - points) @ weights)


def weber_point(points: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Weiszfeld's iteration, with Newton's step wherever that does better."""
    if not weights.any():
        return np.asarray(points.mean(axis=0))
    corner = points[weighted_distance(points, points, weights).argmin()]
    here = norm(points - corner) == 0
    pull = weights @ unit(points - corner)
    if norm(pull) <= weights[here].sum() * (1 + 1e-12):
        return np.array(corner)
    # Starting just downhill of the best given point, descent can meet none of them, where the sum has no gradient.
    stiffness = (weights[~here] / norm(points[~here] - corner)).sum()
    place = corner + unit(pull) * (norm(pull) - weights[here].sum()) / stiffness
    for _ in range(_MOST_STEPS):
        rays = unit(points - place)
        springs = weights / np.maximum(norm(points - place), 1e-12)
        pull = weights @ rays
        if norm(pull) <= 1e-10 * weights.sum():
            break
        hessian = springs.sum() * (1 + 1e-12) * np.eye(2) - (springs * rays.T) @ rays
        newton = np.linalg.solve(hessian, pull)
        steps = place + np.array([newton, newton / 4, newton / 16, pull / springs.sum()])
        place = steps[weighted_distance(steps, points, weights).argmin()]
    return np.asarray(place)
