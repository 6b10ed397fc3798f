"""The local solve of large tiles of one shape, in two halves: the Poisson solver is called between them.

`fits` holds the tiles listed in `members`, end to end.
"""

import numpy as np
from tiled.posing import pose_tile, read_differences
from tiled.settling import settle_tile
from tiled.tiling import corner_of, rectangle


# pythran export pose((float32[:], int, int64[:, 4] order(C), int32[:]), int32[:], bool, float32[:], float32[:], bool[:])
# pythran export pose((float64[:], int, int64[:, 4] order(C), int32[:]), int32[:], bool, float32[:], float32[:], bool[:])
# pythran export pose((uint8[:], int, int64[:, 4] order(C), int32[:]), int32[:], bool, float32[:], float32[:], bool[:])
def pose(image, members, integrate, rims, fits, unsolved):
    """Fill `fits` with right-hand sides or, where `integrate` succeeds, solutions; `unsolved` says which."""
    psi, stride, tiles, rim_starts = image
    _, _, height, width = rectangle(tiles, members[0])
    right, down = np.zeros((height + 1) * width, np.float32), np.zeros((height + 1) * width, np.float32)
    sums = np.empty(width)
    for slot in range(len(members)):
        corner, rim = corner_of(tiles, members[slot], stride), rim_starts[members[slot]]
        read_differences(psi, stride, corner, height, width, width, right, down, rims, rim)
        unsolved[slot] = pose_tile(
            height, width, width, right, down, integrate, fits, slot * height * width, sums
        )


# pythran export settle((float32[:], int, int64[:, 4] order(C), int32[:]), int32[:], bool, float32[:], float32[:], float32[:])
# pythran export settle((float64[:], int, int64[:, 4] order(C), int32[:]), int32[:], bool, float32[:], float32[:], float64[:])
# pythran export settle((uint8[:], int, int64[:, 4] order(C), int32[:]), int32[:], bool, float32[:], float32[:], float32[:])
def settle(image, members, congruent, rims, fits, phase):
    """Quantize the solutions in `fits`, and write them to `phase` and `rims`."""
    psi, stride, tiles, rim_starts = image
    _, _, height, width = rectangle(tiles, members[0])
    waves = np.empty(2 * width, np.float32)
    for slot in range(len(members)):
        corner, rim = corner_of(tiles, members[slot], stride), rim_starts[members[slot]]
        at = slot * height * width
        settle_tile(psi, stride, corner, height, width, width, fits, at, congruent, waves, rims, rim, phase)
