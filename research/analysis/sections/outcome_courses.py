"""How each outcome is defined, and its mean in each cycle, week or visit."""

from collections.abc import Iterator

from research.analysis.answer.effects import means_by_occasion
from research.analysis.data import StudyData
from research.analysis.descriptions import definition, occasion_noun
from research.analysis.estimates import clustered_mean
from research.analysis.outcomes import Followed
from research.reports import Table
from research.validation.run import Blocks, Row, without_empty_columns
from scheduler.record.outcomes import cutoff_of, reaches_cutoff


def blocks(data: StudyData) -> Blocks:
    source = "declares" if data.protocol.outcomes else "implies by its rules, as it declares none"
    rows: list[Row] = [
        {
            "Outcome": each.label,
            "Instrument": data.title_of(each.instrument.id),
            "Definition": definition(each.outcome),
            "Compared over": "shared days" if each.matches_days else "whole windows",
            "MID": each.yardstick.mid,
            "Cut-off": cutoff_of(each.outcome, each.scale),
        }
        for each in data.outcomes
    ]
    note = "“Compared over” is how the main analysis sets later values against baseline."
    if any(each.matches_days for each in data.outcomes):
        note += " Shared days are those that both have, which must be half of the least coverage."
    yield Table(
        "outcome_definitions",
        f"The outcomes that the study file {source}.",
        without_empty_columns(rows),
        note,
    )
    yield Table(
        "outcomes_over_time",
        "Each outcome's mean, with one value a person.",
        without_empty_columns([row for each in data.outcomes for row in _rows(each)]),
        "Different rows rest on different people. The cut-off counts those at it or on its worse side.",
    )


def _rows(followed: Followed) -> Iterator[Row]:
    for arm in followed.groups:
        for number, values in means_by_occasion(followed, arm).items():
            mean = clustered_mean(values, values.index)
            reached = [reaches_cutoff(followed.outcome, followed.scale, value) for value in values]
            yield {
                "Outcome": followed.label,
                "Arm": arm,
                "By": occasion_noun(followed.outcome),
                "Number": number,
                "Which": followed.occasions.get(number),
                "People": len(values),
                "Mean": mean.value,
                "95% CI": mean.interval_cell(),
                "SD": values.std(),
                "At the cut-off": None if None in reached else reached.count(True),
            }
