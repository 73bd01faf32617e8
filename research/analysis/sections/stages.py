"""The stages, how many reached each, and each person's own difference in a crossover."""

from collections import Counter
from collections.abc import Iterator
from itertools import groupby

from research.analysis.answer.effects import bounded
from research.analysis.data import StudyData
from research.analysis.descriptions import spoken, stage_length
from research.analysis.staged_outcomes import Staged
from research.analysis.trial.cases import Effect
from research.analysis.trial.crossover import StageValue, within_people
from research.reports import Named, Table
from research.validation.run import Blocks, Row, without_empty_columns
from scheduler.protocol.stages import Stage
from scoring.psychometrics.problems import NotComputable
from storage.tables import Verdict

TITLE = "Stages"
_KEPT_OUT = {Verdict.WAITING: "Waiting", Verdict.NOT_ELIGIBLE: "Not eligible", Verdict.DECLINED: "Declined"}


def blocks(data: StudyData, *, deidentify: bool = False) -> Blocks:
    yield Table(
        "stages",
        "How many began and finished each stage.",
        without_empty_columns([_stage_row(data, stage) for stage in data.protocol.stages]),
        "She finished a stage if her part in the study ran to its last day; a stage of cycles runs until the "
        "next period. Those waiting, not eligible or declined finished the stage before, and did not begin "
        "this one.",
    )
    primary = data.outcomes[0] if data.outcomes else None
    if isinstance(primary, Staged) and not deidentify and (rows := list(_own_differences(primary))):
        yield Table(
            "own_differences",
            f"{primary.title}: each person's own difference, with its 95% interval.",
            rows,
            "For those with three stages or more. Her stages are taken to be independent, with no trend over "
            "time. With few stages the intervals are wide, and some leave out zero by chance.",
        )


def strata(data: StudyData) -> Blocks:
    counts = Counter((her.stratum, her.arm) for her in data.people if her.stratum and her.arm)
    arms = sorted({arm for _, arm in counts})
    rows: list[Row] = [
        {"Stratum": stratum, **{spoken(arm): counts[stratum, arm] for arm in arms}}
        for stratum in sorted({stratum for stratum, _ in counts})
    ]
    if rows:
        yield Table("strata", "People randomised, by stratum and arm.", rows)


def _stage_row(data: StudyData, stage: Stage) -> Row:
    spans = [(her, span) for her in data.people if (span := her.stages.of(stage.id))]
    verdicts = Counter(her.verdicts.get(stage.id) for her in data.people)
    is_gated = stage.id in data.protocol.gated_stages
    return {
        "Stage": Named(stage.id, spoken(stage.id)),
        "Lasts": stage_length(stage),
        **{label: verdicts[verdict] if is_gated else None for verdict, label in _KEPT_OUT.items()},
        "Began": sum(span.start <= her.last_day for her, span in spans),
        "Finished": sum(bool(span.finished_on(her.today, her.last_day)) for her, span in spans),
    }


def _own_differences(followed: Staged) -> Iterator[Row]:
    values = sorted(followed.stage_values) if followed.is_crossover else []
    for code, hers in groupby(values, key=lambda each: each.code):
        for treatment, effect in _own(list(hers), followed.reference).items():
            yield {
                "Participant": code,
                "Treatment": Named(treatment, spoken(treatment)),
                "Reference": Named(followed.reference, spoken(followed.reference)),
                "Estimate": bounded(effect),
            }


def _own(values: list[StageValue], reference: str) -> dict[str, Effect]:
    try:
        return within_people(values, reference, by_stage=False)
    except NotComputable:
        return {}
