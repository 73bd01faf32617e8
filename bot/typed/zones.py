"""Find a time zone from a typed place or a shared location, offline."""

import re
import subprocess
import sys
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from difflib import get_close_matches
from functools import cache
from importlib.resources import files
from itertools import takewhile
from zoneinfo import ZoneInfo

import tzdata  # type: ignore[import-untyped]
from babel.core import get_global

from bot.typed.folding import fold_reply
from bot.typed.gazetteer import (
    WIDELY_KNOWN_POPULATION,
    Town,
    countries,
    country_names,
    gazetteer,
    place_key,
    regions,
)
from bot.typed.zone_names import iana_zones, zone_label, zones_by_name, zones_by_offset

MOST_MATCHES = 6
# A town this many times larger than its namesake is taken without asking: London, but not Portland.
DOMINANCE = 12
# GeoNames' other names include old and loose ones, so they count for less than a town's own.
OTHER_NAME_WEIGHT = 0.25
_LOOK_UP_POINT = "import tzfpy; print(tzfpy.get_tz(*map(float, input().split())))"

_NICKNAMES = {"nyc": "new york city", "la": "los angeles", "sf": "san francisco us", "dc": "washington dc"}
_NICKNAMES |= {"cdmx": "mexico city", "df": "mexico city", "caba": "buenos aires", "rio": "rio de janeiro"}
_AROUND_A_PLACE = re.compile(r"^(?:i live in|im in|i am in|in|near|vivo en|estoy en|en|hora de) | time$")
_COMMON = {
    "en": "America/New_York America/Chicago America/Los_Angeles Europe/London Asia/Kolkata Australia/Sydney",
    "es": "Europe/Madrid America/Mexico_City America/Bogota America/Argentina/Buenos_Aires America/Lima "
    "America/Santiago",
    "pt": "America/Sao_Paulo Europe/Lisbon America/Manaus Africa/Luanda Africa/Maputo Atlantic/Azores",
    "fr": "Europe/Paris Europe/Brussels America/Toronto Africa/Abidjan Africa/Kinshasa Africa/Casablanca",
    "de": "Europe/Berlin Europe/Vienna Europe/Zurich",
    "ru": "Europe/Moscow Asia/Yekaterinburg Asia/Novosibirsk Europe/Minsk Asia/Almaty Asia/Vladivostok",
    "uk": "Europe/Kyiv Europe/Warsaw Europe/Berlin",
    "ar": "Africa/Cairo Asia/Riyadh Asia/Baghdad Africa/Algiers Africa/Casablanca Asia/Dubai",
}
_SPANISH_PLACES = {"America/Mexico_City": "Ciudad de México", "America/Bogota": "Bogotá"}


@dataclass(frozen=True)
class ZoneMatch:
    zone: str
    place: str


def find_zones(text: str) -> list[ZoneMatch]:
    """The zones that `text` may mean, the likeliest first: one when it is clear, six at most.

    The first look-up of a place builds an index, so call this in a thread from an event loop.
    """
    folded = fold_reply(text)
    if zones := zones_by_name(folded) or zones_by_offset(folded):
        return [ZoneMatch(zone, zone_label(zone)) for zone in zones]
    key = place_key(folded.replace("|", " "))
    key = re.sub(r"\b(\w) (?=\w\b)", r"\1", key)  # "U.S.A."
    if not any(map(str.isalpha, key)):
        return []
    trimmed = _AROUND_A_PLACE.sub("", key)
    matches = _by_place(key) or _by_place(trimmed) or _by_zone_ending(trimmed) or _by_misspelling(trimmed)
    if not matches and "," in folded:
        # The region is one we do not know, so it could be that of any namesake, however small.
        towns = _largest_first(_namesakes(place_key(folded.partition(",")[0])))
        matches = [_match(town) for town in towns]
    return _one_per_clock(matches)[:MOST_MATCHES]


def zone_at(latitude: float, longitude: float) -> str | None:
    """The zone at a point on land or near a coast. It blocks, so call it in a thread from an event loop."""
    if not (-90 <= latitude <= 90 and -180 <= longitude <= 180):
        return None
    # The map takes over 30 MB and cannot be unloaded, so a short-lived process holds it. The point
    # goes by standard input, since other users of the machine can read a command line.
    found = subprocess.check_output(
        [sys.executable, "-P", "-c", _LOOK_UP_POINT], input=f"{longitude} {latitude}", text=True, timeout=30
    )
    zone = iana_zones().get(found.strip().lower())
    return None if zone is None or zone.startswith("Etc/") else zone


def common_zones(language: str) -> list[ZoneMatch]:
    """Six zones where many speakers of a language live."""
    code = re.split("[-_]", language.lower())[0]
    hers = _COMMON[code].split() if code in _COMMON else _home_zones(code)
    zones = list(dict.fromkeys(hers + _COMMON["en"].split()))[:MOST_MATCHES]
    places = _SPANISH_PLACES if code == "es" else {}
    return [ZoneMatch(zone, places.get(zone, zone_label(zone))) for zone in zones]


def _home_zones(language: str) -> list[str]:
    country = get_global("likely_subtags").get(language, "").rpartition("_")[2]
    rows = (files("tzdata") / "zoneinfo" / "zone.tab").read_text(encoding="utf-8").splitlines()
    zones = [row.split("\t")[2] for row in rows if row.startswith(f"{country}\t")]
    return zones[:3]


