"""The guide: the phase with its noise taken out, and the evidence for it at each pixel."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._definitions.fitted import FITTED, Fitted
from ..._definitions.repair import NARROW, PARCEL, SQUARE, WIDE
from ..._definitions.stages import Guide
from .._runtime.build import kernels
from .._runtime.threads import run_parts
from .._tiled.dct import aligned_empty
from .._tiled.residues import residues_checked
from .flat import flat_flags, flat_floats, flat_phase
from .speckle import barren_squares, discard_speckle
from .spectra import add_significant

_kernels = kernels("guide")
_blending = kernels("blend")

_SUMS = 6  # for each square; the kernel names them


def make_guide(
    psi: NDArray[Any],
    valid: NDArray[np.bool_] | None,
    weights: NDArray[Any] | None,
    bridge: bool = False,
    workers: int = 1,
    fitted: Fitted = FITTED,
) -> Guide:
    """As the reference's `make_guide`."""
    height, width = psi.shape
    rows, columns = -(-height // SQUARE), -(-width // SQUARE)
    squares, tiles = (rows + 2, columns + 2), (rows + 1, columns + 1)
    charges, flags, bridge = residues_checked(psi), flat_flags(valid), bool(bridge)
    residues, at_gaps, examined = np.zeros(squares, np.int32), np.empty(tiles, bool), np.zeros(squares, bool)
    if not _kernels.choose_squares(
        charges.reshape(-1), flags, height, width, bridge, residues, at_gaps, examined
    ):
        return Guide(psi, None, charges)

    image = flat_phase(psi), flags, flat_floats(weights), width
    pitch = SQUARE * squares[1]
    z = _blank_frame(squares)
    sums = np.zeros((*squares, _SUMS), np.float32)
    parcels = np.zeros((-(-height // PARCEL), -(-width // PARCEL)), np.complex64)
    run_parts(lambda *span: _kernels.survey(image, examined, *span, z, sums, parcels), rows, workers)
    filtered, wide = np.empty(tiles, np.float32), np.empty(tiles, np.float32)
    if not _kernels.judge_noise(
        residues, sums, at_gaps, fitted.noisiness, fitted.fill.bridging, filtered, wide
    ):
        return discard_speckle(Guide(psi, None, charges), valid)

    total = _blank_frame(squares)
    scale = fitted.wide if valid is None else fitted.wide.among(np.count_nonzero(valid) / valid.size)
    kept = add_significant(z, pitch, WIDE, wide, scale, total, workers)
    narrow = np.empty((2 * rows + 1, 2 * columns + 1), np.float32)
    _kernels.judge_detail(residues, sums, kept, fitted.detail, filtered, narrow)
    add_significant(z, pitch, NARROW, narrow, fitted.narrow, total, workers)
    fill = parcels.copy()
    _blending.blur(fill, fitted.fill.widening)

    guide, evidence = np.empty(psi.shape, np.float32), np.empty(psi.shape, np.float32)
    parts = image, z, total, wide, filtered, fill, fitted.fill.amplitude, bridge
    run_parts(
        lambda *span: _blending.blend(*parts, *span, guide.reshape(-1), evidence.reshape(-1)), rows, workers
    )
    weak = evidence[::PARCEL, ::PARCEL] < np.float32(fitted.hopeless.evidence)
    parcels *= weak
    faint = np.empty(parcels.shape, np.bool_)
    _blending.find_faint(parcels, fitted.fill.significance, faint)
    barren = None if at_gaps.any() else barren_squares(weak & ~faint)
    return discard_speckle(Guide(guide, evidence, residues_checked(guide), faint), valid, barren)


def _blank_frame(squares: tuple[int, int]) -> NDArray[np.float32]:
    frame = aligned_empty(2 * squares[0] * squares[1] * SQUARE**2)
    frame.view(np.uint8).fill(0)  # as bytes, NumPy clears it several times quicker
    return frame
