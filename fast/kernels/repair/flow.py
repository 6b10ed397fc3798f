"""The cheapest flow over the hops between territories, and its cuts. See reference/_repair/flow.py.

Each hop is two arcs, from its first territory and to it. No arc is in the first two rows, so 0 stands for none.
"""

import numpy as np
from repair.cells import change_of, edge_of, end_of, start_of, unsigned, way_home
from repair.contacts import LENGTH_SHIFT, root_of

from definitions.repair import DEAREST_HOP, FIRST_TERRITORY, GROUND, REACH

# The columns of `nodes` and of `arcs`. Both are flat, four to a row, and each names the other's rows by place.
EXCESS = 0
FIRST_ARC = 1
POTENTIAL = 2
DISTANCE = 3

TARGET = 0
NEXT_ARC = 1
COST = 2
LOAD = 3
BACK = 4  # an exclusive or with this turns an arc round

UNREACHED = 1 << 62


def precedes(heap, place, key, arc):
    """The heap has a key and an arc for each place, and its root is at place 1."""
    return (heap[2 * place] < key) | ((heap[2 * place] == key) & (heap[2 * place + 1] < arc))


def sift_up(heap, hole, key, arc):
    place: int = unsigned(hole)
    while place > 1 and not precedes(heap, place >> 1, key, arc):
        heap[2 * place] = heap[place & ~1]
        heap[2 * place + 1] = heap[place | 1]
        place >>= 1
    heap[2 * place] = key
    heap[2 * place + 1] = arc


def drop_first(heap, count):
    hole: int = 1
    while 2 * hole < count:
        child: int = unsigned(2 * hole)
        child += int(precedes(heap, child + 1, heap[2 * child], heap[2 * child + 1]))
        heap[2 * hole] = heap[2 * child]
        heap[2 * hole + 1] = heap[2 * child + 1]
        hole = unsigned(child)
    sift_up(heap, hole, heap[2 * count], heap[2 * count + 1])


def search(nodes, arcs, sign, reach, heap, taken, entries):
    """Dijkstra's, from `taken[0]` to the nearest territory that can take a charge of this sign.

    Lists the territories in `taken`, nearest first, and the arcs to them in `entries`. Returns how many:
    the last is the match, unless the search ran out of territories or took `reach` of them.
    """
    against: int = BACK * int(sign < 0)
    queued: int = 0
    count: int = 1
    head: int = 0
    node: int = unsigned(taken[0])
    nodes[node + DISTANCE] = 0
    matched: bool = False
    while not matched and head < count < reach:
        node = unsigned(taken[head])
        head += 1
        now: int = nodes[node + DISTANCE]
        start: int = now + sign * nodes[node + POTENTIAL]
        arc: int = unsigned(nodes[node + FIRST_ARC])
        while arc > 0 and not matched:
            along: int = arc ^ against
            target: int = unsigned(arcs[arc + TARGET])
            if nodes[target + DISTANCE] == UNREACHED:
                cost: int = -arcs[(along ^ BACK) + COST] if arcs[along + LOAD] < 0 else arcs[along + COST]
                distance: int = start + cost - sign * nodes[target + POTENTIAL]
                if distance > now:
                    queued += 1
                    sift_up(heap, queued, distance, arc)
                else:  # earlier searches leave many arcs free, and those need no heap
                    matched = take(nodes, taken, entries, count, target, arc, now, sign)
                    count += 1
            arc = unsigned(arcs[arc + NEXT_ARC])
        while head == count and queued > 0:
            nearest: int = unsigned(arcs[heap[3] + TARGET])
            if nodes[nearest + DISTANCE] == UNREACHED:
                matched = take(nodes, taken, entries, count, nearest, heap[3], heap[2], sign)
                count += 1
            drop_first(heap, queued)
            queued -= 1
    return count


def is_match(nodes, node, sign):
    return node == 4 * GROUND or nodes[node + EXCESS] * sign < 0


def take(nodes, taken, entries, place, node, arc, distance, sign):
    taken[unsigned(place)] = node
    entries[node >> 2] = arc
    nodes[node + DISTANCE] = distance
    return is_match(nodes, node, sign)


def cancel_nearby(nodes, arcs, allowance):
    """By successive shortest paths. Returns whether any charge is left."""
    heap = np.empty((len(arcs) >> 1) + 4, np.int64)
    taken, entries = np.empty(len(nodes) >> 2, np.int64), np.empty(len(nodes) >> 2, np.int64)
    spent: int = 0
    left: bool = False
    for source in range(4 * FIRST_TERRITORY, len(nodes), 4):
        moved: int = 1
        while nodes[source + EXCESS] != 0 and moved != 0:
            sign: int = 1 if nodes[source + EXCESS] > 0 else -1
            taken[0] = source
            count: int = search(nodes, arcs, sign, max(allowance - spent, REACH), heap, taken, entries)
            spent += count
            node: int = taken[count - 1]
            farthest: int = nodes[node + DISTANCE]
            moved = sign * int(is_match(nodes, node, sign))
            left = left or moved == 0
            nodes[source + EXCESS] -= moved
            nodes[node + EXCESS] += moved
            while moved != 0 and node != source:
                arc: int = entries[node >> 2]
                arcs[arc + LOAD] += sign
                arcs[(arc ^ BACK) + LOAD] -= sign
                node = arcs[(arc ^ BACK) + TARGET]
            for place in range(count):
                near: int = unsigned(taken[place])
                nodes[near + POTENTIAL] += moved * (nodes[near + DISTANCE] - farthest)
                nodes[near + DISTANCE] = UNREACHED
    return left


