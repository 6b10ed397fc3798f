"""The fused solve of 8 × 8 tiles. In a module of its own, the compiler takes the side as a constant."""

from generated.columns_8 import across, forward, inverse
from tiled.fused import solve_squares


# pythran export solve(float32[:], (float32[:], float32[:], float32[:], float32[:]), (float32[:], int, int64[:, 4] order(C), int32[:]), int32[:], bool, bool, float32[:], float32[:])
# pythran export solve(float32[:], (float32[:], float32[:], float32[:], float32[:]), (float64[:], int, int64[:, 4] order(C), int32[:]), int32[:], bool, bool, float32[:], float64[:])
# pythran export solve(float32[:], (float32[:], float32[:], float32[:], float32[:]), (uint8[:], int, int64[:, 4] order(C), int32[:]), int32[:], bool, bool, float32[:], float32[:])
def solve(matrices, frames, image, members, integrate, congruent, rims, phase):
    solve_squares(
        8, forward, across, inverse, matrices, frames, image, members, integrate, congruent, rims, phase
    )
