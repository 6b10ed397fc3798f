"""The Poisson solve for tiles of any shape, on FFTW's cosine transforms."""

import threading

import numpy as np
from numpy.typing import NDArray

from .spectrum import inverse_eigenvalues

CHUNK_PIXELS = 4096
"""Tiles go through FFTW in chunks of about this size, so that one plan serves every batch of a shape."""


class Plan:
    """Both transforms for one chunk of tiles, and the buffer they work in. For one thread at a time."""

    def __init__(self, height: int, width: int) -> None:
        import pyfftw

        self.shape = (height, width)
        count = max(1, CHUNK_PIXELS // (height * width))
        self.chunk = pyfftw.empty_aligned((count, height, width), np.float32)
        # FFTW_ESTIMATE times nothing, so planning is quick and chooses the same algorithm in every run.
        self.forward, self.inverse = (
            pyfftw.FFTW(self.chunk, self.chunk, axes=(1, 2), direction=[kind, kind], flags=["FFTW_ESTIMATE"])
            for kind in ("FFTW_REDFT10", "FFTW_REDFT01")
        )
        # A transform and its inverse multiply by twice the side, along each axis.
        self.gains = (inverse_eigenvalues(height, width) / (4 * height * width)).astype(np.float32)
        self.nbytes: int = self.chunk.nbytes + self.gains.nbytes

    def solve(self, rhs: NDArray[np.float32], solution: NDArray[np.float32]) -> None:
        """Solve at most one chunk of tiles."""
        tiles = self.chunk[: len(rhs)]
        self.chunk[len(rhs) :] = 0
        # Left in, a large mean would spread its rounding error over the other coefficients.
        np.subtract(rhs, rhs.mean(axis=(1, 2), keepdims=True), out=tiles)
        self.forward.execute()
        tiles *= self.gains
        self.inverse.execute()
        solution[:] = tiles


class PlanCache:
    """The most recently used idle plans. A plan leaves the cache while a thread works with it."""

    def __init__(self, max_plans: int, max_bytes: int) -> None:
        self.max_plans = max_plans
        self.max_bytes = max_bytes
        self.idle: list[Plan] = []  # oldest first
        self.nbytes = 0
        self.lock = threading.Lock()

    def take(self, height: int, width: int) -> Plan:
        with self.lock:
            for plan in reversed(self.idle):
                if plan.shape == (height, width):
                    self.idle.remove(plan)
                    self.nbytes -= plan.nbytes
                    return plan
            return Plan(height, width)

    def give_back(self, plan: Plan) -> None:
        if plan.nbytes > self.max_bytes:
            return
        with self.lock:
            self.idle.append(plan)
            self.nbytes += plan.nbytes
            while len(self.idle) > self.max_plans or self.nbytes > self.max_bytes:
                self.nbytes -= self.idle.pop(0).nbytes


PLANS = PlanCache(max_plans=256, max_bytes=32 * 2**20)


def solve_with_fftw(rhs: NDArray[np.float32]) -> NDArray[np.float32]:
    """Solve a batch of shape (tiles, h, w)."""
    solution = np.empty(rhs.shape, np.float32)
    plan = PLANS.take(*rhs.shape[1:])
    count = len(plan.chunk)
    # As in the kernels, a tile that is not finite comes back as NaN without a warning.
    with np.errstate(invalid="ignore", over="ignore"):
        for start in range(0, len(rhs), count):
            plan.solve(rhs[start : start + count], solution[start : start + count])
    PLANS.give_back(plan)
    return solution
