import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from tilephase._links import Links, Side, join_patches, measure_seam, merged_labels
from tilephase._patches import Runs, contacts, find_patches, overlay
from tilephase._settings import Settings

CYCLE = 2 * np.pi


def patches_of(*rows):
    """Digits are labels, and # is an invalid pixel."""
    cells = np.array([list(row) for row in rows])
    return find_patches(
        np.where(cells == "#", np.nan, 0), np.where(cells == "#", "0", cells).astype(np.uint32)
    )


def links_of(*rows):
    """Each row is: first patch, second patch, cycles, samples, weight."""
    table = np.array(rows)
    return Links(table[:, :2], CYCLE * table[:, 2], table[:, 3], table[:, 4].astype(float))


def test_untrusted_pixels_go_to_the_nearest_region_without_crossing_invalid_ones():
    patches = patches_of("100002", "####00", "000#00", "0#####")
    assert_array_equal(
        patches.ids, [[1, 1, 1, 2, 2, 2], [0, 0, 0, 0, 2, 2], [3, 3, 3, 0, 2, 2], [3, 0, 0, 0, 0, 0]]
    )
    assert patches.last == 3


def test_pixels_far_from_every_region_are_a_patch_that_touches_its_neighbours():
    patches = patches_of(*["1" + "0" * 100 + "2"] * 3)
    assert patches.ids[1, [0, 20, 50, 80, 101]].tolist() == [1, 1, 3, 2, 2]
    pairs, lengths, _ = contacts(patches)
    assert pairs.tolist() == [[1, 3], [2, 3]]
    assert lengths.tolist() == [3, 3]


def test_an_overlay_has_a_patch_for_each_pair_of_ids():
    patches, owners = overlay(np.array([[1, 1, 2, 2, 1]], np.int32), np.array([[7, 0, 7, 3, 7]], np.uint32))
    assert patches.ids.tolist() == [[1, 0, 3, 2, 1]]
    assert owners.tolist() == [0, 1, 2, 2]


def test_runs_find_the_first_pixel_of_each_patch():
    assert Runs.of(np.array([[2, 2, 0], [4, 2, 4]])).first_pixels(4).tolist() == [2, -1, 0, -1, 3]


def test_a_seam_has_a_link_for_each_pair_of_patches_and_trust():
    near = Side(np.zeros(7), np.array([1, 1, 1, 1, 1, 1, 0]), np.arange(7) != 5)
    far = Side(-CYCLE * np.array([2, 2, 5, 1, 1, 3, 9]), np.array([1, 1, 1, 2, 2, 2, 2]), np.ones(7, bool))
    links = measure_seam(near, far, Settings())
    assert links.pairs.tolist() == [[1, 1], [1, 2], [1, 2]]
    assert_allclose(links.offsets / CYCLE, [2, 3, 1])
    assert_allclose(links.weights, np.array([3 / (1 + 20 / 3) ** 2, 0, 2]) / (CYCLE / 256) ** 2)


@pytest.mark.parametrize("backend", ["fast", "reference"])
def test_trusted_seams_come_first_and_the_rest_vote(backend):
    # Patches 0 and 1 are one bank of a river and 2 and 3 the other. The longest crossing is outvoted.
    links = links_of(
        (0, 1, 1, 10, 5),
        (2, 3, 0, 10, 5),
        (0, 1, 0, 900, 0),
        (0, 2, 7, 60, 0),
        (1, 2, 2, 40, 0),
        (3, 0, -3, 40, 0),
    )
    offsets, islands = join_patches(5, links, Settings(backend=backend))
    assert_allclose(offsets / CYCLE, [0, 1, 3, 3, 0])
    assert islands.tolist() == [0, 0, 0, 0, 4]
    trusted = Links._make(column[:2] for column in links)
    assert merged_labels(trusted, offsets, np.array([5.0, 5, 8, 8, 3]), min_region=4).tolist() == [
        2,
        2,
        1,
        1,
        0,
    ]