def cancel_along_tree(nodes, hops, loads):
    """Take the shortest hops that close no loop, and then pluck the leaves of that tree."""
    # For each territory, its parent, its number of branches, and those combined by exclusive or.
    tree = np.zeros(len(nodes), np.int64)
    for territory in range(len(nodes) >> 2):
        tree[4 * territory] = territory
    for hop in range(len(hops)):
        own: int = root_of(tree, hops[hop, 0])
        other: int = root_of(tree, hops[hop, 1])
        if own != other:
            tree[max(own, other)] = min(own, other) >> 2
            for far in range(2):
                tree[4 * hops[hop, far] + 1] += 1
                tree[4 * hops[hop, far] + 2] ^= hop
    for first in range(FIRST_TERRITORY, len(nodes) >> 2):
        leaf: int = first
        while leaf != GROUND and tree[4 * leaf + 1] == 1:
            last: int = tree[4 * leaf + 2]
            stem: int = hops[last, 0] + hops[last, 1] - leaf
            loads[last] += nodes[4 * leaf + EXCESS] * (1 if hops[last, 0] == leaf else -1)
            nodes[4 * stem + EXCESS] += nodes[4 * leaf + EXCESS]
            tree[4 * leaf + 1] = 0
            tree[4 * stem + 1] -= 1
            tree[4 * stem + 2] ^= last
            leaf = stem


def surcharged(cost, to_ground, leap):
    full: int = int(cost * leap[3]) if to_ground else cost
    return full + int(leap[2] * min(max(full - leap[0], 0.0), leap[1]))


# pythran export find_loads(int64[:, :] order(C), int8[:], (float, float, float, float, float), int)
def find_loads(hops, charges, leap, allowance):
    """The charge that each hop carries from its first territory. The hops come shortest first."""
    nodes = np.zeros(4 * (FIRST_TERRITORY + len(charges)), np.int64)
    arcs = np.zeros(8 * (len(hops) + 1), np.int64)
    for number in range(len(charges)):
        nodes[4 * (FIRST_TERRITORY + number) + EXCESS] = charges[number]
    nodes[DISTANCE::4] = UNREACHED
    for way in range(2 * len(hops) - 1, -1, -1):
        origin: int = 4 * hops[way >> 1, way & 1]
        price: int = min(
            surcharged(int(hops[way >> 1, 2 + (way & 1)]), hops[way >> 1, 1] == GROUND, leap), DEAREST_HOP
        )
        arc: int = 4 * way + 8
        arcs[arc + TARGET] = 4 * hops[way >> 1, ~way & 1]
        arcs[arc + COST] = price * (price + int(leap[4]))
        arcs[arc + NEXT_ARC] = nodes[origin + FIRST_ARC]
        nodes[origin + FIRST_ARC] = arc
    left = cancel_nearby(nodes, arcs, allowance)
    loads = np.empty(len(hops), np.int64)
    for hop in range(len(hops)):
        loads[hop] = arcs[8 * hop + 8 + LOAD]
    if left:
        cancel_along_tree(nodes, hops, loads)
    return loads


def cross(added, width, move, load):
    edge: int = edge_of(move, width)
    added[(edge >> 2) - width + (edge & 1) * (len(added) >> 1)] += change_of(move) * load


def carry_home(grid, width, cell, home, load, added):
    place: int = cell
    while place != home:
        move: int = way_home(grid, place)
        cross(added, width, move, load)
        place = end_of(move, width)


# pythran export cut(int64[:, :] order(C), int64[:], int64[:], uint32[:], int, int16[:])
def cut(hops, loads, cells, grid, width, added):
    """Carry each hop's load from one residue, through the contact, to the other."""
    for hop in range(len(hops)):
        move: int = hops[hop, 4] & (1 << LENGTH_SHIFT) - 1
        if loads[hop] != 0:
            cross(added, width, move, loads[hop])
            carry_home(grid, width, start_of(move), cells[hops[hop, 0] - FIRST_TERRITORY], -loads[hop], added)
            if hops[hop, 1] != GROUND:
                home: int = cells[hops[hop, 1] - FIRST_TERRITORY]
                carry_home(grid, width, end_of(move, width), home, loads[hop], added)