def _by_place(key: str) -> list[ZoneMatch]:
    key = _NICKNAMES.get(key, key)
    if areas := _by_area(key):
        # Only a large namesake competes with a country or state: Washington, but not Mexico, Missouri.
        towns = [town for town in gazetteer().named(key) if town.population >= 5 * WIDELY_KNOWN_POPULATION]
        return [_match(town) for town in towns] + areas
    return _by_town(key) or _by_town_and_area(key)


def _by_area(key: str) -> list[ZoneMatch]:
    """A country or state: each of its zones by population, under the name of its largest town."""
    tests = _area_tests(key, abbreviated=False)
    towns = _largest_first(town for test in tests for town in gazetteer().towns if test(town))
    people: Counter[str] = Counter()
    largest: dict[str, Town] = {}
    for town in towns:
        people[town.zone] += town.population
        largest.setdefault(town.zone, town)
    # A town or two on a border keep the neighbour's time; they are not worth a question to everyone.
    least = people.total() / 1000
    return [_match(largest[zone]) for zone, count in people.most_common() if count >= least]


def _area_tests(key: str, *, abbreviated: bool) -> list[Callable[[Town], bool]]:
    areas = {
        (region.country, region.code)
        for region in regions()
        if key == region.name.lower() or (abbreviated and key == region.abbreviation.lower())
    }
    codes = {countries().get(key), key.upper() if abbreviated else None} & country_names().keys()
    if not areas and not codes:
        return []
    return [lambda town: town.country in codes or (town.country, town.region) in areas]


def _by_town(key: str, within: Callable[[Town], bool] = lambda town: True) -> list[ZoneMatch]:
    weights = _namesakes(key, within)
    towns = sorted(weights, key=weights.__getitem__, reverse=True)
    return [_match(town) for town in towns if weights[town] * DOMINANCE >= weights[towns[0]]]


def _namesakes(key: str, within: Callable[[Town], bool] = lambda town: True) -> dict[Town, float]:
    weights = {town: float(town.population) for town in gazetteer().named(key) if within(town)}
    if len(key) < 3 and key.isascii():
        return weights
    largest = max(weights.values(), default=0)
    others = [town for town in gazetteer().also_named(key) if within(town) and town.population > largest]
    return weights | {town: town.population * OTHER_NAME_WEIGHT for town in others}


def _by_town_and_area(key: str) -> list[ZoneMatch]:
    """As in "Portland, Maine", "Portland ME USA" or "Spain, Valencia"; for an unknown town, its area."""
    words = key.split()
    splits = [(" ".join(words[:at]), " ".join(words[at:])) for at in range(1, len(words))]
    for town, area in splits + [split[::-1] for split in splits]:
        for test in _area_tests(area, abbreviated=True):
            if matches := _by_town(_NICKNAMES.get(town, town), test):
                return matches
    for rest, area in splits:
        if in_area := _by_area(area):
            clocks = {_clock(match.zone) for match in in_area}
            narrowed = [match for match in _by_place(rest) if _clock(match.zone) in clocks]
            return narrowed or in_area
    return []


def _by_zone_ending(key: str) -> list[ZoneMatch]:
    """Islands and stations that have a zone named after them, but no large town."""
    zones = [zone for zone in iana_zones().values() if key in (place_key(zone), place_key(zone_label(zone)))]
    return [ZoneMatch(zone, zone_label(zone)) for zone in zones]


def _by_misspelling(key: str) -> list[ZoneMatch]:
    if len(key) < 5:
        return []
    alike = [name for name in _well_known_names() if name[0] == key[0] and abs(len(name) - len(key)) <= 2]
    close = [name for name in get_close_matches(key, alike, n=10, cutoff=0.7) if _one_slip_apart(key, name)]
    return [match for name in close for match in _by_place(name) or _by_zone_ending(name)]


def _one_slip_apart(typed: str, name: str) -> bool:
    """One letter added, dropped or changed, or two neighbours swapped."""
    same = sum(1 for _ in takewhile(bool, map(str.__eq__, typed, name)))
    typed, name = typed[same:], name[same:]
    swapped = typed[1::-1] + typed[2:]
    return name in (typed[1:], swapped) or name[1:] in (typed, typed[1:])


@cache
def _well_known_names() -> list[str]:
    towns = [town.name for town in gazetteer().towns if town.population >= WIDELY_KNOWN_POPULATION]
    names = [*towns, *(region.name for region in regions()), *iana_zones().values()]
    return sorted({*map(place_key, names), *countries()})


def _largest_first(towns: Iterable[Town]) -> list[Town]:
    return sorted(towns, key=lambda town: town.population, reverse=True)


def _match(town: Town) -> ZoneMatch:
    region = [each.name for each in regions() if (each.country, each.code) == (town.country, town.region)]
    country = "US" if town.country == "US" else country_names()[town.country]
    return ZoneMatch(town.zone, ", ".join(dict.fromkeys([town.name, *region, country])))


def _one_per_clock(matches: list[ZoneMatch]) -> list[ZoneMatch]:
    """She need not choose between places whose clocks always agree."""
    distinct: dict[tuple[timedelta | None, ...], ZoneMatch] = {}
    for match in matches:
        distinct.setdefault(_clock(match.zone), match)
    return list(distinct.values())


@cache
def _clock(zone: str) -> tuple[timedelta | None, ...]:
    """A zone's offset in each week of the year after the zone database's release."""
    start = datetime(int(tzdata.IANA_VERSION[:4]) + 1, 1, 1, tzinfo=UTC)
    return tuple((start + timedelta(weeks=week)).astimezone(ZoneInfo(zone)).utcoffset() for week in range(52))
