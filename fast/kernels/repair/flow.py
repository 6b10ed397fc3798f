"""Minimum-cost flow by successive shortest paths. The layout of the arrays is in network.py.

Each residue searches outward until it meets an opposite charge or the ground. Potentials on the cells
keep every move's reduced cost non-negative, so the flow stays optimal whatever the order of the searches,
and a search that is given up changes nothing.
"""

from repair.network import (
    ADDED,
    AT_START,
    COSTS,
    DISTANCES,
    EXCESS,
    GROUND,
    ORDINARY,
    REACHED,
    RINGS,
    carry,
    first_cost,
    forget,
    offer,
    search,
    trace,
)
from repair.window import WIDTH


def reduced_cost(network, potentials, sign, cell, neighbour, edge, change):
    """What it costs to move a charge of this sign; undoing an earlier move refunds it."""
    change *= sign
    undoes = network[ADDED][edge] * change < 0
    cost = -first_cost(network[COSTS], edge, -change) if undoes else first_cost(network[COSTS], edge, change)
    return cost + sign * (int(potentials[cell]) - int(potentials[neighbour]))


def absorbs(network, cell, sign, in_strip):
    """Within a strip any void takes a charge, to pass it on later."""
    kind = network[RINGS][cell]
    return network[EXCESS][cell] * sign < 0 or kind == GROUND or (in_strip and kind != ORDINARY)


def out_of_bounds(marks, cell, first, last, most):
    return not first <= cell < last or len(marks[REACHED]) > most


def send_charge(image, network, marks, potentials, source, first, last, most, in_strip):
    """Move one unit from `source`, settling only cells `first` to `last` and reaching about `most` at most."""
    sign = 1 if network[EXCESS][source] > 0 else -1
    offer(marks, source, 1, AT_START)
    end = search(
        image,
        network,
        marks,
        lambda cell, neighbour, edge, change: reduced_cost(
            network, potentials, sign, cell, neighbour, edge, change
        ),
        lambda cell, _: (
            absorbs(network, cell, sign, in_strip) or out_of_bounds(marks, cell, first, last, most)
        ),
    )
    if end < 0 or not absorbs(network, end, sign, in_strip):
        return False
    carry(network, trace(network, marks, image[WIDTH], end), sign)
    network[EXCESS][source] -= sign
    if network[RINGS][end] != GROUND:
        network[EXCESS][end] += sign
    for cell in marks[REACHED]:
        potentials[cell] += sign * min(marks[DISTANCES][cell] - marks[DISTANCES][end], 0)
    return True


# pythran export send_charges((float32[:], uint8[:], float32[:], int, float32[:]), (uint16[:], int16[:], int16[:], int32[:]), (int32[:], uint8[:], int list, int list), int32[:], int64[:], int, int, int, int, bool)
def send_charges(image, network, marks, potentials, sources, first, last, most, allowance, in_strip):
    """Empty `sources` as far as the bounds allow. Returns what is left of `allowance`, in cells reached."""
    for source in sources:
        sent = not in_strip or network[RINGS][source] == ORDINARY
        while sent and network[EXCESS][source] != 0 and allowance > 0:
            sent = send_charge(image, network, marks, potentials, source, first, last, most, in_strip)
            allowance -= forget(marks)
    return allowance


# pythran export drain((float32[:], uint8[:], float32[:], int, float32[:]), (uint16[:], int16[:], int16[:], int32[:]), (int32[:], uint8[:], int list, int list), int32[:], int64[:])
def drain(image, network, marks, potentials, sources):
    """Send all remaining charge to the ground along one tree of shortest paths, in a single search.

    This is not optimal, but opposite charges cancel from where their paths meet.
    """
    for cell in range(len(potentials)):
        if network[RINGS][cell] == GROUND:
            offer(marks, cell, 1, AT_START)
    search(
        image,
        network,
        marks,
        lambda cell, neighbour, edge, change: reduced_cost(
            network, potentials, 1, cell, neighbour, edge, change
        ),
        lambda cell, distance: False,
    )
    for source in sources:
        carry(network, trace(network, marks, image[WIDTH], source), -int(network[EXCESS][source]))
        network[EXCESS][source] = 0
    forget(marks)
