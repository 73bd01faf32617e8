"""What is allowed in a study, but probably not meant or worth knowing before it starts."""

import os
import re
from collections.abc import Iterator
from datetime import date
from pathlib import Path
from zoneinfo import ZoneInfo

from bot.messages.catalogue import catalogue_files
from bot.personal.fonts import font_to_install
from cyclenote.cli.checking.joining import joining_notes, joining_warnings
from scheduler.campaigns.sends import last_day
from scheduler.people.blinding import blinding_cautions
from scheduler.protocol import STUDY_FILE, Protocol, Text, rules
from scheduler.protocol.values import ANY_LANGUAGE
from scheduler.schedule.local_time import QuietHours, moment
from scoring.description import PARAPHRASE_CAUTION
from scoring.instrument import Instrument
from scoring.library import PARAPHRASE, Library
from scoring.wording import base_language
from storage.database import DATABASE_FILE
from storage.keys import KEY_FILE

PLACEHOLDER_CONTACT = "the person who invited you"
# Telegram's name is the same in any language, which "end-to-end" is not.
_ENCRYPTION = {"en": r"end.to.end", "es": r"extremo a extremo|punto a punto"}
_UTC = ZoneInfo("UTC")


def warnings(folder: Path, protocol: Protocol, library: Library, today: date) -> Iterator[str]:
    about = protocol.study
    if PLACEHOLDER_CONTACT in about.contact.values():
        yield "study.contact is still the template's; give an address or number that participants can use."
    if about.length_cycles and not about.length_days:
        yield "Someone whose periods stop would never finish; add length_days beside length_cycles."
    yield from _consent(protocol)
    yield from joining_warnings(protocol, library)
    yield from _screens(protocol, library)
    yield from _safety(protocol, library)
    for language in about.languages:
        yield from _language(folder, protocol, library, language)
    yield from _rules(protocol, today)
    yield from _cycles(protocol)
    yield from _scales(protocol, library)
    yield from _never_asked(protocol, library)
    yield from _campaigns(protocol, today)
    yield from blinding_cautions(protocol)
    yield from _exposed_files(folder)


def notes(protocol: Protocol, library: Library) -> Iterator[str]:
    """What a methods section must say."""
    yield from joining_notes(protocol)
    ids, languages = _asked_ids(protocol), protocol.study.languages
    worded = list(dict.fromkeys(library.get(id, language) for id in ids for language in languages))
    if paraphrased := dict.fromkeys(each.id for each in worded if each.wording == PARAPHRASE):
        yield f"{', '.join(paraphrased)}: {PARAPHRASE_CAUTION}"
    if translated := [f"{e.id} ({e.language})" for e in worded if "model-translated" in e.wording_note]:
        yield f"{', '.join(translated)}: Model-translated. Have a fluent speaker check the wording."
    for instrument in _as_asked(protocol, library):
        yield from _mids(protocol, instrument)


def _asked_ids(protocol: Protocol) -> list[str]:
    by_campaign = (ask.instrument for plan in protocol.campaigns for ask in plan.ask)
    return list(
        dict.fromkeys([*protocol.instruments, *by_campaign, *(a.instrument for a in protocol.joining.asks)])
    )


def _as_asked(protocol: Protocol, library: Library) -> list[Instrument]:
    """Each instrument, with only the scales that something asks."""
    asks = [ask for each in (*protocol.rules, *protocol.campaigns) for ask in each.ask]
    asks += protocol.joining.asks
    instruments = []
    for id in _asked_ids(protocol):
        parts, whole = [ask.scales for ask in asks if ask.instrument == id], library.get(id)
        instruments.append(whole.narrowed(scale for part in parts for scale in part) if all(parts) else whole)
    return instruments


def _mids(protocol: Protocol, instrument: Instrument) -> Iterator[str]:
    unjudged = []
    for scale in (each for each in instrument.scales if each.higher_is and not each.screens):
        own = protocol.mid_of(instrument.id, scale.id)
        if own is not None and own != scale.mid:
            source = f"replaces the instrument's {scale.mid:g}" if scale.mid else "is not a published one"
            yield f"{instrument.id} {scale.id}: The study's MID of {own:g} {source}. Say where it comes from."
        elif scale.mid is None and scale.judged:
            yield f"{instrument.id} {scale.id}: No published MID, so only reliable change is flagged."
        elif scale.mid is None and scale.feedback:
            unjudged.append(scale.id)
    if unjudged:
        yield (
            f"{instrument.id} {', '.join(unjudged)}: No MID, so no change is flagged."
            f" You can set one under [mid.{instrument.id}]."
        )


