"""The constants of the report's route."""

import math

MAD_TO_SIGMA = 1.4826  # Eq. (3): a median absolute deviation on the scale of a Gaussian's σ

# The compiled solve.
LANES = 8  # float32 numbers in a vector
BATCH_COLUMNS = 128  # the fused solve sets this many columns of tiles side by side
BATCH_PITCH = BATCH_COLUMNS + 16  # whole cache lines, and rows that fall in different cache sets
LARGEST_SMALL_SIDE = 192  # up to here, a product with the DCT's matrix beats FFTW on odd sizes

# The criteria of Sec. S2.4.
PAIRING_RADIUS = 16  # C: cells, by Manhattan distance
PAIRING_CANDIDATES = 8
PAIRING_ROUNDS = 6
DENSE_FRINGE = 3 * math.pi / 4  # D: radians an edge
NEAR_PI = math.pi - 1e-6  # G
FIXED_POINT_STEP = 2.0**-23  # E and F: radians

# Masks, which the report does not have.
PIECE_SIDE = 8  # a tile with holes has no fast transform, so it is kept small
SHORT_SEAM = 2  # samples: too few to outvote a wrong one
SHORT_SEAM_TRUST = 2.0**-12  # as if σ were a quarter of a cycle and not one step
