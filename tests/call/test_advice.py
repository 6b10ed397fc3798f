"""What the call tells its caller, and what it keeps of a masked array."""

import numpy as np
import pytest

from tilephase import Variant, analyze, unwrap

IMAGE = np.zeros((9, 12))
TREE = {"geometry": "quadtree"}


@pytest.mark.parametrize(
    ("call", "options", "message"),
    [
        (unwrap, {"tile": 16}, "^tile cannot .* pass repair=False$"),
        (
            unwrap,
            TREE | {"budget": 4, "criterion": "uniform"},
            "^geometry, criterion, budget cannot .*False$",
        ),
        (
            unwrap,
            TREE | {"variant": Variant(density=0.1, low_charge=True)},
            "^geometry, density, low_charge ",
        ),
        (unwrap, {"budget": 4}, "^budget cannot .* repair=False; .* another geometry$"),
        (unwrap, {"repair": False, "tile": 4, "criterion": "uniform"}, "^criterion cannot [^;]* geometry$"),
        (analyze, {"tile": 4, "budget": "half"}, "^budget cannot [^;]* another geometry$"),
        (analyze, TREE | {"variant": Variant(integrate=True)}, "^integrate cannot .* repair=False$"),
    ],
)
def test_idle_options_are_named_once_at_the_callers_line(call, options, message):
    with pytest.warns(UserWarning, match=message) as caught:
        call(IMAGE, **options)
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize(
    ("call", "options"),
    [
        (unwrap, {"variant": Variant(encode=True, pad=True), "tile": 8}),
        (unwrap, TREE | {"repair": False, "budget": 4, "variant": Variant(integrate=True, density=0.1)}),
        (analyze, TREE | {"tile": 2, "budget": 4, "variant": Variant(low_charge=True)}),
    ],
)
def test_options_that_count_pass_in_silence(call, options, recwarn):
    call(IMAGE, **options)
    assert not recwarn


@pytest.mark.parametrize(
    ("limits", "hint"),
    [
        *((limits, "6283") for limits in [(-3142, 3142), (-3141, 3139), (0, 6283)]),
        *((limits, "4096") for limits in [(0, 4095), (-2048, 2047)]),
        ((-4096, 4094), "8192"),
        ((-180, 180), "360"),
        ((-32768, 32767), "65536"),
        *((limits, "") for limits in [(0, 3000), (-2000, 2000), (1000, 5095), (0, 4100), (0, 0)]),
    ],
)
def test_a_period_is_suggested_only_where_the_integers_fill_it(limits, hint):
    with pytest.raises(ValueError, match=f"period={hint}$"):
        unwrap(np.array([limits], np.int32))


@pytest.mark.parametrize(
    ("dtype", "fill", "expected"),
    [
        *((dtype, -9999, -9999) for dtype in ("f4", "f8", "i2", "c8")),
        *((dtype, None, 1e20) for dtype in ("f2", "f4", "u1", "i2", "i8", "c8")),
        ("f4", np.nan, np.nan),
        ("c8", 1j, 1e20),
    ],
)
def test_a_masked_array_keeps_a_chosen_fill_value(dtype, fill, expected):
    phase = np.ma.array(np.ones((2, 3, 4), dtype), fill_value=fill)
    phase[0, 0] = np.ma.masked
    result = unwrap(phase, period=360 if dtype[0] == "i" else None, axes=(0, 1))
    np.testing.assert_array_equal(result.filled()[0, 0], result.dtype.type(expected))
