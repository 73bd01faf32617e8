"""Invites the people of a roster, or records that they took part elsewhere."""

from collections import Counter
from collections.abc import Iterator, Sequence

from sqlalchemy import delete
from sqlmodel import Session, col

from research.imports.outcome import SAMPLE_ROWS, Outcome, import_session
from research.imports.participation import (
    Changes,
    inferred_changes,
    is_outside_chat,
    retention_warnings,
    stated_changes,
    withdrew_on,
)
from research.imports.people import People
from research.imports.responses import DISCARDED, imported_after, imported_span
from research.imports.roster_table import Entry, Roster
from research.phrases import counted, rows_named
from research.reading.dates import in_words
from research.reading.tables.columns import listed
from research.reading.tables.source import quoted
from scheduler.diary.diary import open_diaries
from scheduler.people.enrolment import Invitation, invite, new_participant
from scheduler.record.flags import refresh_flags
from scheduler.study.study import Study
from storage.audit import audit
from storage.tables import Invite, Participant


def import_roster(study: Study, roster: Roster, *, by: str, save: bool) -> Outcome:
    with import_session(study, save=save) as session:
        people, now = People(study, session), study.clock()
        codes = {entry: code for entry in roster.entries if (code := people.find(entry.external_id))}
        diaries = open_diaries(
            study, session, [c for e, c in codes.items() if e.elsewhere], lock=save
        ).by_code
        known = {entry: session.get_one(Participant, code) for entry, code in codes.items()}
        new = [entry for entry in roster.entries if entry not in known]
        outsiders = {entry: new_participant(study, now) for entry in new if entry.elsewhere}
        planned = (
            (entry, _changes(study, session, entry, her)) for entry, her in (known | outsiders).items()
        )
        changes = {entry: each for entry, each in planned if each}
        lines = [*_lines(new, known, changes), *retention_warnings(study, list(changes.values()))]
        # As if they had been imported after the roster.
        too_late = [
            response
            for entry, her in known.items()
            if entry in changes
            for response in imported_after(session, her.code, withdrew_on(_changed(her, changes[entry])))
        ]
        if too_late:
            lines.append(
                f"leaving out {counted(len(too_late), 'imported response')} dated after she withdrew"
            )
        placed = [entry for entry, her in known.items() if entry.site and her.site is None]
        lines += [f"gave a site to {counted(len(placed), 'participant')} who had none"] * bool(placed)
        if not (save and (new or changes or placed)):
            return Outcome(not (new or changes or placed), lines)
        for response in too_late:
            response.status, response.updated_at = DISCARDED, now
        for entry in placed:
            known[entry].site, known[entry].updated_at = entry.site, now
        invitations = _add(study, session, new, outsiders, by)
        for entry, each in changes.items():
            her = outsiders.get(entry) or known[entry]
            her.sqlmodel_update({**each, "updated_at": now})
            if diary := diaries.get(her.code):
                session.exec(delete(Invite).where(col(Invite.participant) == her.code))
                diary.relabel()
                refresh_flags(diary)
        audit(
            session, now, by, "import_roster", detail=counted(len({*new, *changes, *placed}), "participant")
        )
        return Outcome(False, lines, invitations)


def _changes(study: Study, session: Session, entry: Entry, her: Participant) -> Changes:
    if entry.elsewhere is None or not is_outside_chat(her):
        return {}
    changes = stated_changes(her, entry.elsewhere, study.clock())
    if entry.arm and her.arm is None:
        changes["arm"] = entry.arm
    if span := imported_span(session, her.code):
        changes |= inferred_changes(_changed(her, changes), *span)
    return changes


def _changed(her: Participant, changes: Changes) -> Participant:
    return Participant(**her.model_dump() | changes)


def _add(
    study: Study, session: Session, entries: list[Entry], outsiders: dict[Entry, Participant], by: str
) -> list[tuple[Invitation, str]]:
    """Those who took part elsewhere get no code to join with."""
    count = len(entries) - len(outsiders)
    invitations, added = iter(invite(study, session, count, by) if count else ()), []
    session.add_all(outsiders.values())
    session.flush()
    with session.no_autoflush:
        for entry in entries:
            invitation = Invitation(outsiders[entry].code, "") if entry in outsiders else next(invitations)
            her = session.get_one(Participant, invitation.participant)
            her.sealed_external_id, her.arm = study.keys.seal(entry.external_id), entry.arm
            her.language, her.site = entry.language or her.language, entry.site
            added.append((invitation, entry.external_id))
    return added


def _lines(
    new: Sequence[Entry], known: dict[Entry, Participant], changes: dict[Entry, Changes]
) -> Iterator[str]:
    yield f"{counted(len(new), 'new participant')}; {len(known)} already in the study"
    if new:
        yield f"new ids: {listed([entry.external_id for entry in new], 5)}"
    for about in ("arm", "language", "site"):
        if any(values := [getattr(entry, about) for entry in new]):
            counts = Counter(value or "not given" for value in values)
            yield f"by {about}: " + ", ".join(f"{name} {n}" for name, n in sorted(counts.items()))
    if changes:
        yield f"{len(changes)} took part elsewhere, and will get no invitation and no message, such as:"
        yield from map(_sample, list(changes)[:SAMPLE_ROWS])
    if joined := [entry.row for entry, her in known.items() if entry.elsewhere and not is_outside_chat(her)]:
        yield f"kept the status and dates that the study already has for {rows_named(joined)}"
    if differing := [e.row for e, her in known.items() if _differs(e, her, changes.get(e, {}))]:
        yield f"kept the arm and language that the study already has for {rows_named(differing)}"
        yield "  to correct an arm, use cyclenote participant arm"
    if moved := [e.row for e, her in known.items() if e.site and her.site not in (None, e.site)]:
        yield f"kept the site that the study already has for {rows_named(moved)}"


def _sample(entry: Entry) -> str:
    stated = entry.elsewhere
    assert stated is not None
    first = in_words(stated.enrolled_on) if stated.enrolled_on else "her first imported response"
    last = f" to {in_words(stated.ended_on)}" if stated.ended_on else ""
    return f"  row {entry.row}: {quoted(entry.external_id)}, {stated.status}, from {first}{last}"


def _differs(entry: Entry, her: Participant, changes: Changes) -> bool:
    return entry.arm not in (None, changes.get("arm", her.arm)) or entry.language not in (None, her.language)
