"""Criterion C: paths that pair opposite residues, or lead a lone one to the border.

The map of unmatched residues is flat and has a margin of `radius` empty cells, so that a neighbour
is a fixed offset away and a search needs no bounds test. A cell is an index into that map.
"""

import numpy as np


def neighbourhood(stride, radius):
    """(Manhattan distance, offset) of every cell in reach: nearest first, then row-major."""
    result = []
    for distance in range(1, radius + 1):
        for rise in range(-distance, distance + 1):
            run = distance - abs(rise)
            result.append((distance, rise * stride - run))
            if run > 0:
                result.append((distance, rise * stride + run))
    return result


def candidate_pairs(unmatched, cells, neighbours, candidates):
    """(distance, positive, negative) for the nearest opposites of each unmatched cell, in ascending order."""
    pairs = []
    for cell in cells:
        sign = unmatched[cell]
        if sign == 0:
            continue
        found = 0
        for distance, offset in neighbours:
            if unmatched[cell + offset] == -sign:
                pairs.append((distance, cell, cell + offset) if sign > 0 else (distance, cell + offset, cell))
                found += 1
                if found == candidates:
                    break
    pairs.sort()
    return pairs


def position(cell, stride, radius):
    return cell // stride - radius, cell % stride - radius


def draw(visits, y, x, rise, run):
    """Add one along a straight segment, a cell per step of its longer axis, ends included."""
    steps = max(abs(rise), abs(run))
    visits[y, x] += 1
    for step in range(1, steps + 1):
        visits[y + (rise * step + steps // 2) // steps, x + (run * step + steps // 2) // steps] += 1


def draw_to_border(visits, y, x):
    below, right = visits.shape[0] - 1 - y, visits.shape[1] - 1 - x
    if min(y, below) <= min(x, right):
        draw(visits, y, x, -y if y <= below else below, 0)
    else:
        draw(visits, y, x, 0, -x if x <= right else right)


def count_paths(charges, radius, candidates, rounds):
    """How many paths visit each cell."""
    height, width = charges.shape
    stride = width + 2 * radius
    unmatched = np.zeros((height + 2 * radius) * stride, np.int8)
    cells = []
    for y in range(height):
        for x in range(width):
            if charges[y, x] != 0:
                cells.append((y + radius) * stride + x + radius)
                unmatched[cells[-1]] = 1 if charges[y, x] > 0 else -1

    visits = np.zeros((height, width), np.int32)
    neighbours = neighbourhood(stride, radius)
    for _round in range(rounds):
        pairs = candidate_pairs(unmatched, cells, neighbours, candidates)
        if not pairs:
            break
        for _, positive, negative in pairs:
            if unmatched[positive] != 0 and unmatched[negative] != 0:
                unmatched[positive] = 0
                unmatched[negative] = 0
                start, end = position(positive, stride, radius), position(negative, stride, radius)
                draw(visits, start[0], start[1], end[0] - start[0], end[1] - start[1])
    for cell in cells:
        if unmatched[cell] != 0:
            lone = position(cell, stride, radius)
            draw_to_border(visits, lone[0], lone[1])
    return visits
