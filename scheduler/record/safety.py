"""Acts on an answer the moment it is given, whether or not she goes on to finish."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date, timedelta
from typing import Any

from sqlmodel import col, func, select

from scheduler.cycle.history import Reported
from scheduler.diary.diary import Diary
from scheduler.protocol.safety import SafetyRule
from scheduler.record import periods
from scheduler.record.alerts import raise_flag
from scheduler.record.flags import screen_key
from scheduler.record.ovulation import is_test_item, take_test
from scheduler.schedule.anchors import chose, is_within
from scoring.answers import Answer
from scoring.instrument import Instrument, Item, Scale
from scoring.scores import score_response, with_zeros
from storage.tables import Flag, ItemAnswer, Response

# These are in the place of a rule's id, which has no spaces.
IN_PREGNANCY, AFTER_A_YEAR = "bleeding in pregnancy", "bleeding after a year"
TAPPED_FOR_HELP, WORDS_OF_DANGER = "get help", "words of danger"
# She gave these words to the study, so staff hear of them whatever it says about calls for help.
TO_THE_TEAM, IN_A_SURVEY = "words of danger to the team", "words of danger in a survey"
# A later call is a flag of its own, so that acknowledging the first cannot hide it.
ONE_CALL_FOR_HELP = timedelta(minutes=1)
Answers = Mapping[str, Answer]


def is_watched(diary: Diary, instrument: Instrument, item: Item) -> bool:
    return (
        item.kind == "text"
        or is_test_item(diary, instrument.id, item.id)
        or any(each.instrument == instrument.id for each in diary.protocol.safety_in_force)
        or any(each.instrument == instrument.id for each in diary.protocol.bleeding_questions)
        or any(scale.screens for scale in instrument.scales)
    )


def act_on_answer(
    diary: Diary, response: Response, instrument: Instrument, answers: Answers, item: str
) -> list[Flag]:
    """Raises what her answer to `item` calls for, and returns the new flags that have advice for her."""
    about: dict[str, Any] = {"instrument": instrument.id, "date": response.date}
    if instrument.item(item).kind == "text" and not answers[item].missing:
        _flag_text(diary, response, item, about)
    flags = [
        raise_flag(diary, "safety", f"safety/{response.id}/{rule.id}", about=rule.id, urgent=True, **about)
        for rule in diary.protocol.safety_in_force
        if rule.instrument == instrument.id and _is_met(rule, instrument, answers)
    ]
    flags += [
        raise_flag(diary, "screen", screen_key(instrument.id, scale.id, response.date), **fields, **about)
        for scale, fields in _positive_screens(instrument, answers, item)
    ]
    if is_test_item(diary, instrument.id, item):
        take_test(diary, response, answers[item])
    flags += _take_bleeding(diary, response, item, answers[item])
    return [flag for flag in flags if flag]


def note_call_for_help(diary: Diary, how: str) -> bool:
    """False if the study does not tell staff, or she has not yet agreed to take part."""
    on = diary.protocol.alerts.on
    if diary.participant.consent_digest is None or not ("help" in on or how in (TO_THE_TEAM, IN_A_SURVEY)):
        return False
    if not any(abs(diary.now - each.created_at) <= ONE_CALL_FOR_HELP for each in open_calls(diary, how)):
        urgent = how != IN_A_SURVEY or "help" in on or "text" in on
        raise_flag(diary, "help", f"help/{diary.now.isoformat()}/{how}", about=how, urgent=urgent)
    return True


def open_calls(diary: Diary, how: str) -> Sequence[Flag]:
    hers = select(Flag).where(Flag.participant == diary.code, Flag.kind == "help", Flag.about == how)
    return diary.session.exec(hers.where(col(Flag.acknowledged_at).is_(None))).all()


def bleeding_concern(diary: Diary, day: date) -> str | None:
    """Why bleeding on this day needs care, if it does. Staff find it among the flags."""
    if diary.history.pregnancy_on(day):
        concern = IN_PREGNANCY
    elif periods.follows_a_year_without(diary, day):
        concern = AFTER_A_YEAR
    else:
        return None
    raise_flag(diary, "safety", f"safety/{concern}/{day}", about=concern, date=day)
    return concern


def withdraw_pregnancy_concerns(diary: Diary) -> None:
    """For days on which she turns out not to have been pregnant."""
    hers = select(Flag).where(Flag.participant == diary.code, Flag.about == IN_PREGNANCY)
    for flag in diary.session.exec(hers.where(col(Flag.superseded_at).is_(None))):
        if not diary.history.pregnancy_on(flag.date):
            flag.superseded_at = diary.participant.updated_at = diary.now


def _flag_text(diary: Diary, response: Response, item: str, about: dict[str, Any]) -> None:
    """Each rewriting is a flag of its own, so that acknowledging the earlier words cannot hide it."""
    written = select(func.count()).where(ItemAnswer.response_id == response.id, ItemAnswer.item == item)
    count = diary.session.exec(written.where(col(ItemAnswer.sealed_text).is_not(None))).one()
    first = f"text/{response.id}/{item}"
    keys = [first, *(f"{first}/{number}" for number in range(2, count + 1))]
    if raise_flag(diary, "text", keys[-1], about=item, **about) and keys[:-1]:
        earlier = select(Flag).where(Flag.participant == diary.code, col(Flag.key).in_(keys[:-1]))
        for flag in diary.session.exec(earlier.where(col(Flag.acknowledged_at).is_(None))):
            flag.superseded_at = flag.superseded_at or diary.now


def _take_bleeding(diary: Diary, response: Response, item: str, answer: Answer) -> list[Flag]:
    for asked in diary.protocol.bleeding_questions:
        if (asked.instrument, asked.item) != (response.instrument, item):
            continue
        had_period, raised = chose(answer, asked.period), len(diary.new_flags)
        if had_period or chose(answer, asked.spotting):
            bleeding_concern(diary, response.date)
        concerns = diary.new_flags[raised:]
        periods.keep_only(diary, Reported.UNDATED_PERIOD, response.date, had_period)
        return concerns
    return []


def _is_met(rule: SafetyRule, instrument: Instrument, answers: Answers) -> bool:
    if rule.scale is not None:
        known = any(scale.id == rule.scale for scale in instrument.scales)
        return known and all(_is_within(rule, each) for each in _bounds(instrument, rule.scale, answers))
    answer = answers.get(rule.item or "")
    if answer is None or answer.missing:
        return False
    is_chosen = not rule.any_of or chose(answer, rule.any_of)
    return is_chosen and (answer.value is None or _is_within(rule, answer.value))


def _is_within(rule: SafetyRule, value: float | None) -> bool:
    return is_within(value, rule.at_least, rule.at_most)


def _positive_screens(
    instrument: Instrument, answers: Answers, item: str
) -> Iterator[tuple[Scale, dict[str, Any]]]:
    """Unless one answer decides it, a screen waits for all its items, so that advice colours none of them."""
    for scale in instrument.scales:
        needed = instrument.items_of(scale.id) if scale.screens else ()
        if not scale.screens or item not in needed:
            continue
        is_whole = all(id in answers for id in needed)
        known = answers if is_whole else {item: answers[item]}
        if _bounds(instrument, scale.id, known) == (1, 1):
            low, high = _bounds(instrument, scale.screens, known)
            yield scale, {"scale": scale.screens, "later": low if low == high else None}


def _bounds(instrument: Instrument, scale: str, answers: Answers) -> tuple[float | None, float | None]:
    """The score if every item without an answer were at its lowest, and at its highest."""
    turned = _reversed_items(instrument, scale)
    scores = []
    for end in (0, 1):
        filled = with_zeros(instrument, answers)
        for id in instrument.items_of(scale):
            if id not in filled or filled[id].missing:
                filled[id] = Answer(value=instrument.item(id).counted_range[end ^ (id in turned)])
        scores += [each.value for each in score_response(instrument, filled) if each.scale == scale]
    return scores[0], scores[1]


def _reversed_items(instrument: Instrument, id: str) -> set[str]:
    scale = instrument.scale(id)
    return set(scale.reverse).union(*(_reversed_items(instrument, part) for part in scale.of))
