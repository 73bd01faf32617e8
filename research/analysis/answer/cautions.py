"""What a reader must know before she trusts the primary result."""

from collections import Counter
from collections.abc import Iterator
from datetime import date
from statistics import multimode

from research.analysis.answer.dropout import doubts
from research.analysis.answer.flow import STANDINGS, standing_counts
from research.analysis.data import StudyData
from research.analysis.descriptions import occasion_noun, spoken
from research.analysis.outcomes import Followed
from research.analysis.people import Enrolled
from research.phrases import counted
from research.validation.adequacy import EACH_GROUP
from scheduler.protocol import rules
from scheduler.protocol.implied_outcomes import rules_asking
from scheduler.record.course import edited_scales
from storage.tables import Standing

SIMULATED = "These data are simulated. They are no evidence about any questionnaire, treatment or person."


def cautions(data: StudyData) -> Iterator[str]:
    if data.simulated:
        yield SIMULATED
    if data.sites:
        yield f"This report covers only these sites: {', '.join(map(spoken, data.sites))}."
    if not (data.people and data.outcomes):
        return
    primary, counts = data.outcomes[0], standing_counts(data, list(data.by_code))
    if staying := counts[STANDINGS[Standing.ACTIVE]] + counts[STANDINGS[Standing.PAUSED]]:
        yield f"These are interim figures: {counted(staying, 'person has', 'people have')} not finished."
    yield from _edited_scales(data)
    yield from _lost_periods(data, primary.outcome.instrument)
    yield from _unknown_ends(data)
    yield from _part_days(data, primary)
    yield from _hidden_periods(data, primary)
    if late := sum(map(_answered_after_her_end, data.people)):
        yield (
            f"For {counted(late, 'person', 'people')}, answers are dated after her part in the study ended,"
            " and can count. Check ended_on and status in the roster: a withdrawal leaves them out."
        )
    if shifted := sum(her.may_have_lost_a_cycle for her in data.people):
        yield (
            f"For {counted(shifted, 'person', 'people')}, the study is taken to begin with a first answer"
            " that falls inside a period. That period is left out, and the next counts as cycle 1, even if it"
            " was treated. Give enrolled_on in the roster, and import it again."
        )
    if primary.main.effects:
        yield from _missing(primary)
        yield from _design(data, primary)
    if primary.is_paraphrased:
        yield "The questions are paraphrased. The published evidence belongs to the original wording."


def _answered_after_her_end(her: Enrolled) -> bool:
    return any(each.date > (her.ended_on or date.max) for hers in her.readings.values() for each in hers)


def _unknown_ends(data: StudyData) -> Iterator[str]:
    outcomes = (each.outcome for each in data.outcomes)
    if any(each.is_total and each.window == "period" and not each.days for each in outcomes):
        past = [
            c
            for her in data.people
            for c in her.history.cycles
            if c.next_start and c.start >= her.enrolled_on
        ]
        if unknown := sum(cycle.bleeding_days is None for cycle in past):
            yield (
                f"The last day of {counted(unknown, 'period')} is not known, and a total over a period"
                " needs it. Enter or import the last days."
            )


def _hidden_periods(data: StudyData, primary: Followed) -> Iterator[str]:
    if not (primary.outcome.by_cycle or any(stage.cycles for stage in data.protocol.stages)):
        return
    doubted = sum(
        any(her.enrolled_on <= c.start < her.last_day for c in her.history.possibly_missed())
        for her in data.people
    )
    if doubted:
        yield (
            f"For {counted(doubted, 'person', 'people')}, a cycle is so long that it may hide a period. If it"
            " does, later answers count towards the wrong cycle or stage, or none. Check the period dates."
        )


def _part_days(data: StudyData, primary: Followed) -> Iterator[str]:
    id = primary.outcome.instrument
    if not primary.scale.adds_up or any(
        isinstance(each, rules.Event) for each in rules_asking(data.protocol, id)
    ):
        return
    a_day = Counter(
        (her.code, each.date) for her in data.people for each in her.readings.get(id, ())
    ).values()
    usual = max(multimode(a_day), default=0)
    if short := sum(count < usual for count in a_day):
        yield (
            f"On {short:,} of {len(a_day):,} days there are fewer than the usual {usual} answers. A day is"
            " the sum of its answers, so those days are too low unless she counted from her last answer."
        )


