import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from phases import DTYPES, noisy_ramp, phases, vortices

from tilephase import fast, reference
from tilephase.reference._tiled.partition import CRITERIA, GEOMETRIES
from tilephase.reference._tiled.tile_scores import summed_area_table

backends = pytest.mark.parametrize("backend", [reference, fast], ids=["reference", "fast"])
TREES = GEOMETRIES[1:]
sides = st.sampled_from([2, 4, 1, 3, 5, 8])
budgets = st.none() | st.integers(1, 60) | st.sampled_from(["full", "half"])


def agreed_tiles(psi, geometry, side, *options, **variant):
    """The tiles, having checked that both back ends give them, sorted, covering the image exactly."""
    tiles = fast.partition(psi, geometry, side, *options, **variant)
    assert_array_equal(tiles, reference.partition(psi, geometry, side, *options, **variant), strict=True)
    assert tiles.tolist() == sorted(tiles.tolist())
    cover = np.zeros(psi.shape, int)
    for y, x, height, width in tiles:
        cover[y : y + height, x : x + width] += 1
    assert (cover == 1).all()
    assert np.prod(tiles[:, 2:], axis=1).sum() == psi.size
    assert (tiles[:, 2:] >= (1 if geometry == "grid" else np.minimum(side, psi.shape))).all()
    return tiles


@pytest.mark.parametrize("geometry", GEOMETRIES)
@pytest.mark.parametrize("criterion", CRITERIA)
@given(psi=phases(), side=sides, budget=budgets)
@settings(max_examples=15)
def test_fast_equals_reference(geometry, criterion, psi, side, budget):
    agreed_tiles(psi, geometry, side, criterion, budget)


@given(phases(), st.sampled_from(TREES), sides, budgets, st.sampled_from([0, 0.01, 0.1]), st.booleans())
@settings(max_examples=100)
def test_fast_equals_reference_with_relaxed_stopping(psi, geometry, side, budget, density, low_charge):
    agreed_tiles(psi, geometry, side, "residues", budget, density=density, low_charge=low_charge)


@given(phases(), st.sampled_from(TREES[:3]), sides, st.sampled_from([1, 2, 4]))
@settings(max_examples=100)
def test_early_exit_changes_no_tile(psi, geometry, side, cap):
    assert_array_equal(agreed_tiles(psi, geometry, side, early_exit=cap), fast.partition(psi, geometry, side))


@pytest.mark.parametrize("geometry", TREES[:3])
def test_early_exit_past_its_cap(geometry):
    # The residues are in the last rows, so every level scans its tiles almost to the end.
    psi = vortices((64, 64), {(62, 5): 1, (61, 60): -1})
    assert_array_equal(agreed_tiles(psi, geometry, 2, early_exit=1), fast.partition(psi, geometry, 2))


@given(phases(), st.sampled_from(TREES), sides)
def test_without_a_budget_every_eligible_tile_with_a_residue_is_split(psi, geometry, side):
    tiles = fast.partition(psi, geometry, side)
    assert_array_equal(tiles, fast.partition(psi, geometry, side, budget=psi.size))
    charges = reference.residues(psi)
    for y, x, height, width in tiles:
        if (min if geometry == "quadtree" else max)(height, width) >= 2 * side:
            assert not charges[y : y + height - 1, x : x + width - 1].any()


@backends
def test_the_grid_has_partial_tiles_at_the_edges(backend):
    expected = [[0, 0, 8, 8], [0, 8, 8, 8], [0, 16, 8, 1], [8, 0, 2, 8], [8, 8, 2, 8], [8, 16, 2, 1]]
    assert backend.partition(np.zeros((10, 17))).tolist() == expected


@backends
def test_the_worked_quadtree_of_the_report(backend):
    psi = vortices((32, 32), {(3, 3): 1, (20, 19): 1, (27, 28): -1})
    large = [[0, 0, 16, 16], [0, 16, 16, 16], [16, 0, 16, 16]]
    small = [[16, 16, 8, 8], [16, 24, 8, 8], [24, 16, 8, 8], [24, 24, 8, 8]]
    assert backend.partition(psi, "quadtree", budget=7).tolist() == large + small
    assert len(backend.partition(psi, "quadtree")) == 10


@backends
def test_a_residue_on_a_cut_belongs_to_no_child(backend):
    assert len(backend.partition(vortices((32, 32), {(15, 4): 1}), "quadtree", 2)) == 4


@backends
def test_odd_sides_and_ties(backend):
    odd = backend.partition(np.zeros((5, 7)), "quadtree", 2, "uniform")
    assert odd.tolist() == [[0, 0, 2, 3], [0, 3, 2, 4], [2, 0, 3, 3], [2, 3, 3, 4]]
    # Equal quarters are split in row-major order.
    tied = backend.partition(np.zeros((8, 8)), "quadtree", 2, "uniform", budget=10)
    assert tied[tied[:, 2] == 4].tolist() == [[4, 0, 4, 4], [4, 4, 4, 4]]


@backends
@pytest.mark.parametrize(
    ("geometry", "side", "cut"),
    [
        ("kd-midpoint", 4, 25),
        ("kd-dyadic", 4, 16),
        ("kd-dyadic", 20, 20),
        ("kd-balanced", 4, 42),
        ("kd-balanced", 20, 31),
    ],
)
def test_kd_cuts(backend, geometry, side, cut):
    psi = vortices((9, 51), {(4, 5): 1, (4, 40): 1, (4, 45): 1})
    expected = np.array([[0, 0, 9, cut], [0, cut, 9, 51 - cut]])
    assert_array_equal(backend.partition(psi, geometry, side, budget=2), expected)
    assert_array_equal(backend.partition(psi.T, geometry, side, budget=2), expected[:, [1, 0, 3, 2]])


