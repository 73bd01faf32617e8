"""Works out stored responses' scores again, after a scale has been corrected. No answer changes."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from sqlalchemy import delete, func
from sqlmodel import Session, col, select

from scheduler.diary.diary import ANSWERED, Diary, open_diary
from scheduler.record.course import edited_scales
from scheduler.record.flags import refresh_flags
from scheduler.record.responses import store_scores
from scheduler.study.study import Study
from scoring.answers import Answer
from scoring.instrument import Instrument
from scoring.library import Library
from storage.audit import audit
from storage.tables import InstrumentVersion, ItemAnswer, Prompt, Response, Score

RESCORE = "rescore"


class Outdated(NamedTuple):
    """The responses to one version of an instrument, whose scales have been edited since."""

    version_id: str
    responses: int
    name: str
    # As it was asked, with today's scales. None if those need answers that she was never asked for.
    mended: Instrument | None


def outdated(session: Session, library: Library) -> Iterator[Outdated]:
    used = select(InstrumentVersion.id, InstrumentVersion.definition, func.count()).join(Response)
    used = used.where(col(Response.status).in_(ANSWERED)).group_by(col(InstrumentVersion.id))
    for id, definition, responses in session.exec(used.order_by(col(InstrumentVersion.id))).all():
        asked = Instrument.model_validate_json(definition)
        if edited := edited_scales(asked, library):
            mended = _with_scales_of(asked, library.get(asked.id, asked.language))
            yield Outdated(id, responses, f"{asked.id} {', '.join(edited)}", mended)


def _with_scales_of(asked: Instrument, today: Instrument) -> Instrument | None:
    def coding(instrument: Instrument, id: str) -> object:
        item = instrument.item(id)
        return item.kind, item.codes, item.minimum, item.maximum

    shared = asked.positions.keys() & today.positions.keys()
    same = {id for id in shared if coding(asked, id) == coding(today, id)}
    scales = tuple(each for each in today.scales if same.issuperset(today.items_of(each.id)))
    needed = {each.id for each in asked.scales} & {each.id for each in today.scales}
    return asked.model_copy(update={"scales": scales}) if needed <= {each.id for each in scales} else None


def rescore(study: Study, mended: dict[str, Instrument], by: str) -> None:
    """`mended` is by the id of the version that it replaces. By person, so that the bot never waits long."""
    with study.database.snapshot() as session:
        theirs = select(Response.participant).where(col(Response.version_id).in_(mended)).distinct()
        codes = session.exec(theirs).all()
    for code in codes:
        with study.database.transaction() as session:
            if diary := open_diary(study, session, code):
                count = _rescore_hers(diary, mended)
                audit(session, diary.now, by, RESCORE, code, f"{count} responses")


def _rescore_hers(diary: Diary, mended: dict[str, Instrument]) -> int:
    study, session = diary.study, diary.session
    hers = Response.participant == diary.code, col(Response.version_id).in_(mended)
    responses = session.exec(select(Response).where(*hers, col(Response.status).in_(ANSWERED))).all()
    answers: dict[int, dict[str, Answer]] = defaultdict(dict)
    for row in session.exec(select(ItemAnswer).join(Response).where(*hers, ~col(ItemAnswer.superseded))):
        answers[row.response_id][row.item] = Answer(row.value, row.text, row.missing_reason)
    for response in responses:
        old = response.version_id
        new = study.keep_version(session, mended[old])
        if response.prompt_id:
            # So that "Change last answer" still finds it.
            prompt = session.get_one(Prompt, response.prompt_id)
            prompt.versions = [new if each == old else each for each in prompt.versions]
        response.version_id = new
        session.exec(delete(Score).where(col(Score.response_id) == response.id))
        store_scores(study, session, response, answers[response.id], diary.now)
    diary.relabel()
    refresh_flags(diary)
    return len(responses)
