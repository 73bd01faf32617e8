"""Time zones given by name, abbreviation or offset rather than by place."""

import re
from functools import cache
from importlib.resources import files

from bot.typed.folding import fold

# IANA's own "EST" and "MST" never change their clocks, which is not what people who type them mean.
_ABBREVIATIONS = {
    "utc|z|zulu": "UTC",
    "gmt": "Europe/London UTC",
    "et|est|edt|eastern": "America/New_York",
    "ct|cdt|central": "America/Chicago",
    "cst": "America/Chicago America/Mexico_City Asia/Shanghai",
    "mt|mst|mountain": "America/Denver America/Phoenix",
    "mdt": "America/Denver",
    "pt|pst|pdt|pacific": "America/Los_Angeles",
    "akst|akdt": "America/Anchorage",
    "hst": "Pacific/Honolulu",
    "ast|atlantic": "America/Halifax America/Puerto_Rico Asia/Riyadh",
    "brt": "America/Sao_Paulo",
    "bst": "Europe/London Asia/Dhaka",
    "wet|western european": "Europe/Lisbon",
    "cet|cest|mez|mesz|central european": "Europe/Berlin",
    "eet|eest|eastern european": "Europe/Athens Africa/Cairo",
    "msk": "Europe/Moscow",
    "wat": "Africa/Lagos",
    "cat": "Africa/Maputo",
    "eat": "Africa/Nairobi",
    "sast": "Africa/Johannesburg",
    "ist": "Asia/Kolkata Europe/Dublin Asia/Jerusalem",
    "pkt": "Asia/Karachi",
    "wib": "Asia/Jakarta",
    "sgt": "Asia/Singapore",
    "hkt": "Asia/Hong_Kong",
    "jst": "Asia/Tokyo",
    "kst": "Asia/Seoul",
    "awst": "Australia/Perth",
    "acst|acdt": "Australia/Adelaide Australia/Darwin",
    "aest": "Australia/Sydney Australia/Brisbane",
    "aedt": "Australia/Sydney",
    "nzst|nzdt": "Pacific/Auckland",
    "canarias|islas canarias|canary islands|tenerife|gran canaria": "Atlantic/Canary",
    "bali": "Asia/Makassar",
}
_ZONES_BY_ABBREVIATION = {
    name: zones.split() for names, zones in _ABBREVIATIONS.items() for name in names.split("|")
}
# IANA has fixed zones for whole hours only.
_PART_HOUR_OFFSETS = {
    "-9:30": "Pacific/Marquesas",
    "-3:30": "America/St_Johns",
    "-2:30": "America/St_Johns",
    "+3:30": "Asia/Tehran",
    "+4:30": "Asia/Kabul",
    "+5:30": "Asia/Kolkata",
    "+5:45": "Asia/Kathmandu",
    "+6:30": "Asia/Yangon",
    "+8:45": "Australia/Eucla",
    "+9:30": "Australia/Adelaide Australia/Darwin",
    "+10:30": "Australia/Adelaide Australia/Lord_Howe",
    "+12:45": "Pacific/Chatham",
    "+13:45": "Pacific/Chatham",
}
_OFFSET = re.compile(r"(?:utc|gmt)?([+-])(\d\d?)(?:[:.h]?(\d\d)|([.,]5))?h?")


@cache
def iana_zones() -> dict[str, str]:
    """Every Area/Place zone, by its name in lower case."""
    names = (files("tzdata") / "zones").read_text(encoding="ascii").split()
    return {fold(name): name for name in names if "/" in name}


def zones_by_name(folded: str) -> list[str]:
    if zone := iana_zones().get(re.sub(" ?/ ?", "/", folded).replace(" ", "_")):
        return [zone]
    return _ZONES_BY_ABBREVIATION.get(re.sub(r"( (standard|daylight|summer))? time$", "", folded), [])


def zones_by_offset(folded: str) -> list[str]:
    offset = _OFFSET.fullmatch(folded.replace(" ", ""))
    if not offset:
        return []
    sign, hours, minutes = offset[1], int(offset[2]), 30 if offset[4] else int(offset[3] or 0)
    if minutes:
        return _PART_HOUR_OFFSETS.get(f"{sign}{hours}:{minutes}", "").split()
    if not hours:
        return ["UTC"]
    # POSIX counts westward, so the zone two hours ahead of UTC is Etc/GMT-2.
    return zones_by_name(f"etc/gmt{'-' if sign == '+' else '+'}{hours}")


def zone_label(zone: str) -> str:
    if fixed := re.fullmatch(r"Etc/GMT([+-]\d+)", zone):
        return f"UTC{-int(fixed[1]):+d}"
    return zone.rpartition("/")[2].replace("_", " ")
