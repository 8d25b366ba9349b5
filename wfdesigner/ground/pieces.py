"""Routes cut into straight pieces, each of which lies on one kind of ground and in one trench."""

from dataclasses import dataclass

import numpy as np

from wfdesigner.geometry.groups import each
from wfdesigner.geometry.planar import norm, segments_of

# Cuts closer together than this are one, since a piece between them would be rounding alone.
_SHORTEST_M = 1e-6


@dataclass
class Pieces:
    """In the order of their routes, and along each."""

    segments: np.ndarray
    route: np.ndarray
    # The corridor that it lies on, or -1 across country.
    corridor: np.ndarray
    # All circuits in its trench, and the share of that trench that its route pays.
    circuits: np.ndarray
    share: np.ndarray

    @classmethod
    def of(cls, routes: list[np.ndarray], circuits: np.ndarray) -> "Pieces":
        segments, route = segments_of(routes)
        return cls(segments, route, np.full(len(route), -1), circuits[route], np.ones(len(route)))

    def __len__(self) -> int:
        return len(self.route)

    def __getitem__(self, chosen: np.ndarray) -> "Pieces":
        return Pieces(*(array[chosen] for array in vars(self).values()))

    @property
    def across_country(self) -> "Pieces":
        return self[self.corridor < 0]

    def cut(self, piece: np.ndarray, shares: np.ndarray) -> tuple["Pieces", np.ndarray, np.ndarray]:
        """Cut at both ends of some stretches, each from one share of a piece to another.

        Also gives each stretch and each new piece within it.
        """
        count, length_m = len(self), norm(self.segments[:, 1] - self.segments[:, 0])
        owner = np.r_[np.repeat(np.arange(count), 2), np.repeat(piece, 2)]
        share = np.r_[np.tile([0.0, 1.0], count), shares.ravel()]
        order = np.lexsort((share, owner))
        owner, share = owner[order], share[order]
        is_new = np.r_[True, (np.diff(owner) > 0) | (np.diff(share) * length_m[owner[1:]] > _SHORTEST_M)]
        place = np.empty(len(order), dtype=int)
        # Each old piece has one cut more than it has new pieces.
        place[order] = np.cumsum(is_new) - 1 - owner
        owner, share = owner[is_new], share[is_new, None]
        points = (1 - share) * self.segments[owner, 0] + share * self.segments[owner, 1]
        joined = owner[1:] == owner[:-1]
        pieces = self[owner[1:][joined]]
        pieces.segments = np.stack([points[:-1][joined], points[1:][joined]], axis=1)
        first, last = place[2 * count :].reshape(-1, 2).T
        stretch, within = each(last - first)
        return pieces, stretch, first[stretch] + within
