import io
import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose
from phases import noisy_ramp, vortices

import tilephase
from tilephase import fast, plot

pytest.importorskip("matplotlib")


def overview_of(psi):
    figure = plot.overview(psi, tilephase.analyze(psi, repair=False, backend="reference"))
    figure.savefig(io.BytesIO(), dpi=20)
    return [ax.get_title() for ax in figure.axes if ax.get_title()]


def test_overview_has_four_panels():
    psi = vortices((24, 32), {(10, 10): 1})
    psi[:3, :3] = np.nan
    wrapped, residues, unwrapped, labels = overview_of(psi)
    assert (wrapped, residues, unwrapped) == ("Wrapped phase", "1 residue, 12 tiles", "Unwrapped phase")
    assert "region" in labels


@pytest.mark.parametrize("psi", [np.zeros((1, 1)), noisy_ramp((1, 50)), np.full((4, 4), np.nan)])
def test_overview_of_degenerate_images(psi):
    assert overview_of(psi)[1].startswith("0 residues")


def test_every_kind_of_wrapped_phase_is_shown_in_radians():
    levels = np.array([[0, 64, 192]], np.uint8)
    for psi in levels, levels * np.pi / 128, np.exp(1j * np.pi / 128 * levels):
        assert_allclose(plot.wrapped(psi).images[0].get_array(), [[0, np.pi / 2, -np.pi / 2]], atol=1e-12)


def test_residues_sit_between_their_four_pixels():
    positive, negative = plot.residues(fast.residues(vortices((9, 9), {(1, 2): 1, (6, 4): -1}))).collections
    assert (positive.get_offsets().tolist(), negative.get_offsets().tolist()) == ([[2.5, 1.5]], [[4.5, 6.5]])


def test_large_images_are_thinned_but_keep_their_coordinates():
    ax = plot.unwrapped(np.broadcast_to(0.0, (20000, 30000)))
    assert max(ax.images[0].get_array().shape) <= 1024
    assert ax.images[0].get_extent() == [-0.5, 29999.5, 19999.5, -0.5]

    ax = plot.residues(np.ones((300, 200), np.int8))
    assert not ax.collections
    assert_allclose(ax.images[0].get_array(), 1)

    ax = plot.tiles(fast.partition(np.zeros((400, 400)), tile=2))
    assert ax.get_title() == "40,000 tiles\n(small tiles not drawn)"


def test_scores_and_labels():
    assert plot.scores([[0, 1, 4]]).images[0].get_array().tolist() == [[0, 0.5, 1]]
    assert plot.scores(np.zeros((1, 2))).images[0].get_array().tolist() == [[0, 0]]
    assert plot.labels(np.array([[0, 1, 2, 11]], np.uint32)).images[0].get_array().tolist() == [
        [None, 0, 1, 1]
    ]


def test_seams_and_tree():
    psi, tiles = np.zeros((8, 12)), [[0, 0, 8, 4], [4, 4, 4, 8], [0, 4, 4, 8]]
    seams = plot.seams(psi, tiles).collections[0]
    assert (np.array(seams.get_segments()) + 0.5).tolist() == [
        [[4, 0], [4, 4]],
        [[4, 4], [4, 8]],
        [[4, 4], [12, 4]],
    ]
    assert_allclose(seams.get_array(), np.array([4, 4, 8]) / (2 * np.pi / 256) ** 2)
    branches = np.array(plot.tree(psi, tiles).collections[0].get_segments()) + 0.5
    assert branches.tolist() == [[[8, 2], [8, 6]], [[2, 4], [8, 2]]]
    plot.tree(psi, [[0, 0, 8, 12]], plot.seams(psi, [[0, 0, 8, 12]])).figure.savefig(io.BytesIO(), dpi=20)


def test_bad_input():
    with pytest.raises(ValueError, match="one 2-D image"):
        plot.wrapped(np.zeros((2, 3, 3)))
    with pytest.raises(ValueError, match=r"shape \(L, 4\)"):
        plot.tiles([0, 0, 8, 8])
    with pytest.raises(ValueError, match="shape of wrapped"):
        plot.overview(
            np.zeros((3, 3)), tilephase.analyze(np.zeros((4, 4)), repair=False, backend="reference")
        )


def test_without_matplotlib_the_error_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    with pytest.raises(ImportError, match="pip install matplotlib"):
        plot.wrapped(np.zeros((3, 3)))


def test_matplotlib_is_loaded_late_and_pyplot_never():
    script = """
import io, sys
from tilephase import plot
assert "matplotlib" not in sys.modules
plot.wrapped([[0.0, 1.0]]).figure.savefig(io.BytesIO(), dpi=20)
assert "matplotlib.pyplot" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", script], check=True)
