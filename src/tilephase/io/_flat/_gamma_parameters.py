"""The text of the parameter file that goes with a GAMMA output."""

import warnings

from .._crs import is_wgs84, utm_zone
from .._sink import Target

IMAGE_TITLE = "Gamma Interferometric SAR Processor (ISP) - Image Parameter File"
MAP_TITLE = "Gamma DIFF&GEO DEM/MAP parameter file"
TITLE_LINES = 3  # which readers such as MintPy's skip unseen
NO_FIELDS = ("", "title", "dem_projection")  # what GAMMA itself has in them
STALE_FIELDS = ("image_format", "data_format", "byte_order")
DATA_FORMATS = {"FLOAT": "REAL*4", "SHORT": "INTEGER*2"}
WGS84_FIELDS = (
    "ellipsoid_name: WGS 84",
    "ellipsoid_ra: 6378137.000 m",
    "ellipsoid_reciprocal_flattening: 298.2572236",
    "datum_name: WGS 1984",
    *(f"datum_shift_d{axis}: 0.000 m" for axis in "xyz"),
    "datum_scale_m: 0.0",
    *(f"datum_rotation_{angle}: 0.0 arc-sec" for angle in ("alpha", "beta", "gamma")),
    "datum_country_list: Global Definition, WGS84, World",
)


def parameters(target: Target, image_format: str) -> list[str]:
    """The input's own parameters, or else those of a map, or else those of an image."""
    own = target.header.get("lines") if target.like and target.like.shape == target.shape else None
    height, width = target.shape
    if own:
        lines = "\n".join(line for line in own if _name(line) not in STALE_FIELDS).rstrip().split("\n")
    else:
        lines = _map_fields(target) or [f"range_samples: {width}", f"azimuth_lines: {height}"]
    is_map = any(_name(line) in ("dem_projection", "nlines") for line in lines)
    if any(_name(line) not in NO_FIELDS for line in lines[:TITLE_LINES]):
        lines = [MAP_TITLE if is_map else IMAGE_TITLE, f"title: {target.path.name}", "", *lines]
    if is_map and image_format in DATA_FORMATS:
        lines.append(f"data_format: {DATA_FORMATS[image_format]}")
    return [*lines, f"image_format: {image_format}"]


def _name(line: str) -> str:
    name, colon, _ = line.partition(":")
    return name.strip().lower() if colon else ""


def _map_fields(target: Target) -> list[str]:
    if target.transform is None:
        return []
    x, x_step, x_shear, y, y_shear, y_step = target.transform
    utm = utm_zone(target.crs)
    if x_shear or y_shear or not (utm or is_wgs84(target.crs)):
        warnings.warn("a .par is given only grids in degrees or UTM on WGS 84; write a .tif", stacklevel=2)
        return []
    north, east, unit = ("north", "east", "m") if utm else ("lat", "lon", "decimal degrees")
    # The "corner" is the centre of the first pixel.
    grid = {f"corner_{north}": y + y_step / 2, f"corner_{east}": x + x_step / 2}
    grid |= {f"post_{north}": y_step, f"post_{east}": x_step}
    return [
        f"DEM_projection: {'UTM' if utm else 'EQA'}",
        "DEM_hgt_offset: 0.0",
        "DEM_scale: 1.0",
        f"width: {target.shape[1]}",
        f"nlines: {target.shape[0]}",
        *(f"{name}: {value!r} {unit}" for name, value in grid.items()),
        *WGS84_FIELDS,
        *(_utm_fields(*utm) if utm else ()),
    ]


def _utm_fields(zone: int, south: bool) -> list[str]:
    return [
        "projection_name: UTM",
        f"projection_zone: {zone}",
        "false_easting: 500000.000 m",
        f"false_northing: {10_000_000 * south:.3f} m",
        "projection_k0: 0.9996",
        f"center_longitude: {6 * zone - 183:.1f} decimal degrees",
        "center_latitude: 0.0 decimal degrees",
    ]
