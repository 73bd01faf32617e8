"""Why prompts and items went unanswered, and how many responses carry a quality marker."""

from research.analysis.data import QUALITY_MARKERS, StudyData
from research.reports import Note, Percent, Statement, Table
from research.validation.run import Blocks, Row
from scheduler.diary import LIVE

_REASONS = {
    "skipped": "Skipped",
    "timed_out": "Never reached",
    "dont_know": "Did not know",
    "not_shown": "Not shown",
}


def blocks(data: StudyData) -> Blocks:
    yield Note("These are counts over all days, with no interval or test.")
    closed = data.prompts[~data.prompts["status"].isin(LIVE) & ~data.prompts["completed"]]
    if len(closed):
        counts = closed.fillna({"reason": "none recorded"}).groupby(["rule", "status", "reason"]).size()
        frame = counts.reset_index().set_axis(["Rule", "Status", "Reason", "Prompts"], axis=1)
        yield Table.from_frame("unanswered_prompts", "Prompts that were not completed, by reason.", frame)
    if data.responses.empty:
        yield Statement("Missing items: not computed. Nobody has answered a questionnaire yet.")
        return
    yield from _items(data)
    yield from _quality(data)


def _items(data: StudyData) -> Blocks:
    rows: list[Row] = []
    for instrument, answers in data.answers.groupby("instrument"):
        reasons = answers["missing_reason"]
        rows.append(
            {
                "Instrument": str(instrument),
                "Responses": len(answers.groupby(["participant", "response"])),
                "Items": len(answers),
            }
            | {"Answered": int(reasons.isna().sum())}
            | {label: int(reasons.eq(reason).sum()) for reason, label in _REASONS.items()}
            | {"Other": int((reasons.notna() & ~reasons.isin(_REASONS)).sum())}
        )
    share = data.protocol.study.prorate_from
    rule = f"is prorated if {share:.0%} of its items are answered" if share else "has no score"
    note = (
        f"A scale with a missing item {rule}. Other: left blank in an imported file, or not in that version."
    )
    yield Table("missing_items", "Items of the questionnaires that were begun.", rows, note)


def _quality(data: StudyData) -> Blocks:
    rows: list[Row] = [
        {"Instrument": str(instrument), "Responses": len(each)}
        | {label: Percent(each[marker].astype(float).mean()) for marker, label in QUALITY_MARKERS.items()}
        for instrument, each in data.responses.groupby("instrument")
    ]
    yield Table(
        "quality_markers",
        "Responses with a quality marker.",
        rows,
        "Too fast is under a third of the instrument's median time. The same answer throughout is expected "
        "of someone with no symptoms. Marked responses stay in every analysis; the exports mark the same "
        "rows.",
    )
