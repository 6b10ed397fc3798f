"""The sizes and limits that zones are built on."""

# Zones are made of square grains of this side, in pixels.
GRAIN = 4
# A pixel with less evidence lies in a gap. Pure noise has about a third as much.
LEAST_EVIDENCE = 0.15
# A shore needs more, since the guide reaches some pixels into a gap with a slope of its own.
SHORE_EVIDENCE = 0.5
# Where a gap has any evidence, a path through it is trusted this many times more. A faint signal then
# outvotes shores that are continued across it.
FAINT_TRUST = 10

# Second differences count in whole steps, so that sums are exact and both back ends break ties alike.
BEND_STEPS = 256  # in a radian
STEEPEST_BEND = 5  # radians; more is as bad as a hole
# The roughness of 3×3 grains whose mean squared second difference is 1 rad².
UNIT_ROUGHNESS = 9 * GRAIN**2 * BEND_STEPS**2
# The least roughness, below which differences do not matter, and that of a hole.
SMOOTH = UNIT_ROUGHNESS // 20
ROUGH = STEEPEST_BEND**2 * UNIT_ROUGHNESS
# A ridge is this many times as rough as the zones on both sides of it.
RIDGE = 2.0
# No zone counts as rougher than this. In heavy noise a block may be wrong anywhere, so zones stay small.
ROUGHEST_ZONE = ROUGH // 8