def _edited_scales(data: StudyData) -> Iterator[str]:
    asked = [each.instrument for her in data.people for hers in her.readings.values() for each in hers]
    versions = {(each.id, each.version): each for each in asked}
    edited = {key for key, each in versions.items() if edited_scales(each, data.library)}
    counts = Counter(each.id for each in asked if (each.id, each.version) in edited)
    for id, count in counts.items():
        yield (
            f"A scale of {data.title_of(id).title} was edited after {counted(count, 'response')} had been"
            " given a score. Their scores on it are left out of the outcomes. To use them, run"
            " cyclenote rescore DIR."
        )


def _lost_periods(data: StudyData, instrument: str) -> Iterator[str]:
    asking = rules_asking(data.protocol, instrument)
    is_of_periods = asking and all(isinstance(rule, rules.Bleeding) for rule in asking)
    if is_of_periods and (count := sum(her.answered_outside_periods(instrument) for her in data.people)):
        yield (
            f"For {counted(count, 'person', 'people')}, answers about a period fall in no recorded period."
            " If one is missing, later cycles are numbered too low, and a treated one can count as the"
            " baseline. Check the period dates."
        )


def _missing(primary: Followed) -> Iterator[str]:
    used = [each for arm in primary.groups for each in primary.analysed(arm)]
    everyone, partial = len(primary.cases), sum(each.missing > 0 for each in used)
    parts = (
        [f"The result leaves out {everyone - len(used):,} of {everyone:,} people"]
        if len(used) < everyone
        else []
    )
    parts += [f"{partial:,} of those analysed gave only some of their later values"] if partial else []
    if not parts:
        return
    text, found = f"{', and '.join(parts)}.", list(doubts(primary))
    tips = [(shift, each) for each in found if (shift := each.tipping_point) is not None]
    if tips:
        shift, doubt = min(tips, key=lambda each: abs(each[0]))
        whose = f" in {spoken(doubt.group)}" if doubt.group else ""
        text += f" The conclusion would change if the missing later values{whose} were "
        text += f"{doubt.in_words(shift)} than assumed."
    elif found:
        text += " No possible shift in one group's missing values would change the conclusion."
    yield text


def _design(data: StudyData, primary: Followed) -> Iterator[str]:
    if data.protocol.arms and not primary.arms:
        yield "The arms are hidden or not given, so they are pooled. This is not the effect of the treatment."
    elif not primary.arms:
        yield (
            "There is no comparison group. A change can come from time, from chance highs at the start, or "
            "from who stayed."
        )
    elif not data.protocol.randomisation:
        yield "The arms came from a roster. Unless they were randomised, they may differ for other reasons."
    if primary.arms and (unassigned := sum(her.arm is None for her in primary.members)):
        yield f"{counted(unassigned, 'person is', 'people are')} in no arm, and left out of the comparison."
    if primary.is_crossover:
        yield "The result assumes that no treatment still acts in a later stage."
    elif primary.arms and not primary.uses_baseline:
        yield "Nobody has both a baseline and a later value, so the result is not adjusted for baseline."
    elif primary.arms and primary.baseline_is_assumed:
        first = f"{occasion_noun(primary.outcome)} 1"
        yield (
            f"The study file names no baseline, so {first} is used. If treatment had begun by then, the "
            "effect is understated."
        )
    if not any(each.primary for each in data.protocol.outcomes):
        yield (
            "The study file declares no primary outcome, so its first is shown. Do not choose one after "
            "seeing the results."
        )
    smallest = min(len(primary.analysed(arm)) for arm in primary.groups)
    if primary.is_crossover:
        smallest = min(each.people for each in primary.main.effects.values())
    if smallest < EACH_GROUP.advised:
        where = " in the smallest arm" if primary.arms and not primary.is_crossover else ""
        yield f"The sample is small: {counted(smallest, 'person', 'people')}{where}."
