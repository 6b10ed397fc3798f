"""How the kernels see a tile.

Images are flat, with `stride` pixels to a row. A tile's rim holds one number for each pixel along each of
its four sides: the local solution there, in steps. On the bottom and right sides it includes the wrapped
difference on the way out. Eq. (2) is then one tile's rim less its neighbour's, and both are contiguous.
"""

from shared.scalars import index


def rectangle(tiles, tile):
    """Top, left, height and width."""
    row = index(tile)
    return index(tiles[row, 0]), index(tiles[row, 1]), index(tiles[row, 2]), index(tiles[row, 3])


def corner_of(tiles, tile, stride):
    """The tile's first pixel."""
    return index(tiles[index(tile), 0] * stride + tiles[index(tile), 1])


def rim_sides(start, height, width):
    """Where the top, bottom, left and right sides begin in a rim that begins at `start`."""
    top = index(start)
    return top, top + width, top + 2 * width, top + 2 * width + height


def shelf_end(tiles, first):
    """The tile after a shelf: neighbours that span the same rows, so that memory is read in long runs."""
    top, left, height, width = rectangle(tiles, first)
    end, right = index(first + 1), left + width
    while end < len(tiles) and tiles[end, 0] == top and tiles[end, 1] == right and tiles[end, 2] == height:
        right += tiles[end, 3]
        end = index(end + 1)
    return end
