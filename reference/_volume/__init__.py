"""Three dimensions, and echoes. Not in the report. Axes are (slice, row, column)."""

from .bridging import bridge
from .echoes import alias_cycles, echo_difference, follow_lines
from .grades import grades
from .labels import labels
from .slices import join_slices
from .unwrap import unwrap_volume

__all__ = [
    "alias_cycles",
    "bridge",
    "echo_difference",
    "follow_lines",
    "grades",
    "join_slices",
    "labels",
    "unwrap_volume",
]
