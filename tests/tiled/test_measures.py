import numpy as np
import pytest

from tilephase.reference import rmse, success

TRUTH = np.arange(10.0).reshape(2, 5)


def test_a_constant_offset_is_no_error():
    assert success(TRUTH + 100, TRUTH) == 1
    assert rmse(TRUTH + 100, TRUTH) == 0


def test_one_pixel_a_cycle_off():
    estimate = TRUTH + 2 * np.pi * (TRUTH == 3)
    assert success(estimate, TRUTH) == 0.9
    assert rmse(estimate, TRUTH) == pytest.approx(2 * np.pi * 0.3)
    assert success(estimate, TRUTH, mask=TRUTH != 3) == 1


def test_an_error_of_exactly_pi_is_a_miss():
    assert success([[np.pi, -np.pi]], [[0, 0]]) == 0


def test_a_missing_estimate_is_a_miss_and_a_missing_truth_is_left_out():
    for holed in np.where(TRUTH < 2, np.nan, TRUTH), np.ma.masked_less(TRUTH, 2):
        assert (success(holed, TRUTH), rmse(holed, TRUTH)) == (0.8, 0)
        assert success(TRUTH, holed) == 1
    assert success(TRUTH * np.nan, TRUTH) == 0
    assert np.isnan(rmse(TRUTH * np.nan, TRUTH))


@pytest.mark.parametrize("measure", [success, rmse])
def test_bad_input(measure):
    with pytest.raises(ValueError, match="estimate must have the shape"):
        measure(TRUTH[0], TRUTH)
    with pytest.raises(ValueError, match="no pixel"):
        measure(TRUTH, TRUTH, TRUTH < 0)
    with pytest.raises(TypeError, match="complex"):
        measure(TRUTH * 1j, TRUTH)
