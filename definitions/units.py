"""The units of phase."""

import math

CYCLE = 2 * math.pi
STEPS_PER_CYCLE = 256
PHASE_STEP = CYCLE / STEPS_PER_CYCLE  # the report's δ
