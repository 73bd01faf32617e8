"""A study's stages on a timeline, as the sample participant lives them."""

from collections.abc import Iterator

from cyclenote.cli.checking.burden import Samples
from cyclenote.cli.columns import in_columns
from research.analysis.descriptions import entry_conditions, stage_length
from scheduler.protocol import Protocol
from scheduler.protocol.stages import Stage
from scheduler.schedule.sample import SampleParticipant

WIDTH = 36


def timeline(protocol: Protocol, samples: Samples) -> Iterator[str]:
    if not protocol.stages:
        return
    sample = next(iter(samples.values()))
    rows = [("stage", "days", "", "lasts")]
    rows += [(stage.id, *_bar(sample, stage), stage_length(stage)) for stage in protocol.stages]
    yield from ["Stages, for a sample participant who passes into each at once", *in_columns(rows), ""]
    for stage in protocol.stages:
        yield f"- {stage.id}: {'; '.join(_facts(protocol, samples, stage))}."
    yield ""


def _bar(sample: SampleParticipant, stage: Stage) -> tuple[str, str]:
    days, span = [day.number for day in sample.days_in(stage.id)], sample.person.stages.of(stage.id)
    if not (days and span):
        return "not reached" if sample.finished else "later", ""
    total = len(sample.days)
    before, through = (days[0] - 1) * WIDTH // total, -(-days[-1] * WIDTH // total)
    is_open = not sample.finished and days[-1] == total
    return f"{days[0]} on" if is_open else f"{days[0]} to {days[-1]}", ("." * before).ljust(
        through, "#"
    ).ljust(WIDTH, ".")


def _facts(protocol: Protocol, samples: Samples, stage: Stage) -> Iterator[str]:
    if needs := entry_conditions(stage):
        yield f"needs {' and '.join(needs)}"
    draw = protocol.randomisation
    is_first = stage is protocol.stages[0] and not any(each.randomise for each in protocol.stages)
    if draw and (stage.randomise or is_first):
        strata = [f"{by.instrument}.{by.item}" if by.item else by.name for by in draw.strata]
        when = "" if stage.randomise else " as she joins"
        yield f"she is randomised{when}" + (f", by {', '.join(strata)}" if strata else "")
    if stage.starts == "onset":
        yield "waits for her next period"
    if draw and draw.sequences and stage.treated:
        yield ", ".join(f"{arm} gets {protocol.treatment(arm, stage.id)}" for arm in protocol.arms)
    days = (day for sample in samples.values() for day in sample.days_in(stage.id))
    asked = dict.fromkeys(survey.rule for day in days for survey in day.surveys)
    yield f"asks {', '.join(asked)}" if asked else "asks her nothing by the clock"
