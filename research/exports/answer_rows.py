"""One person's rows of `responses` and `scores`."""

from datetime import date, timedelta
from itertools import pairwise

from research.exports.catalogue import Version
from research.exports.layout import KEY_MISSING, NOT_IN_VERSION, WITHHELD
from research.exports.person import Person
from research.exports.table import Row, Rows

# By response and scale: the premenstrual scores, each with how it stands to the cut-off.
Marks = dict[tuple[int, str], str | None]
_CROSSINGS = {(0, 1): "became_positive", (1, 0): "became_negative"}


def response_rows(person: Person) -> Rows:
    rows = Rows()
    for _, _, version, answers, shared in person.given:
        if version.free_text or version.dated:
            rows.own += [_readable(person, version, answer) for answer in answers]
        else:
            rows.own += [answer[:-1] for answer in answers]
        if version.absent:
            rows.own += [(item, None, NOT_IN_VERSION, None, None, None, None) for item in version.absent]
        rows.shared.append(shared)
        rows.counts.append(len(answers) + len(version.absent))
    return rows


def score_rows(person: Person) -> Rows:
    rows, marks, scores = Rows(), premenstrual_marks(person), person.batch.scores
    for given in person.given:
        for id, scale, value, label, prorated, reason in scores[given.id]:
            rows.own.append(
                (scale, value, label, bool(prorated), reason, (id, scale) in marks, marks.get((id, scale)))
            )
        rows.shared.append(given.shared)
        rows.counts.append(len(scores[given.id]))
    return rows


def premenstrual_marks(person: Person) -> Marks:
    """From all her responses, so that no filter moves a marker."""
    marks: Marks = {}
    for (_, scale), by_cycle in _premenstrual_scores(person).items():
        for id, _, _ in by_cycle.values():
            marks.setdefault((id, scale), None)
        for (before, (_, earlier, _)), (cycle, (id, later, screened)) in pairwise(by_cycle.items()):
            interrupted = before > 0 and person.calendar.history.cycles[before - 1].interrupted
            if screened and cycle == before + 1 and not interrupted:
                marks[id, scale] = marks[id, screened] = _CROSSINGS.get((earlier, later), "unchanged")
    return marks


def _premenstrual_scores(person: Person) -> dict[tuple[str, str], dict[int, Row]]:
    """By instrument and scale, then by cycle: the response, its score, and the scale that it screens."""
    asked = {id for id, form in person.catalogue.forms.items() if form.premenstrual}
    last: dict[tuple[str, str], dict[int, Row]] = {}
    for response in person.batch.responses[person.code]:
        instrument = person.catalogue.versions[response.version_id].instrument
        if instrument.id in asked and (day := person.calendar[response.day]).phase == "premenstrual":
            for id, scale, value, *_ in person.batch.scores[response.id]:
                if value is not None:
                    by_cycle = last.setdefault((instrument.id, scale), {})
                    by_cycle[day.cycle or 0] = (id, value, instrument.scale(scale).screens)
    return last


def _readable(person: Person, version: Version, answer: Row) -> Row:
    item, value, reason, text, *rest = answer[:-1]
    if text is not None and item in version.free_text:
        text = None if person.disguise else person.setting.unsealer.read(text)
        if text is None:
            reason = WITHHELD if person.disguise else KEY_MISSING
    elif text is not None and item in version.dated and person.disguise:
        text = (date.fromisoformat(text) + timedelta(person.disguise.days)).isoformat()
    return (item, value, reason, text, *rest)
