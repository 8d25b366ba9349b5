"""A binary heap of numbered things, least key first, in two arrays."""

import numpy as np

from wfdesigner.compiled import inner


@inner
def sink(keys: np.ndarray, things: np.ndarray, size: int, at: int, key: float, thing: int) -> None:
    """Put a thing at this place, or below it."""
    while 2 * at + 1 < size:
        child = 2 * at + 1
        if child + 1 < size and keys[child + 1] < keys[child]:
            child += 1
        if keys[child] >= key:
            break
        keys[at], things[at] = keys[child], things[child]
        at = child
    keys[at], things[at] = key, thing


@inner
def push(keys: np.ndarray, things: np.ndarray, size: int, key: float, thing: int) -> int:
    """Returns the new size."""
    at = size
    while at and keys[(at - 1) // 2] > key:
        keys[at], things[at] = keys[(at - 1) // 2], things[(at - 1) // 2]
        at = (at - 1) // 2
    keys[at], things[at] = key, thing
    return size + 1


@inner
def drop_first(keys: np.ndarray, things: np.ndarray, size: int) -> int:
    """Returns the new size."""
    sink(keys, things, size - 1, 0, keys[size - 1], things[size - 1])
    return size - 1
