"""Which things hang together. SciPy can tell too, but loading it would delay the first layout."""

from itertools import product

import numpy as np


def group_labels(count: int, pairs: np.ndarray) -> np.ndarray:
    """For each of so many things, the lowest one that it is joined to. `pairs` has a column for each join."""
    label = np.arange(count)
    while (label[pairs[0]] != label[pairs[1]]).any():
        ends = label[pairs]
        np.minimum.at(label, ends.max(axis=0), ends.min(axis=0))
        while (label[label] != label).any():
            label = label[label]
    return label


def connected_groups(count: int, pairs: np.ndarray) -> list[list[int]]:
    groups: dict[int, list[int]] = {}
    for thing, label in enumerate(group_labels(count, pairs).tolist()):
        groups.setdefault(label, []).append(thing)
    return list(groups.values())


def each(counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each position as often as its count, and 0, 1, 2… beside it."""
    position = np.repeat(np.arange(len(counts)), counts)
    return position, np.arange(len(position)) - (np.cumsum(counts) - counts)[position]


def cell_groups(is_set: np.ndarray) -> np.ndarray:
    """By cell: 0 if it is not set, and otherwise a number shared with the set cells that it touches at all."""
    starts = is_set & ~np.pad(is_set, ((0, 0), (1, 0)))[:, :-1]
    run = np.cumsum(starts).reshape(is_set.shape) * is_set
    padded, joins = np.pad(run, 1), []
    # Two runs in neighbouring rows touch where one of them starts.
    row, column = np.nonzero(starts)
    for up, across in product((0, 2), (0, 1)):
        other = padded[row + up, column + across]
        joins.append(np.array([run[row, column], other])[:, other > 0])
    return np.asarray(group_labels(len(row) + 1, np.hstack(joins))[run])
