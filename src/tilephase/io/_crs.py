"""Coordinate systems, held as WKT or as ``"EPSG:4326"``. rasterio is used where it is installed."""

import re
from contextlib import suppress
from typing import Any

from .._extras import require

WGS84 = "EPSG:4326"
UTM_NORTH, UTM_SOUTH = 32600, 32700  # plus the zone: EPSG codes on WGS 84
# The last authority of a WKT is that of the whole system.
EPSG = re.compile(r'(?:^EPSG:(\d+)|(?:AUTHORITY|ID)\["EPSG", ?"?(\d+)"?\]\s*\])\s*$', re.IGNORECASE)


def is_wgs84(crs: str | None) -> bool:
    geographic = crs is not None and crs.startswith(("GEOGCS", "GEOGCRS"))
    return crs == WGS84 or (geographic and any(name in str(crs)[:30] for name in ("WGS 84", "WGS_1984")))


def epsg_code(crs: str | None) -> int | None:
    if is_wgs84(crs):
        return 4326
    if found := EPSG.search(crs or ""):
        return int(found[1] or found[2])
    if utm := re.match(r'PROJC\w+\["WGS[ _](?:19)?84[ _/]+UTM[ _]zone[ _](\d+)([NS])"', crs or "", re.I):
        return utm_code(int(utm[1]), utm[2] == "S")
    return None


def utm_code(zone: int, south: bool) -> int:
    return (UTM_SOUTH if south else UTM_NORTH) + zone


def utm_zone(crs: str | None) -> tuple[int, bool] | None:
    """The zone of a UTM system on WGS 84, and whether it is southern."""
    hemisphere, zone = divmod(epsg_code(crs) or 0, 100)
    known = 100 * hemisphere in (UTM_NORTH, UTM_SOUTH) and 1 <= zone <= 60
    return (zone, 100 * hemisphere == UTM_SOUTH) if known else None


def as_wkt(crs: str) -> str:
    """`crs` itself, if it is WKT already or cannot be looked up."""
    parsed = _parsed(crs) if "[" not in crs else None
    return str(parsed.to_wkt()) if parsed else crs


def differ(one: str | None, other: str | None) -> bool:
    """Whether two systems are known to be different. One system has many spellings."""
    if not one or not other or one == other:
        return False
    if (code := epsg_code(one)) and (other_code := epsg_code(other)):
        return code != other_code
    first, second = _parsed(one), _parsed(other)
    return bool(first and second and first != second and first.to_dict() != second.to_dict())


def name_of(crs: str | None) -> str:
    code, title = epsg_code(crs), re.search(r'"([^"]+)"', crs or "")
    return f"EPSG:{code}" if code else title[1] if title else str(crs)


def _parsed(crs: str) -> Any:
    with suppress(ImportError, ValueError):
        rasterio = require("rasterio", "geotiff")
        # Not from_user_input, which would open a file or a URL that a header names.
        with rasterio.Env():
            code = EPSG.match(crs)
            return rasterio.CRS.from_epsg(int(code[1])) if code else rasterio.CRS.from_wkt(crs)
    return None
