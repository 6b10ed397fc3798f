import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from repairs import cases, degenerate_cases, noisy_case, residues_left

from tilephase._definitions.repair import HIGHEST_COST, PANELS
from tilephase._definitions.stages import Guide
from tilephase.fast._repair import find_cuts, make_guide
from tilephase.reference import residues
from tilephase.reference._repair.flow import cancel_residues
from tilephase.reference._repair.pricing import edge_costs

panel_sides = st.sampled_from([(), (3,), (4,), (8,), (3, 7), (4, 8), (12,), (16,), (16, 48)])


def compiled(charges, costs, panels=PANELS, workers=1):
    """The fast flow, with the arguments of `cancel_residues`."""
    entries = ((costs[..., 0] + 1) | (costs[..., 1] + 1) << 16).astype(np.uint32).reshape(-1)
    guide = Guide(np.zeros(costs.shape[1:3], np.float32), None, charges)
    added = find_cuts(guide, None, None, workers=workers, costs=entries, panels=panels)
    return np.zeros(costs.shape[:3], int) if added is None else added


both_versions = pytest.mark.parametrize("cancel", [compiled, cancel_residues], ids=["fast", "reference"])


def assert_flows_agree(case, panels):
    """The raw phase serves as the guide, for its many residues."""
    guide = Guide(case.psi, None, residues(case.psi))
    costs = edge_costs(guide, case.live, case.weights, False)
    added = compiled(guide.charges, costs, panels)
    assert_array_equal(added, cancel_residues(guide.charges, costs, panels))
    assert not residues_left(case.psi, added, case.live).any()


@given(cases(32), panel_sides)
def test_fast_equals_reference(case, panels):
    assert_flows_agree(case, panels)


def test_fast_equals_reference_on_degenerate_shapes():
    for case in degenerate_cases():
        assert_flows_agree(case, (4,))


@given(st.integers(0, 2**32), panel_sides, st.sampled_from([1, 3, 100, HIGHEST_COST]))
def test_fast_equals_reference_on_any_costs_ties_included(seed, panels, highest):
    rng = np.random.default_rng(seed)
    height, width = rng.integers(2, 28, 2)
    shape = height - 1, width - 1
    charges = rng.choice(np.int8([-2, -1, -1, 1, 1, 2]), shape) * (
        rng.random(shape) < rng.choice([0.03, 0.3])
    )
    costs = rng.integers(0, highest + 1, (2, height, width, 2))
    added = compiled(charges, costs, panels)
    assert_array_equal(added, cancel_residues(charges, costs, panels))
    right, down = added[0, :, :-1], added[1, :-1]
    assert_array_equal(right[:-1] + down[:, 1:] - right[1:] - down[:, :-1], -charges)


@given(cases(150), panel_sides)
def test_no_residue_is_left_and_threads_change_nothing(case, panels):
    guide = make_guide(*case)
    added = find_cuts(guide, *case[1:], panels=panels)
    assert (added is None) == (not guide.charges.any())
    assert_array_equal(find_cuts(guide, *case[1:], workers=3, panels=panels), added)
    if added is not None:
        assert not residues_left(guide.phase, added, case.live).any()


def test_no_residue_is_left_in_noise_across_the_real_panels():
    case = noisy_case(0, (PANELS[0] + 20, 2 * PANELS[-1] + 20), noise=30, holes=0.05)
    guide, added, _ = case.repaired()
    assert not residues_left(guide.phase, added, case.live).any()


def in_a_row(charges, shape=(41, 60)):
    """Charges along the middle row of cells, by column, and equal costs."""
    placed = np.zeros(np.subtract(shape, 1), np.int8)
    placed[shape[0] // 2, list(charges)] = list(charges.values())
    return placed, np.full((2, *shape, 2), 10)


@both_versions
def test_a_pair_is_cut_straight_and_a_lone_residue_to_the_nearest_border(cancel):
    added = cancel(*in_a_row({2: 1, 28: 1, 32: -1}))
    assert not added[0].any()
    assert np.argwhere(added[1]).tolist() == [[20, x] for x in (0, 1, 2, 29, 30, 31, 32)]


@both_versions
def test_a_resting_pair_wakes_to_let_a_charge_through(cancel):
    """Only the row is passable, so the outer two can meet nowhere but through the inner pair."""
    charges, costs = in_a_row({20: 1, 24: 1, 25: -1, 40: -1})
    costs[0] = costs[1, :, [0, -1]] = HIGHEST_COST
    added = cancel(charges, costs)
    assert abs(added[1, 20, 20:42]).tolist() == [0, 1, 1, 1, 1, 2, *[1] * 15, 0]
    assert np.count_nonzero(added) == 20


@both_versions
def test_a_line_is_paid_for_once_however_many_cycles_high(cancel):
    added = cancel(*in_a_row({22: 1, 24: 1, 26: 1, 33: -1, 35: -1, 37: -1}))
    assert abs(added[1, 20, 23:38]).tolist() == [1, 1, 2, 2, *[3] * 7, 2, 2, 1, 1]
    assert np.count_nonzero(added) == 15


def test_no_residue_means_no_cuts():
    assert find_cuts(make_guide(np.zeros((5, 5)), None, None), None, None) is None
