"""Text grids as people save them."""

import warnings

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays
from numpy import nan
from numpy.testing import assert_array_equal

from tilephase import io
from tilephase.io._grid import parse_grid

GRID = [[0.5, -1.25, 3.0], [2.0, nan, -0.75]]


def read(tmp_path, text, name="a.csv"):
    (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return io.read(tmp_path / name)


@settings(max_examples=200)
@given(
    grid=arrays.arrays(
        float, arrays.array_shapes(min_dims=2, max_dims=2, min_side=3), elements=st.floats(-4, 4)
    ),
    separator=st.sampled_from([",", ";", "\t", " ", ", ", " ; ", "|", "   "]),
    comma=st.booleans(),
    quote=st.sampled_from(["", '"']),
    title=st.sampled_from(["", "Phase, in rad; run 2\n", "# 1,2,3\n", "sep=;\n", "Größe: 3 µm\n\n"]),
    names=st.booleans(),
    newline=st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32", "cp1252"]),
)
def test_any_dialect_gives_the_same_grid(
    tmp_path_factory, grid, separator, comma, quote, title, names, newline, encoding
):
    mark = "," if comma and (quote or "," not in separator) else "."
    rows = [[repr(value).replace(".", mark) for value in row] for row in grid.tolist()]
    rows = [[f"x{n}" for n in range(grid.shape[1])]] * names + rows
    text = title + "".join(separator.join(quote + cell + quote for cell in row) + "\n" for row in rows)
    content = text.replace("\n", newline).encode(encoding)
    assert_array_equal(read(tmp_path_factory.getbasetemp(), content, "GRID.CSV"), grid, strict=True)


@settings(max_examples=300)
@given(st.text("0123456789.,;|\t \n\"'-+eijnax#", max_size=40))
def test_any_text_gives_a_grid_or_a_reason(text):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        try:
            grid = parse_grid(text.split("\n"))
        except ValueError as error:
            assert str(error).startswith(("it ", "line "))  # noqa: PT017
        else:
            assert grid.ndim == 2
            assert grid.size
            assert grid.dtype.kind in "fc"


@pytest.mark.parametrize(
    "text",
    [
        "0.5,-1.25,3\n2,,-0.75",
        "0,5;−1,25;3\n2;#N/A;−0,75\n",
        "0,5 -1,25 3\n2 NaN -0,75\n",
        "5.0D-01 -1.25 3\n2 NA -.75\n",
        ",0,1,2\n0,0.5,-1.25,3.0\n1,2.0,,-0.75\n",
        '"","V1","V2","V3"\n"top",0.5,-1.25,3\n"bottom",2,NA,-0.75\n',
        "Wavelength,632.8,\n,,\na,b,c\n0.5,-1.25,3\n2,,-0.75\n",
        "a,b,c\n-,-,-\n0.5,-1.25,3\n2,-,-0.75\n",
        "ncols 3\nnrows 2\ncellsize 30\nNODATA_value -9999\n0.5 -1.25 3\n2 -9999 -0.75\n",
    ],
)
def test_spellings(tmp_path, text):
    assert_array_equal(read(tmp_path, text), GRID)


@pytest.mark.parametrize(
    ("text", "note", "expected"),
    [
        ("0,1,2\n0.5,-1.25,3\n2,,-0.75\n", "counts the columns", GRID),
        ("n,a,b,c\n1,0.5,-1.25,3\n2,2,,-0.75\n", "counts the rows", GRID),
        ("0.5,-1.25,3,\n2,,-0.75,\n", "ends with a separator", GRID),
        (",,\n,0.5,\n,,\n", "kept, as invalid", [[nan] * 3, [nan, 0.5, nan], [nan] * 3]),
        ("Title,\n,\n0.5,1\n2,3\n,\n,\n", "around the grid are dropped", [[0.5, 1], [2, 3]]),
        ("3,5\n-1,25\n", "two columns", [[3, 5], [-1, 25]]),
    ],
)
def test_a_guess_is_announced(tmp_path, text, note, expected):
    with pytest.warns(UserWarning, match=note):
        assert_array_equal(read(tmp_path, text), expected)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1.5,2,3\n4,5\n", "line 2 has 2 cells, but line 1 has 3"),
        ("1.5,oops,3\n4,5,6\n", "line 1: 'oops' is not a number"),
        ("1.5,2,3\n\n4,1_0,6\n", "line 3: '1_0'"),
        ("1.5;2;3\n4,5;5;6\n", "mixes decimal points and commas"),
        ("just words\n", "no numbers"),
        (bytes(range(200)), "binary"),
        ("1.5,2\n3,4".encode("utf-16")[:-1], "truncated"),
    ],
)
def test_faults_are_named(tmp_path, text, cause):
    with pytest.raises(ValueError, match=cause):
        read(tmp_path, text)


def test_complex_cells(tmp_path):
    assert_array_equal(read(tmp_path, "1+2i,-0.5-1e-1i\n(3+0j),4j\n"), [[1 + 2j, -0.5 - 0.1j], [3, 4j]])