def _consent(protocol: Protocol) -> Iterator[str]:
    if "telegram" not in protocol.study.channels:
        if any("telegram" in text.lower() for text in protocol.consent.text.values()):
            yield "consent.text speaks of Telegram, which this study does not use; take that out."
        return
    for tag, text in protocol.consent.text.items():
        language = protocol.study.languages[0] if tag == ANY_LANGUAGE else tag
        phrase = _ENCRYPTION.get(base_language(language), "telegram")
        if not re.search(f"{phrase}|{_ENCRYPTION['en']}", " ".join(text.split()), re.IGNORECASE):
            yield f"consent.text ({language}) should say that bot chats are not end-to-end encrypted."


def _screens(protocol: Protocol, library: Library) -> Iterator[str]:
    screens = [each.id for each in _as_asked(protocol, library) if any(s.screens for s in each.scales)]
    if screens and not protocol.study.advice:
        yield f"{', '.join(screens)} can screen positive; say where to find help in study.advice."


def _safety(protocol: Protocol, library: Library) -> Iterator[str]:
    about = protocol.study
    if not (about.helpline or about.help_message):
        yield "The help message names no local helpline; give one that is always open in study.helpline."
    written = [each.id for each in _as_asked(protocol, library) if any(i.kind == "text" for i in each.items)]
    if written and "text" not in protocol.alerts.on:
        yield f'Nobody is alerted when she writes free text in {", ".join(written)}; add "text" to alerts.on.'


def _language(folder: Path, protocol: Protocol, library: Library, language: str) -> Iterator[str]:
    base = base_language(language)
    if base != "en" and not any(catalogue_files(folder, language)):
        yield f"The bot has no sentences in {language} and would use English; add messages/{language}.po."
    if package := font_to_install(language):
        yield f"No font here has the letters of {language}, so her chart would show boxes; install {package}."
    if unworded := [
        id for id in _asked_ids(protocol) if base_language(library.get(id, language).language) != base
    ]:
        yield (
            f"No wording in {language} for {', '.join(unworded)}; start a file in wording/ with:"
            f" cyclenote instruments {unworded[0]} --template --language {language} --study {folder}"
        )
    # A text that names no language is taken to be in the study's first.
    spoken = {base, *([ANY_LANGUAGE] if base == base_language(protocol.study.languages[0]) else [])}
    if missing := [key for key, text in _texts(protocol) if spoken.isdisjoint(map(base_language, text))]:
        yield f'No text in {language} for {", ".join(missing)}; write {{ en = "…", {language} = "…" }}.'


def _texts(protocol: Protocol) -> Iterator[tuple[str, Text]]:
    yield "consent.text", protocol.consent.text
    about = protocol.study
    texts = {"study.advice": about.advice, "study.help_message": about.help_message}
    texts |= {f"safety {rule.id}": rule.advice for rule in protocol.safety}
    yield from ((key, text) for key, text in texts.items() if text)
    yield from ((f"eligibility[{n}]", each.question) for n, each in enumerate(protocol.eligibility, start=1))
    yield from ((f"rule {r.id}", r.label) for r in protocol.rules if isinstance(r, rules.Event))
    yield from ((f"campaign {plan.name}", plan.message) for plan in protocol.campaigns)


def _rules(protocol: Protocol, today: date) -> Iterator[str]:
    quiet, length = QuietHours(*protocol.schedule.quiet_hours, _UTC), protocol.study.length_days
    for rule in protocol.rules:
        if (
            isinstance(rule, rules.DayRule)
            and rule.at
            and not rule.on_time
            and quiet.hold(moment(today, rule.at, _UTC))
        ):
            yield f"Rule {rule.id} asks at {rule.at:%H:%M}, which is in quiet hours; check its time."
        if isinstance(rule, rules.Dates) and max(rule.dates) < today:
            yield f"Every date of rule {rule.id} has passed; give later ones."
        last = max(rule.days) if isinstance(rule, rules.StudyDays) else rule.from_day
        if length and last > length and not isinstance(rule, rules.Exit):
            yield f"Rule {rule.id} names day {last}, after the study's {length} days; raise length_days."


