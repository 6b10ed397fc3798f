"""Runs of like pixels along rows, and a union-find forest over them that carries whole-cycle offsets.

Run r covers the flat pixels from `bounds[r]` to `bounds[r + 1]`, within one row. `rises[r]` is its offset
above its parent. A parent always comes before its children, so a tree's root is its first run.
"""


def contacts(bounds, width):
    """Every run, the run above it, and the first pixel of the lower at which they touch."""
    above, run, pixel = 0, 0, width
    while bounds[run] < width:
        run += 1
    while pixel < bounds[-1]:
        yield above, run, pixel
        pixel = min(bounds[above + 1] + width, bounds[run + 1])
        above += int(bounds[above + 1] + width == pixel)
        run += int(bounds[run + 1] == pixel)


def find(parents, rises, run):
    """The root of a run and the run's offset above it; halves the path on the way."""
    rise = 0
    while parents[run] != run:
        parent = parents[run]
        rises[run] += rises[parent]
        parents[run] = parents[parent]
        rise += int(rises[run])
        run = int(parents[run])
    return run, rise


def unite(parents, rises, a, b, rise):
    """Put run `b` at `rise` above run `a`, unless they are already joined."""
    root_a, rise_a = find(parents, rises, a)
    root_b, rise_b = find(parents, rises, b)
    if root_a < root_b:
        parents[root_b], rises[root_b] = root_a, rise + rise_a - rise_b
    elif root_b < root_a:
        parents[root_a], rises[root_a] = root_b, rise_b - rise_a - rise


def root_of(roots, run):
    while roots[run] != run:
        roots[run] = roots[roots[run]]
        run = int(roots[run])
    return run


def join_alike(bounds, flags, width, roots):
    """Point each flagged run at the first of those that it is connected to, and each other run at itself."""
    for run in range(len(roots)):
        roots[run] = run
    for above, run, _ in contacts(bounds, width):
        if flags[above] and flags[run]:
            a, b = root_of(roots, above), root_of(roots, run)
            roots[max(a, b)] = min(a, b)
    for run in range(len(roots)):
        roots[run] = roots[roots[run]]
