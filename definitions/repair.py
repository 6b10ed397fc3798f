"""The sizes and limits that repair and labels are built on. What was fitted is in fitted.py."""

# Statistics and prices are worked out a square at a time. A wide tile covers 2×2 squares.
SQUARE = 16
WIDE = 2 * SQUARE
NARROW = SQUARE
# Gaps are filled, and regions levelled, from sums over parcels of this side.
PARCEL = 8

# A tile with fewer residues is left as it is, unexamined.
LEAST_RESIDUES = 4
# Added to every weight, so that a pixel of weight zero still counts where there is no other.
LEAST_WEIGHT = 0.01
# A faint signal is sought in the parcels within this reach.
FAINT_REACH = 3
# The trust in a bridge, against that in valid pixels with the same evidence.
BRIDGE_WEIGHT = 0.02
# Speckle: the least excess of loose residues, a cell, over 3×3 squares; and the fewest residues in each.
SPECKLE = 0.01
LEAST_SPECKLE = 2
# For each residue, speckle has 1.9 edges that are steeper than this, and generated terrain 4.6 or more.
STEEP = 2.0
STEEP_EDGES = 3

# The local slope is the mean step in a window of this side.
SLOPE_WINDOW = 5
# A cell is still if the cosine of its mixed second difference is above this.
STILL = 0.998
# Costs are whole numbers. A cycle on a flawless edge costs π times the scale.
COST_SCALE = 1024
HIGHEST_COST = 65533
BLOCKED = 65534  # between two invalid pixels

# The flow is first found within panels of these sides, which fit the caches and suit threads.
# A side is skipped unless the image is more than twice as long.
PANELS = (256, 2048)
# The flow's clock stops here, so that a time and a move fit in one 64-bit key.
LATEST = 2**28 - 1
# Who owns a cell in the compiled flow: nobody, the outside, the wall between panels, or a territory.
FREE = 0
GROUND = 1
WALL = 2
FIRST_TERRITORY = 3

# A parcel speaks for a region if it holds this many of its pixels, and none of another's.
LEAST_SAMPLE = 24

# A pixel gets no label if more than 2/5 of the valid pixels within this reach are in doubt.
DOUBT_REACH = 3
