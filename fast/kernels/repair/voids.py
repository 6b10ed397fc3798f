"""Make each void one node of the network. Only its rim is visited, never its area. See network.py."""

import numpy as np
from repair.network import GROUND, INSIDE, VOID, move


def is_live(valid, edge, width):
    """Whether both ends of an edge are valid pixels."""
    cells = len(valid)
    if edge < cells:
        return bool(valid[edge] and (edge + 1) % width != 0 and valid[edge + 1])
    return bool(edge + width < 2 * cells and valid[edge - cells] and valid[edge - cells + width])


def follow_rim(valid, width, excess, rings, seed, mark):
    """Mark the rim through `seed`. Returns its charge, taken off it, and its cells with a live side."""
    rim = []
    pending = [np.int32(seed)]
    rings[seed] = mark
    charge = 0
    while pending:
        cell = int(pending.pop())
        charge += int(excess[cell])
        excess[cell] = 0
        has_live_side = False
        for direction in range(4):
            neighbour, edge, _ = move(cell, direction, width, len(rings))
            if is_live(valid, edge, width):
                has_live_side = True
            elif rings[neighbour] == VOID:
                rings[neighbour] = mark
                pending.append(np.int32(neighbour))
        if has_live_side:
            rim.append(np.int32(cell))
    return charge, rim


def tie_ring(excess, rings, rim, charge):
    """Link the cells in a circle, and leave the charge on them: on the first, if it fits an int16."""
    for i in range(len(rim)):
        rings[rim[i - 1]] = rim[i] + 1
        share = max(-30000, min(charge, 30000))
        excess[rim[i]] = share
        charge -= share


# pythran export link_voids(uint8[:], int, int16[:], int32[:], int64[:])
def link_voids(valid, width, excess, rings, seeds):
    """Tie the rim of each hole into a ring. `seeds` include, in order, the first cell of every rim.

    The outer rim of an island is ground for that island, like the outside of the image.
    """
    follow_rim(valid, width, excess, rings, len(rings) - 1, GROUND)
    for seed in seeds:
        if rings[seed] == VOID:
            # A rim's first cell has the first pixel of whatever it surrounds at its lower right.
            if valid[seed + width + 1]:
                follow_rim(valid, width, excess, rings, seed, GROUND)
            else:
                charge, rim = follow_rim(valid, width, excess, rings, seed, INSIDE)
                tie_ring(excess, rings, rim, charge)
