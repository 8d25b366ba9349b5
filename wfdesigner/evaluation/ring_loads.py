"""What the cables of a ring must carry after a fault."""

import numpy as np
from numpy.typing import ArrayLike

from wfdesigner.model import Rules


def fault_load(rules: Rules, one_side: ArrayLike, other_side: ArrayLike) -> np.ndarray:
    """What a link carries after the worst single fault, given the ring's power on each side of it, in any unit.

    The worst fault is next to the substation. The link then carries everything on one side of it.
    """
    return np.asarray(rules.ring_fault_output * np.maximum(one_side, other_side))


def heaviest_ring_mw(rules: Rules, capacity_mw: float) -> float:
    """The most that a ring of such cables can hold: two full strings, or less if one end must take more in a fault."""
    return capacity_mw * min(2, 1 / float(fault_load(rules, 1, 0)))
