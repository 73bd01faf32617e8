"""The study file as sentences, under headings."""

from collections.abc import Iterator
from gettext import NullTranslations

from pydantic import BaseModel

from bot.messages.catalogue import Words
from bot.messages.payment_terms import payment_terms
from cyclenote.console.wording.changes import is_secret
from cyclenote.console.wording.rules import in_words
from cyclenote.console.wording.titles import asked_in, item_text, scale_title, title_of
from research.analysis.descriptions import (
    definition,
    entry_conditions,
    listed,
    outcome_titles,
    spoken,
    stage_length,
)
from research.phrases import counted
from scheduler.protocol import Protocol, in_language
from scheduler.protocol.stages import Stage
from scheduler.study.study import Study

_ALERTS = {
    "screen": "a positive screen",
    "worsening": "a score that is clearly worse",
    "silence": "a long silence",
    "text": "her own words in a survey",
    "help": "a call for help",
}
# Any other part of the file is shown key by key, so that none goes unmentioned.
_WORDED = {
    *("format", "study", "consent", "schedule", "outcomes", "eligibility", "randomisation", "rules"),
    *("campaigns", "safety", "alerts", "messages", "payment", "joining", "stages"),
}


def protocol_sections(study: Study, protocol: Protocol, *, is_blind: bool) -> dict[str, list[str]]:
    """`protocol` is what this reader may see of the study's."""
    sections = {
        "Who takes part": [*_taking_part(protocol, is_blind), *_joining(study, protocol)],
        "Stages": [line for stage in protocol.stages for line in _stage(stage)],
        "When she hears from the study": list(_timing(protocol)),
        "Outcomes": list(_outcomes(study, protocol)),
        "Safety": list(_safety(study, protocol)),
        "Payment": payment_lines(protocol),
        **{
            title_of(key): _plainly(getattr(protocol, key))
            for key in Protocol.model_fields
            if key not in _WORDED
        },
    }
    return {title: lines for title, lines in sections.items() if lines}


def payment_lines(protocol: Protocol) -> list[str]:
    if protocol.payment is None:
        return []
    terms = payment_terms(protocol.payment, Words("en", NullTranslations()))
    return [f"She is told: “{line}”" for line in (*terms, in_language(protocol.payment.how, "en"))]


def _taking_part(protocol: Protocol, is_blind: bool) -> Iterator[str]:
    about = protocol.study
    yield "Anyone who finds the bot can join." if about.open_enrolment else "People join by invitation."
    if about.sites:
        yield f"The sites are {listed([title_of(site) for site in about.sites])}."
    for each in protocol.eligibility:
        if each.question:
            yield f"She must answer {in_words(each.must_be)} to: “{in_language(each.question, 'en')}”"
        else:
            yield f"To be eligible: {_pairs(each)}."
    lengths = [
        counted(n, unit) for n, unit in ((about.length_days, "day"), (about.length_cycles, "cycle")) if n
    ]
    if lengths:
        yield f"She takes part for {' or '.join(lengths)}."
    if about.end_after_silent_days:
        yield f"She is withdrawn after {counted(about.end_after_silent_days, 'day')} of silence."
    if is_blind:
        yield "The study is blinded. The arms are left out here, and so is whatever only some arms get."
    elif protocol.arms:
        yield f"Her arm is drawn at random from {listed([title_of(arm) for arm in protocol.arms])}."
    if about.retention_days:
        yield f"Her data is erased {counted(about.retention_days, 'day')} after her part ends."


def _joining(study: Study, protocol: Protocol) -> Iterator[str]:
    joining = protocol.joining
    for when, asks in (("Straight after consent", joining.screening), ("Last", joining.baseline)):
        if asks:
            yield f"{when}, as she joins, she is asked: {asked_in(study, asks)}."
    for each in joining.criteria:
        limits = {"at least": each.at_least, "at most": each.at_most, "coded": each.any_of or None}
        tests = _limits(limits | {"not coded": each.none_of or None})
        yield f"She is eligible if {_watched(study, each.instrument, each.item, each.scale)} is {tests}."
    if parent := joining.parent:
        who = f"Under the age of {parent.under_age}, she" if parent.under_age else "Everyone"
        yield f"{who} needs a parent's consent, within {counted(parent.wait_days, 'day')}."


