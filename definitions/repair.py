"""The sizes and limits that repair and labels are built on. What was fitted is in fitted.py."""

# Statistics and prices are worked out a square at a time.
SQUARE = 16
# The side of a transform. A narrow tile has that many pixels, and a wide one that many bins of 2×2.
TILE = 16
# Ringing lies within this many coefficients of half a cycle a pixel, along either axis.
RINGING_BAND = 1
# From bins back to pixels: the weights of four bins, of which the third holds the pixel.
CUBIC = (-3 / 128, 29 / 128, 111 / 128, -9 / 128)
# Gaps are filled, and regions levelled, from sums over parcels of this side.
PARCEL = 8

# A tile with fewer residues is left as it is, unexamined.
LEAST_RESIDUES = 4
# Added to every weight, so that a pixel of weight zero still counts where there is no other.
LEAST_WEIGHT = 0.01
# A faint signal is sought in the parcels within this reach.
FAINT_REACH = 3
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
COST_SCALE = 4096
HIGHEST_COST = 32767
FLAWLESS_TRIP = 25736  # across such an edge and back

# Territories grow in rounds, by BUCKETS in the first and twice as much in each next one, and the moves of a
# round are ordered to one part in that many. They take turns by panel, which keeps the work in the caches.
BUCKETS = 256
PANEL = 128
# After these rounds only every other one doubles, since all that is claimed beyond a match is wasted.
HASTY_ROUNDS = 5
# With this, the first round takes only free moves, and the rim of a hole goes to its own residues,
# in whatever panel.
FIRST_RADIUS = 1 - BUCKETS
# Lengths and the costs of hops stop here, so that they and the sums of their squares fit their types.
FARTHEST = 2**29 - 1
DEAREST_HOP = 2**25
# The searches for the charges' matches may take this many territories in all, for each pixel, and REACH each
# after that. A charge that is still unmatched follows the tree of the shortest hops.
ALLOWANCE = 0.25
REACH = 16
# Charges seek their matches in this many interleaved sweeps. A single one would push a growing surplus ahead
# of it, and where residues are crowded its searches would take two to five times as many territories.
SWEEPS = 13
# Who owns a cell: nobody, the outside, or a territory.
FREE = 0
GROUND = 1
FIRST_TERRITORY = 2

# A parcel speaks for a region if it holds this many of its pixels, and none of another's.
LEAST_SAMPLE = 24

# A pixel gets no label if more than 2/5 of the valid pixels within this reach are in doubt or astray.
# The kernel counts these votes in bytes, which allows no more than 3.
DOUBT_REACH = 3
