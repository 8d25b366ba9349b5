"""Which things hang together. SciPy can tell too, but loading it would delay the first layout."""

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
