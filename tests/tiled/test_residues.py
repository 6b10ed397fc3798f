import numpy as np
import pytest
from hypothesis import given, settings
from numpy.testing import assert_array_equal
from phases import DTYPES, encoded, noisy_ramp, phases, vortices

from tilephase import fast, reference

backends = pytest.mark.parametrize("backend", [reference, fast], ids=["reference", "fast"])


@given(phases())
@settings(max_examples=200)
def test_fast_equals_reference(psi):
    assert_array_equal(fast.residues(psi), reference.residues(psi), strict=True)


@backends
@pytest.mark.parametrize("dtype", DTYPES)
def test_a_vortex_is_one_residue_of_its_sign(backend, dtype):
    expected = np.zeros((11, 19), np.int8)
    expected[3, 4], expected[8, 15] = 1, -1
    psi = encoded(vortices((12, 20), {(3, 4): 1, (8, 15): -1}), dtype)
    assert_array_equal(backend.residues(psi), expected, strict=True)


@backends
def test_the_total_charge_is_the_winding_of_the_border(backend):
    psi = noisy_ramp((30, 41), noise=2.0)
    border = np.concatenate([psi[0, :-1], psi[:-1, -1], psi[-1, :0:-1], psi[::-1, 0]])
    winding = round((np.unwrap(border)[-1] - border[0]) / (2 * np.pi))
    assert winding != 0
    assert backend.residues(psi).sum() == winding


@backends
@pytest.mark.parametrize(("half", "dtype"), [(np.pi, np.float64), (128, np.uint8)])
def test_half_a_cycle_counts_as_positive_rightward_and_downward(backend, half, dtype):
    # Right (+π) and down (+π) from one corner cancel; into the corner's column they add.
    assert backend.residues(np.array([[half, 0], [0, 0]], dtype)).item() == 0
    assert backend.residues(np.array([[0, half], [0, 0]], dtype)).item() == 1
    assert backend.residues(np.array([[0, 0], [half, 0]], dtype)).item() == -1


@pytest.mark.parametrize("sign", [1, -1])
def test_float32_differences_that_round_to_half_a_cycle(sign):
    excess = np.float32(float(np.float32(np.pi)) - np.pi)
    near_excess = excess + np.arange(-20, 21, dtype=np.float32) * np.spacing(excess)
    starts = np.concatenate([near_excess, np.random.default_rng(0).uniform(-np.pi, 1, 2000)])
    p, q = (sign * (starts.astype(float) + shift) for shift in (0, np.pi))
    p, q = p.astype(np.float32), q.astype(np.float32)
    # Each cell has the edge p → q on one side, and crosses back in two easy steps.
    middle = (p + q) / 2
    cells = np.array([[p, q], [middle, middle]]).transpose(0, 2, 1).reshape(2, -1)
    expected = -sign * (np.abs(q.astype(float) - p) > np.pi)
    assert 0.2 < np.mean(expected != 0) < 0.8
    for backend in reference, fast:
        assert_array_equal(backend.residues(cells)[0, ::2], expected)
        assert_array_equal(backend.residues(cells.T)[::2, 0], -expected)


def test_every_pair_of_levels():
    first, second = np.indices((256, 256), np.uint8).reshape(2, -1)
    psi = np.array([first, second])
    for image in psi, psi.T:
        assert_array_equal(fast.residues(image), reference.residues(image))


@backends
@pytest.mark.parametrize("shape", [(1, 1), (1, 9), (9, 1), (2, 2)])
def test_thin_images(backend, shape):
    assert backend.residues(np.zeros(shape)).shape == (shape[0] - 1, shape[1] - 1)


@backends
def test_strides_byte_order_and_read_only_input(backend):
    psi = noisy_ramp((20, 30), np.float32, noise=2.0)
    frozen = psi.copy()
    frozen.flags.writeable = False
    for twin in psi.astype(">f4"), np.asfortranarray(psi), psi.repeat(2, axis=1)[:, ::2], frozen:
        assert_array_equal(backend.residues(twin), reference.residues(psi))


@backends
@pytest.mark.parametrize(
    ("psi", "error", "cause"),
    [
        (np.zeros(5), ValueError, "2-D"),
        (np.zeros((0, 5)), ValueError, "non-empty"),
        (np.zeros((3, 3), int), TypeError, "int"),
        (np.full((3, 3), np.nan), ValueError, "NaN"),
    ],
)
def test_bad_input(backend, psi, error, cause):
    with pytest.raises(error, match=cause):
        backend.residues(psi)
