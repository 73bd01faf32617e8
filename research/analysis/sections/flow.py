"""What was asked and when, and what became of everyone invited."""

from collections.abc import Iterator
from datetime import timedelta

import pandas as pd

from research.analysis.data import StudyData
from research.analysis.estimates import by_arm
from research.reports import Note, Statement, Table
from research.validation.run import Blocks, Row, without_empty_columns
from scheduler.protocol import Rule
from storage.tables import Standing

_BEFORE = {
    "Never began enrolling": Standing.INVITED,
    "Began, and did not finish enrolling": Standing.ENROLLING,
    "Not eligible": Standing.INELIGIBLE,
}
_AFTER = {
    "Taking part": Standing.ACTIVE,
    "Paused": Standing.PAUSED,
    "Completed the study": Standing.COMPLETED,
    "Withdrew": Standing.WITHDRAWN,
}


def blocks(data: StudyData) -> Blocks:
    if data.simulated:
        yield Statement(
            "These data are simulated. They show what the report does, and are no evidence about any "
            "questionnaire, treatment or person."
        )
    yield Note(
        "One person's days are not independent, so no interval or test here treats them as if they were, "
        "unless it says so. Each section names its method: one value a person, errors clustered by "
        "participant, or resampling whole participants. Missing answers are not imputed."
    )
    yield Table(
        "schedule",
        "The rules of the study file as it is now.",
        without_empty_columns([_rule_row(rule) for rule in data.protocol.rules]),
        "Surveys are answered in a Telegram chat, on the participant's own device.",
    )
    if (versions := data.prompts["protocol_version"].nunique()) > 1:
        yield Statement(f"The prompts were planned under {versions} versions of the study file, pooled here.")
    if paraphrased := sorted(
        {m.instrument.id for m in data.measures if m.instrument.wording == "paraphrase"}
    ):
        yield Statement(
            f"Asked in paraphrase: {', '.join(paraphrased)}. The published figures shown beside this "
            "study's belong to the original wording."
        )
    yield from _flow(data)


def _rule_row(rule: Rule) -> Row:
    return {
        "Rule": rule.id,
        "When": rule.when.replace("_", " "),
        "Asks": ", ".join(ask.instrument for ask in rule.ask) or "only about her period",
        "Limited to": "; ".join(_limits(rule)) or None,
        "Open for": _duration(rule.expires_after),
        "Reminder after": ", ".join(map(_duration, rule.remind_after)) or "none",
    }


def _limits(rule: Rule) -> Iterator[str]:
    if rule.arms:
        yield f"arm {', '.join(rule.arms)}"
    if rule.from_day > 1:
        yield f"from study day {rule.from_day}"
    if rule.until_day is not None:
        yield f"until study day {rule.until_day}"
    if rule.from_cycle:
        yield f"from cycle {rule.from_cycle}"
    if rule.until_cycle is not None:
        yield f"until cycle {rule.until_cycle}"
    if rule.every_nth_cycle > 1:
        yield f"one cycle in {rule.every_nth_cycle}"


def _duration(length: timedelta) -> str:
    minutes = round(length.total_seconds() / 60)
    return f"{minutes} min" if minutes % 60 else f"{minutes // 60} h"


def _flow(data: StudyData) -> Blocks:
    everyone = data.participants
    enrolled = everyone["participant"].isin(data.by_code)
    unenrolled = everyone.loc[~enrolled, "status"]
    stages = {"Invited": len(everyone), **{k: int(unenrolled.eq(v).sum()) for k, v in _BEFORE.items()}}
    stages |= {"Left before enrolment": int((~unenrolled.isin(_BEFORE.values())).sum())}
    stages |= {"Enrolled": int(enrolled.sum()), "Erased, and counted nowhere else": data.erased}
    yield Table(
        "recruitment",
        "From invitation to enrolment.",
        [{"Stage": stage, "People": count} for stage, count in stages.items()],
    )
    if data.people:
        yield Table(
            "follow_up",
            "Where the enrolled stand.",
            [arm | _standing(data, people) for arm, people in by_arm(everyone[enrolled])],
            "The unreachable are among those taking part or paused: messages to them cannot be delivered. "
            "Answers given before a withdrawal stay in every analysis. Days include pauses.",
        )


def _standing(data: StudyData, people: pd.DataFrame) -> Row:
    theirs = [data.by_code[code] for code in people["participant"]]
    days = pd.Series([her.days_in_study for her in theirs])
    staying = people["status"].isin([Standing.ACTIVE, Standing.PAUSED])
    return {
        "Enrolled": len(people),
        **{label: int(people["status"].eq(standing).sum()) for label, standing in _AFTER.items()},
        "Unreachable": int((people["unreachable"] & staying).sum()),
        "Gave a score": sum(bool(her.readings) for her in theirs),
        "Median days in study": round(days.median()),
    }
