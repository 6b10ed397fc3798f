"""Gather long cuts onto shared lines. See reference/_repair/bundling.py, and network.py for the arrays."""

from repair.network import (
    ADDED,
    AT_START,
    COSTS,
    DISTANCES,
    EXCESS,
    GROUND,
    RINGS,
    carry,
    first_cost,
    forget,
    move,
    offer,
    search,
    trace,
)
from repair.window import WIDTH

LONG_CUT = 8  # edges
DEAR_CUT = 8192
BORDER = 12  # pixels
BORDER_FACTOR = 4
LONGEST_RIM = 64  # cells; a cut is not followed through a larger hole


def opening_cost(network, width, edge, change):
    if network[ADDED][edge] != 0:
        return 0
    cells = len(network[EXCESS])
    place, side = (edge // width, cells // width) if edge < cells else (edge % width, width)
    inset: int = min(place, side - 1 - place)
    return first_cost(network[COSTS], edge, change) * (BORDER_FACTOR if inset < BORDER else 1)


def way_out(network, width, cell, sign):
    """A move by which charge leaves a cell or its void: neighbour, edge and change. The change is 0 if none."""
    member = cell
    for _ in range(LONGEST_RIM):
        for direction in range(4):
            neighbour, edge, change = move(member, direction, width, len(network[EXCESS]))
            if network[ADDED][edge] * change * sign > 0:
                return neighbour, edge, change * sign
        member = int(network[RINGS][member]) - 1
        if member < 0 or member == cell:
            break
    return cell, 0, 0


def lift_cut(network, width, source, sign, cut):
    """Take one unit of flow off a path from `source`, noting it in `cut`. Returns where it ends."""
    cut.clear()
    cell = source
    while network[RINGS][cell] != GROUND:
        cell, edge, change = way_out(network, width, cell, sign)
        if change == 0:
            break
        network[ADDED][edge] -= change
        cut.append((edge, change))
    return cell


def loosen(network, width, sources, signs, most):
    """Lift the long, dear cuts, up to `most` edges. Returns their ends, how to undo it, and the cost saved."""
    ends, undo, cut = [], [], [(0, 0)]
    saved = 0
    for i in range(len(sources)):
        source: int = sources[i]
        sign: int = signs[i]
        end: int = lift_cut(network, width, source, sign, cut)
        cost = 0
        for edge, change in cut:
            cost += first_cost(network[COSTS], edge, change)
        if len(cut) < LONG_CUT or cost < DEAR_CUT:
            carry(network, cut, 1)
            continue
        for edge, change in cut:
            saved += opening_cost(network, width, edge, change)
            undo.append((edge, change))
        network[EXCESS][source] += sign
        ends.append(source)
        if network[RINGS][end] != GROUND:
            network[EXCESS][end] -= sign
            ends.append(end)
        if len(undo) > most:
            break
    return ends, undo, saved


def is_goal(network, cell):
    return network[EXCESS][cell] != 0 or network[RINGS][cell] == GROUND


def join_nearest(image, network, marks, source, undo):
    """Move all the charge of `source` to the nearest other charge, or to the ground. Returns the cost."""
    width = image[WIDTH]
    charge: int = network[EXCESS][source]
    sign = 1 if charge > 0 else -1
    network[EXCESS][source] = 0
    offer(marks, source, 1, AT_START)
    end: int = search(
        image,
        network,
        marks,
        lambda cell, neighbour, edge, change: opening_cost(network, width, edge, change * sign),
        lambda cell, _: is_goal(network, cell),
    )
    for edge, change in trace(network, marks, width, end):
        network[ADDED][edge] += change * charge
        undo.append((edge, -change * charge))
    if network[RINGS][end] != GROUND:
        network[EXCESS][end] += charge
    return marks[DISTANCES][end] - 1


# pythran export bundle((float32[:], uint8[:], float32[:], int, float32[:]), (uint16[:], int16[:], int16[:], int32[:]), (int32[:], uint8[:], int list, int list), int64[:], int16[:], int, int)
def bundle(image, network, marks, sources, signs, longest_record, allowance):
    """Lay the long cuts from `sources` again, unless that is no cheaper or reaches over `allowance` cells.

    `longest_record` bounds the list of changes that is kept in order to undo them.
    """
    ends, undo, saved = loosen(network, image[WIDTH], sources, signs, longest_record // 2)
    for source in ends:
        if network[EXCESS][source] != 0:
            saved -= join_nearest(image, network, marks, source, undo)
            allowance -= forget(marks)
        if saved <= 0 or allowance <= 0 or len(undo) > longest_record:
            carry(network, undo, 1)
            break
