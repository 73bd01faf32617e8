"""What the analyses read: the export tables, and each participant's cycles and scores as flags see them."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd
from sqlalchemy import func
from sqlmodel import Session, col, select

from research.analysis.following import followed_outcomes
from research.analysis.measures import Measure, measures_of
from research.analysis.outcomes import Followed
from research.analysis.people import Enrolled
from research.exports.frames import study_frames
from research.imports.responses import IMPORT
from research.reports import Named
from scheduler.campaigns.campaigns import BATCH
from scheduler.cycle.history import PREMENSTRUAL_DAYS
from scheduler.diary.diary import ANSWERED, open_diaries
from scheduler.diary.elsewhere import took_part_elsewhere
from scheduler.diary.engagement import own_rules
from scheduler.prompts.planning import ENDED_AT_GATE
from scheduler.protocol import Protocol
from scheduler.record.rescoring import RESCORE
from scheduler.schedule.occasions import Gate
from scheduler.study.circles import limited_to, without_tests
from scheduler.study.study import Study
from scoring.library import Library
from storage.settings import SIMULATED, read_setting
from storage.tables import AuditEntry, Erasure, Participant, PromptStatus, Response, Standing


@dataclass(frozen=True)
class StudyData:
    """`participants` includes those who never enrolled. `answers` has a row per item."""

    protocol: Protocol
    simulated: bool
    erased: int
    participants: pd.DataFrame
    people: list[Enrolled]
    prompts: pd.DataFrame
    answers: pd.DataFrame
    scores: pd.DataFrame
    library: Library
    # How many people had stored answers scored again.
    rescored: int = 0
    # Empty unless its reader is limited to these.
    sites: tuple[str, ...] = ()

    @cached_property
    def by_code(self) -> dict[str, Enrolled]:
        return {her.code: her for her in self.people}

    @cached_property
    def measures(self) -> list[Measure]:
        return measures_of(self.protocol, self.library, self.people)

    @cached_property
    def outcomes(self) -> list[Followed]:
        """The primary comes first."""
        return followed_outcomes(self.protocol, self.library, self.people)

    @property
    def has_primary_scores(self) -> bool:
        return any(
            her.readings.get(each.outcome.instrument) for each in self.outcomes[:1] for her in self.people
        )

    def title_of(self, instrument: str) -> Named:
        known = instrument in self.library.ids
        return Named(instrument, self.library.get(instrument).title if known else instrument)

    @cached_property
    def responses(self) -> pd.DataFrame:
        return self.answers.drop_duplicates(["participant", "response"])

    @cached_property
    def counted_prompts(self) -> pd.DataFrame:
        return self.prompts[self.prompts["counted"].astype(bool)]


def read_study(study: Study) -> StudyData:
    frames = study_frames(study, tables=("prompts", "responses", "scores"))
    with without_tests(study).database.snapshot() as session:
        simulated = bool(read_setting(session, SIMULATED))
        erased = session.exec(select(func.count()).select_from(Erasure)).one()
        everyone = session.exec(select(Participant).order_by(Participant.code)).all()
        answered = select(Response.participant).where(col(Response.status).in_(ANSWERED)).distinct()
        rescored = set(session.exec(select(AuditEntry.participant).where(AuditEntry.action == RESCORE)))
        imported = set(session.exec(answered.where(Response.source == IMPORT)))
        people = _enrolled(
            study, session, [her.code for her in everyone if _took_part(her) or her.code in imported]
        )
    # What she answered on the way in is no part of the study unless she went on to join.
    codes = [her.code for her in people]
    frames = {name: frame[frame["participant"].isin(codes)] for name, frame in frames.items()}
    answers, scores = (
        frames[name].assign(date=frames[name]["date"].dt.date) for name in ("responses", "scores")
    )
    participants = pd.DataFrame(
        [(her.code, her.arm, her.status, her.unreachable_since is not None) for her in everyone],
        columns=["participant", "arm", "status", "unreachable"],
    )
    prompts = _described(frames["prompts"], answers, study.protocol)
    prompts["period_question_only"] = _period_questions(prompts, people, study.protocol)
    tables = participants, people, prompts, answers, scores
    return StudyData(
        study.protocol,
        simulated,
        erased,
        *tables,
        study.library,
        len(rescored & set(codes)),
        limited_to(study),
    )


def _took_part(her: Participant) -> bool:
    """Someone from a roster counts although she has no answer yet to date her start by."""
    return bool(her.enrolled_on) or (took_part_elsewhere(her) and her.status != Standing.INELIGIBLE)


def _enrolled(study: Study, session: Session, codes: list[str]) -> list[Enrolled]:
    batches = (codes[first : first + BATCH] for first in range(0, len(codes), BATCH))
    return [
        Enrolled.of(diary)
        for batch in batches
        for diary in open_diaries(study, session, batch, lock=False).by_code.values()
    ]


def _period_questions(prompts: pd.DataFrame, people: list[Enrolled], protocol: Protocol) -> "pd.Series[bool]":
    """Whether one tap was all that a prompt needed, or would have needed had she answered."""
    bare = prompts["rule"].isin([rule.id for rule in protocol.rules if not rule.ask])
    goes_on = prompts["rule"].isin([rule.id for rule in protocol.rules if rule.chooses_by_bleeding])
    unbegun = prompts[prompts["period_question"].eq(Gate.STILL_BLEEDING) & prompts["items"].eq(0) & ~goes_on]
    histories = {her.code: her.history for her in people}
    after_bleeding = [
        place
        for place, code, day in zip(
            unbegun.index, unbegun["participant"], unbegun["date"].dt.date, strict=True
        )
        if code in histories and histories[code].in_period(day) is False
    ]
    return (bare & prompts["items"].eq(0)) | prompts["ended_at_gate"] | prompts.index.isin(after_bleeding)


def _described(prompts: pd.DataFrame, answers: pd.DataFrame, protocol: Protocol) -> pd.DataFrame:
    """Adds what compliance is reported in. Latency and duration are minutes."""
    reasons = answers["missing_reason"]
    missing = reasons.isin(["skipped", "timed_out"])
    items = (
        answers[["participant", "prompt"]]
        .assign(items=missing | reasons.isna() | reasons.eq("dont_know"), items_missing=missing)
        .groupby(["participant", "prompt"], as_index=False)
        .sum()
    )
    prompts = prompts.merge(items, how="left", on=["participant", "prompt"])
    completed, to_onset = prompts["status"].eq(PromptStatus.COMPLETED), prompts["days_to_onset"].astype(float)
    return prompts.fillna({"items": 0, "items_missing": 0}).assign(
        her_own=prompts["rule"].isin(own_rules(protocol)),
        completed=completed,
        ended_at_gate=completed & prompts["reason"].isin(ENDED_AT_GATE),
        reminded=prompts["reminders"].astype(float) > 0,
        latency=prompts["latency_seconds"].astype(float) / 60,
        duration=(prompts["completed_at"] - prompts["started_at"]).dt.total_seconds() / 60,
        week=(prompts["study_day"].astype(float) - 1) // 7 + 1,
        cycle_day=to_onset.where(to_onset >= -PREMENSTRUAL_DAYS, prompts["cycle_day"].astype(float)),
    )