@backends
@pytest.mark.parametrize(
    ("geometry", "budget", "count"),
    [
        ("quadtree", 1, 1),
        ("quadtree", 2, 4),
        ("quadtree", "half", 514),
        ("quadtree", "full", 1024),
        ("kd-midpoint", "half", 512),
        ("kd-dyadic", 77, 77),
        ("kd-balanced", 77, 77),
    ],
)
def test_budgets_on_the_size_that_the_report_tabulates(backend, geometry, budget, count):
    assert len(backend.partition(np.zeros((256, 256)), geometry, 8, "uniform", budget)) == count


@backends
def test_the_density_rule_stops_at_its_threshold(backend):
    psi = vortices((11, 11), {(1, 1): 1})  # one residue in 100 cells
    assert len(backend.partition(psi, "quadtree", 4, density=0.01)) == 1
    assert len(backend.partition(psi, "quadtree", 4, density=0.0099)) == 4


@backends
def test_the_low_charge_rule(backend):
    def count(side, residues):
        psi = vortices((8, 8), dict.fromkeys([(1, 1), (1, 5), (5, 1), (5, 5)][:residues], 1))
        return len(backend.partition(psi, "quadtree", side, low_charge=True))

    assert (count(2, 3), count(2, 4)) == (1, 4)  # the limit is (8 + 8) / 4
    assert count(1, 3) == 4  # the image is too large to keep, but its quarters are not


@pytest.mark.parametrize("dtype", DTYPES)
def test_the_fused_table_is_the_summed_area_table(dtype):
    psi = noisy_ramp((33, 47), dtype, noise=2.0)
    table = fast._tiled.scores.summed_area_table(psi, "residues", np.arange(33), np.arange(47))
    assert_array_equal(table, summed_area_table(np.abs(reference.residues(psi)).astype(np.int64)))


def test_scores_too_large_to_sum_keep_their_rank_and_stay_positive():
    psi = 3.0 * (np.indices((64, 128)).sum(axis=0) % 2)
    psi[:, :70] = 0
    psi[5, 5] = 2.0**-23  # the least variance that there is, beside nearly the greatest
    tiles = agreed_tiles(psi, "kd-midpoint", 8, "gradient-variance")
    assert tiles[0].tolist() == [0, 0, 8, 8]
    assert [32, 0, 32, 64] in tiles.tolist()
    assert agreed_tiles(psi, "kd-midpoint", 8, "gradient-variance", 3)[0].tolist() == [0, 0, 64, 64]


@pytest.mark.parametrize("geometry", GEOMETRIES)
@pytest.mark.parametrize("shape", [(1, 1), (1, 40), (40, 1), (2, 2)])
def test_thin_images(geometry, shape):
    for criterion in CRITERIA:
        agreed_tiles(noisy_ramp(shape, noise=3.0), geometry, 1, criterion)


@backends
def test_huge_options(backend):
    psi, huge = noisy_ramp((20, 30), noise=2.0), 10**400
    whole, unlimited = [[0, 0, 20, 30]], backend.partition(psi, "quadtree", 2)
    for geometry in GEOMETRIES:
        assert backend.partition(psi, geometry, huge, budget="half").tolist() == whole
    assert backend.partition(psi, "quadtree", 2, density=huge).tolist() == whole
    assert_array_equal(backend.partition(psi, "quadtree", 2, budget=huge), unlimited)
    assert_array_equal(backend.partition(psi, "quadtree", 2, early_exit=huge), unlimited)
    assert_array_equal(backend.partition(psi, "quadtree", np.int8(2), budget=np.uint8(255)), unlimited)


@pytest.mark.parametrize(
    ("options", "error", "cause"),
    [
        ({"geometry": "octree"}, ValueError, "geometry must be one of grid, quadtree"),
        ({"criterion": None}, ValueError, "criterion must be one of"),
        ({"tile": 0}, ValueError, "tile must be at least 1"),
        ({"tile": 8.0}, TypeError, "tile must be an integer"),
        ({"budget": 0}, ValueError, "budget must be at least 1"),
        ({"budget": True}, TypeError, "budget must be an integer"),
        ({"budget": "all"}, ValueError, "full, half"),
        ({"density": np.nan}, ValueError, "density must be finite"),
        ({"density": "0.1"}, TypeError, "density must be a number"),
        ({"low_charge": "yes"}, TypeError, "True or False"),
        ({"early_exit": 0}, ValueError, "early_exit must be at least 1"),
        ({"density": 0.1, "geometry": "grid"}, ValueError, "the grid splits none"),
        ({"low_charge": True, "criterion": "laplacian"}, ValueError, "about residues"),
        ({"early_exit": 1, "budget": 9}, ValueError, "does not count"),
        ({"early_exit": 1, "geometry": "kd-balanced"}, ValueError, "does not count"),
    ],
)
def test_bad_options_get_one_message_from_both(options, error, cause):
    messages = set()
    for backend in reference, fast:
        with pytest.raises(error, match=cause) as caught:
            backend.partition(np.zeros((4, 4)), **{"geometry": "quadtree"} | options)
        messages.add(str(caught.value))
    assert len(messages) == 1
