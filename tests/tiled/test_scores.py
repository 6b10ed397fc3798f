import numpy as np
import pytest
from hypothesis import given
from numpy.testing import assert_allclose, assert_array_equal
from phases import DTYPES, encoded, noisy_ramp, phases, vortices
from scipy import ndimage

from tilephase import fast, reference
from tilephase.reference._tiled.cuts import cut_length
from tilephase.reference._tiled.partition import CRITERIA

backends = pytest.mark.parametrize("backend", [reference, fast], ids=["reference", "fast"])


def slopes(psi):
    z = np.exp(1j * (psi * np.pi / 128 if psi.dtype == np.uint8 else psi.astype(float)))
    return np.angle(z[:, 1:] / z[:, :-1]), np.angle(z[1:] / z[:-1])


def visited(scores):
    return {(y, x): scores[y, x] for y, x in np.argwhere(scores).tolist()}


@pytest.mark.parametrize("criterion", CRITERIA)
@given(psi=phases())
def test_fast_equals_reference(criterion, psi):
    scores = reference.cell_scores(psi, criterion)
    assert scores.shape == (psi.shape[0] - 1, psi.shape[1] - 1)
    assert (scores >= 0).all()
    assert_array_equal(fast.cell_scores(psi, criterion), scores, strict=True)


@backends
def test_residue_count_and_net_charge(backend):
    psi = vortices((21, 31), {(10, 10): 1, (10, 14): -1})
    assert visited(backend.cell_scores(psi, "residues")) == {(10, 10): 1, (10, 14): 1}
    expected = np.zeros((20, 30))
    expected[7:15, 7:11] = expected[7:15, 15:19] = 1  # the charges cancel where a window holds both
    assert_array_equal(backend.cell_scores(psi, "net-charge"), expected)


@backends
@pytest.mark.parametrize(
    ("charges", "paths"),
    [
        ({(20, 20): 1, (22, 24): -1}, [(20, 20), (21, 21), (21, 22), (22, 23), (22, 24)]),
        ({(20, 20): 1, (20, 36): -1}, [(20, x) for x in range(20, 37)]),
        ({(2, 20): 1, (1, 36): -1}, [(0, 20), (1, 20), (2, 20), (0, 36), (1, 36)]),
        ({(30, 1): 1, (30, 3): 1}, [(30, 0), (30, 1), (30, 0), (30, 1), (30, 2), (30, 3)]),
        ({(30, 57): 1, (30, 52): -1, (30, 49): 1}, [(30, x) for x in (49, 50, 51, 52, 57, 58)]),
    ],
    ids=["pair", "in reach", "out of reach", "overlap", "shortest first"],
)
def test_cut_length(backend, charges, paths):
    scores = backend.cell_scores(vortices((50, 60), charges), "cut-length")
    assert visited(scores) == {cell: paths.count(cell) for cell in paths}


@pytest.mark.parametrize("gap", [0, 6])
def test_cut_length_where_candidates_and_rounds_run_out(gap):
    charges = np.zeros((40, 44), np.int8)
    charges[5:35, 4:20], charges[5:35, 20 + gap : 40] = 1, -1
    assert_array_equal(fast._tiled.scores._kernels.cut_length(charges, 16, 8, 6), cut_length(charges))


@backends
@pytest.mark.parametrize(
    ("step", "fringes", "near_pi", "jump"),
    [
        (2.35, 0, 0, 0),
        (2.36, 2, 0, 0),
        (np.pi - 2e-6, 2, 0, 0),
        (np.pi - 5e-7, 2, 1, 0),
        (np.pi, 2, 1, 0),
        (3.15, 2, 0, 1),
        (6.0, 0, 0, 1),
        (np.uint8(96), 0, 0, 0),
        (np.uint8(97), 2, 0, 0),
        (np.uint8(127), 2, 0, 0),
        (np.uint8(128), 2, 1, 0),
        (np.uint8(129), 2, 0, 1),
    ],
)
def test_thresholds(backend, step, fringes, near_pi, jump):
    psi = np.array([[0 * step, step]] * 2)
    for image in psi, psi.T, psi[:, ::-1]:
        scores = [backend.cell_scores(image, c).item() for c in ("fringe-density", "near-pi", "phase-jump")]
        assert scores == [fringes, near_pi, jump]


@backends
@pytest.mark.parametrize("dtype", DTYPES)
@pytest.mark.parametrize("shape", [(2, 2), (3, 9), (23, 31)])
def test_fixed_point_scores_match_the_plain_formulas(backend, dtype, shape):
    psi = noisy_ramp(shape, dtype, noise=0.4)
    right, down = slopes(psi)
    across, along = (ndimage.generic_filter(g, np.var, 5, mode="reflect") for g in (right, down))
    variance = (across[:-1] + across[1:]) / 2 + (along[:, :-1] + along[:, 1:]) / 2
    assert_allclose(backend.cell_scores(psi, "gradient-variance"), variance, rtol=0, atol=2e-7)

    size = abs(np.diff(right, axis=1, prepend=0, append=0) + np.diff(down, axis=0, prepend=0, append=0))
    corners = (size[:-1, :-1] + size[:-1, 1:] + size[1:, :-1] + size[1:, 1:]) / 4
    assert_allclose(backend.cell_scores(psi, "laplacian"), corners, rtol=0, atol=6e-8)


@backends
def test_the_largest_variance_does_not_overflow(backend):
    psi = 3.14159 * (np.indices((12, 12)).sum(axis=0) % 2)
    scores = backend.cell_scores(psi, "gradient-variance")
    assert_allclose(scores[3:-3, 3:-3], 2 * 3.14159**2 * (1 - 1 / 25**2), rtol=1e-7)


@backends
@pytest.mark.parametrize("criterion", CRITERIA)
def test_a_constant_image_scores_zero_except_under_the_control(backend, criterion):
    scores = backend.cell_scores(np.full((9, 11), 0.1, np.float32), criterion)
    assert_array_equal(scores, np.full((8, 10), criterion == "uniform"))


@backends
def test_rounding_leaves_a_zero_score_zero(backend):
    y, x = np.indices((30, 40))
    ramps = [
        encoded(0.3 * x - 1.1 * y, np.float64),
        (x / 8 + y / 16).astype(np.float32),
        (37 * x + 5 * y).astype(np.uint8),
    ]
    for ramp in ramps:
        assert not backend.cell_scores(ramp, "gradient-variance").any()
    # The repeated border bends a ramp, so only the inside has no curvature.
    for harmonic in [*ramps, encoded(0.013 * (x**2 - y**2), np.float64)]:
        assert not backend.cell_scores(harmonic, "laplacian")[1:-1, 1:-1].any()


@backends
def test_an_unknown_criterion_lists_the_known(backend):
    with pytest.raises(ValueError, match=r"criterion must be one of residues, .* uniform, not 'A'"):
        backend.cell_scores(np.zeros((3, 3)), "A")
