"""The cycles that cancel every residue at least cost, with a bound on the work."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._runtime.build import kernels
from .._runtime.threads import run_all
from .._tiled.residues import residues_checked
from .windows import strips, whole_cells, window_source

_kernels = kernels("flow")
_voids = kernels("voids")
_bundling = kernels("bundling")

_VOID, _INSIDE = -2, -3
# All in cells reached. Short searches go first, so that long ones cannot use up the allowance before them.
_LONGEST_IN_STRIP = 2048
_LONGEST_BY_ROUND = (2**14, 2**18, 2**62)
_STRIP_ALLOWANCE_PER_PIXEL = 3
_ALLOWANCE_PER_PIXEL = 2
_LEAST_ALLOWANCE = 2**21


class _Cells(NamedTuple):
    """Flat indices of the cells that matter after the strips are done."""

    residues: NDArray[np.int64]
    signs: NDArray[np.int16]
    """Of the residues."""
    rims: NDArray[np.int64]
    """Includes the first cell of every rim of a void."""


class Flow:
    """The network of kernels/repair/network.py, for one image. `guide` is zero where it is not trusted."""

    def __init__(
        self, guide: NDArray[Any], trusted: NDArray[np.bool_] | None, weights: NDArray[np.float32] | None
    ) -> None:
        self._guide, self._trusted = guide, trusted
        self._source = window_source(guide, trusted, weights)
        self._image = self._source.image()
        cells = guide.size
        self.added = np.zeros((2, *guide.shape), np.int16)
        # One allocation, so that it gets huge pages. Bytes a cell: 8 of costs, 3 × 4, 2 and 1.
        memory = np.zeros(23 * cells, np.uint8)
        self.costs = np.ndarray((2, *guide.shape, 2), np.uint16, memory)
        self._rings, distances, self._potentials = np.ndarray((3, cells), np.int32, memory, 8 * cells)
        self._excess = np.ndarray(cells, np.int16, memory, 20 * cells)
        self._network = self.costs.reshape(-1), self.added.reshape(-1), self._excess, self._rings
        self._marks: tuple[Any, ...] = distances, memory[22 * cells :], [], []
        self.allowance = _ALLOWANCE_PER_PIXEL * cells + _LEAST_ALLOWANCE

    def cancel_residues(self, workers: int = 1) -> None:
        """Find the flow: optimal, unless that would reach more cells than `allowance`."""
        height, width = self._guide.shape
        found = run_all(self._solve_strip, strips(height), workers)
        self._cells = _Cells(*map(np.concatenate, zip(*found, strict=True)))
        _voids.link_voids(self._source.valid, width, self._excess, self._rings, self._cells.rims)
        state = self._image, self._network, self._marks, self._potentials
        sources, allowance = (self._excess != 0).nonzero()[0], self.allowance
        for longest in _LONGEST_BY_ROUND:
            if len(sources) == 0:
                return
            allowance = _kernels.send_charges(*state, sources, 0, height * width, longest, allowance, False)
            sources = sources[self._excess[sources] != 0]
        if len(sources):
            _kernels.drain(*state, sources)

    def bundle_cuts(self) -> None:
        """After `cancel_residues`, lay long cuts again, paying only for the first cycle on an edge."""
        state = self._image, self._network, self._marks
        longest_record = self._guide.size // 8 + 2**20  # changes, of 16 bytes each
        _bundling.bundle(*state, self._cells.residues, self._cells.signs, longest_record, self.allowance // 2)

    def _solve_strip(self, rows: tuple[int, int]) -> _Cells:
        """Cancel the residues whose searches stay within these rows."""
        width = self._guide.shape[1]
        first, last = rows[0] * width, rows[1] * width
        residues, rims = (cells.ravel().nonzero()[0] + first for cells in self._lay_out_strip(*rows))
        signs = np.sign(self._excess[residues])
        state = self._source.image(), self._network, self._marks, self._potentials
        allowance = _STRIP_ALLOWANCE_PER_PIXEL * (last - first)
        # A search marks the neighbours of the cells it settles, so it must not settle the outermost rows.
        _kernels.send_charges(
            *state, residues, first + width, last - width, _LONGEST_IN_STRIP, allowance, True
        )
        return _Cells(residues, signs, rims)

    def _lay_out_strip(self, top: int, bottom: int) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
        """Fill in these rows' charges and kinds of cell. Returns the residues and the rims' first cells."""
        excess, rings = (
            cells.reshape(self._guide.shape)[top:bottom] for cells in (self._excess, self._rings)
        )
        charges = residues_checked(self._guide[top : bottom + 1])
        inner = np.s_[: len(charges), :-1]
        excess[inner] = charges
        rings[len(charges) :] = rings[:, -1] = _VOID
        residues, rims = excess != 0, np.zeros(excess.shape, np.bool_)
        if self._trusted is not None and not (valid := self._trusted[top : bottom + 1]).all():
            whole, empty = whole_cells(valid), whole_cells(~valid)
            rings[inner] = np.int8(_VOID) * ~whole + np.int8(_INSIDE - _VOID) * empty
            residues[inner] &= whole
            # A rim begins where three corners agree and the lower right one differs.
            corner = valid[:-1, :-1]
            rims[inner] = (corner == valid[:-1, 1:]) & (corner == valid[1:, :-1]) & (corner != valid[1:, 1:])
        return residues, rims