def _stage(stage: Stage) -> Iterator[str]:
    line = f"{title_of(stage.id)} lasts {stage_length(stage)}"
    line += ", from the first day of her next period." if stage.starts == "onset" else "."
    needs = entry_conditions(stage)
    line += f" To enter it she needs {listed(needs)}." if needs else ""
    yield line + " She is randomised as it begins." * stage.randomise


def _watched(study: Study, instrument: str, item: str | None, scale: str | None) -> str:
    if item:
        return f"the answer to “{item_text(study, instrument, item)}”"
    return scale_title(study, instrument, scale)


def _limits(limits: dict[str, object]) -> str:
    return " and ".join(f"{words} {in_words(limit)}" for words, limit in limits.items() if limit is not None)


def _timing(protocol: Protocol) -> Iterator[str]:
    schedule = protocol.schedule
    yield f"She chooses her time of day. The bot suggests {schedule.default_time:%H:%M}."
    if schedule.quiet_hours and len(set(schedule.quiet_hours)) > 1:
        yield f"Quiet hours are between {in_words(schedule.quiet_hours)}, her time."
    if schedule.daily_cap:
        yield f"She is asked at most {counted(schedule.daily_cap, 'survey')} a day."
    yield f"She gets at most {counted(schedule.campaigns_per_week, 'campaign message')} a week."
    yield (
        "She sees her scores after each survey."
        if protocol.study.feedback
        else "She does not see her scores."
    )
    if protocol.messages:
        days = counted(protocol.messages.reply_within_working_days, "working day")
        yield f"She can write to the team, and is told to expect a reply within {days}."
    else:
        yield "She cannot write to the team in the chat, and is given the study's contact instead."


def _outcomes(study: Study, protocol: Protocol) -> Iterator[str]:
    for outcome, title in zip(
        protocol.outcomes, outcome_titles(protocol.outcomes, study.library), strict=True
    ):
        scale = scale_title(study, outcome.instrument, outcome.scale)
        yield f"{title}{' (primary)' * outcome.primary}: {definition(outcome)}. Measured by {scale}."


def _safety(study: Study, protocol: Protocol) -> Iterator[str]:
    for rule in protocol.safety_in_force if "self_harm" in protocol.instruments else protocol.safety:
        watched = _watched(study, rule.instrument, rule.item, rule.scale)
        tests = _limits({"at least": rule.at_least, "at most": rule.at_most, "coded": rule.any_of or None})
        yield f"{title_of(rule.id)}: an urgent flag when {watched} is {tests}."
    if protocol.alerts.on:
        events = [_ALERTS.get(each, spoken(each)) for each in protocol.alerts.on]
        yield f"Staff are alerted to {listed(events)}."
    yield f"An urgent alert that nobody acknowledges repeats after {in_words(protocol.alerts.repeat_every)}."
    if protocol.study.helpline:
        yield f"The helpline that she is given: {in_language(protocol.study.helpline, 'en')}"


def _plainly(part: object) -> list[str]:
    if isinstance(part, dict):
        return [f"{title_of(key)}: {_pairs(value)}." for key, value in part.items()]
    return [_pairs(each).capitalize() + "." for each in (part if isinstance(part, tuple) else [part]) if each]


def _pairs(part: object) -> str:
    if isinstance(part, BaseModel):
        part = {key: getattr(part, key) for key in part.model_dump(exclude_defaults=True)}
    if not isinstance(part, dict):
        return in_words(part)
    return "; ".join(f"{spoken(key)}: {in_words(value)}" for key, value in part.items() if not is_secret(key))