def _cycles(protocol: Protocol) -> Iterator[str]:
    last, baseline = protocol.study.length_cycles, protocol.study.baseline_cycle
    if not last:
        return
    if baseline is not None and baseline >= last:
        yield f"No cycle follows baseline_cycle {baseline}; lower it, or raise length_cycles from {last}."
    for rule in protocol.rules:
        if rule.from_cycle > last and not isinstance(rule, rules.Exit):
            yield f"Rule {rule.id} starts in cycle {rule.from_cycle}, after the last; lower its from_cycle."


def _scales(protocol: Protocol, library: Library) -> Iterator[str]:
    for instrument in _as_asked(protocol, library):
        for scale in (each for each in instrument.scales if each.method in ("sum", "mean")):
            (low, high), mid = scale.range, scale.mid
            if mid and mid > high - low:
                name = f"{instrument.id} {scale.id}"
                yield f"{name} runs from {low:g} to {high:g}, so no change reaches its MID of {mid:g}."


def _never_asked(protocol: Protocol, library: Library) -> Iterator[str]:
    scales = {each.id: {scale.id for scale in each.scales} for each in _as_asked(protocol, library)}
    needs: list[tuple[str, str | None, str | None]] = []
    for rule in protocol.rules:
        needs += [(f"Rule {rule.id}", ask.needs_yesterday, None) for ask in rule.ask]
        if isinstance(rule, rules.OnScore | rules.OnFlag):
            needs.append((f"Rule {rule.id}", rule.instrument, getattr(rule, "scale", None)))
    needs += [("[mid]", id, scale) for id, mids in protocol.mid.items() for scale in mids]
    needs += [(f"Safety rule {rule.id}", rule.instrument, rule.scale) for rule in protocol.safety]
    needs += [("[[bleeding_question]]", each.instrument, None) for each in protocol.bleeding_questions]
    needs += [(f"Anchor {each.id}", each.instrument, each.scale) for each in protocol.anchors]
    needs += [("[ovulation]", protocol.ovulation.instrument, None)] if protocol.ovulation else []
    required = {needed.outcome for stage in protocol.stages for needed in stage.requires}
    needs += [(f"Outcome {e.name}", e.instrument, e.scale) for e in protocol.outcomes if e.name in required]
    strata = protocol.randomisation.strata if protocol.randomisation else ()
    needs += [(f"Stratum {by.name}", by.instrument, by.scale) for by in strata]
    items = {each.id: each.positions for each in _as_asked(protocol, library)}
    for safety in protocol.safety:
        if safety.item and safety.item not in items.get(safety.instrument, [safety.item]):
            yield f"Safety rule {safety.id} watches {safety.item}, which nothing asks; add it to a rule."
    if pattern := protocol.migraine_pattern:
        needs.append(("[migraine_pattern]", pattern.instrument, pattern.scale))
    for place, instrument, scale in needs:
        if instrument and (instrument not in scales or (scale and scale not in scales[instrument])):
            named = f"{instrument} {scale}" if scale else instrument
            yield f"{place} depends on {named}, which nothing asks; add it to a rule."


def _campaigns(protocol: Protocol, today: date) -> Iterator[str]:
    for plan in protocol.campaigns:
        if last_day(plan, plan.start or today) < today:
            yield f"Campaign {plan.name} is over; give it later dates if it should still be sent."
        elif plan.when == "once" and not (plan.start or plan.until):
            yield (
                f"Campaign {plan.name} goes out when the bot first reads it,"
                " and not to those who join later; give it start or until."
            )


def _exposed_files(folder: Path) -> Iterator[str]:
    # Windows has no such modes, and nobody else can reach a file in a closed folder.
    if os.name != "posix" or not folder.stat().st_mode & 0o011:
        return
    paths = (folder / name for name in (KEY_FILE, DATABASE_FILE, STUDY_FILE))
    if exposed := [path.name for path in paths if path.exists() and path.stat().st_mode & 0o044]:
        yield f"Other users of this machine can read {', '.join(exposed)}; run: chmod 700 {folder}"
