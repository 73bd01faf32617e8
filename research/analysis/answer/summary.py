"""The first screen: who took part, the primary result in a plain sentence, and what to be careful of."""

from collections.abc import Iterator

from research.analysis.answer.cautions import cautions
from research.analysis.answer.flow import IMPORTED, SCREENED_OUT, STANDINGS, standing_counts
from research.analysis.data import StudyData
from research.analysis.descriptions import listed, number, spoken
from research.analysis.outcomes import Followed
from research.analysis.sections import cpass, cycle_effect
from research.analysis.trial.cases import Effect
from research.phrases import counted
from research.reports import Cautions, Finding, Heading, Note
from storage.tables import Standing

# Of one person, and of several.
_FATES = {
    STANDINGS[Standing.ACTIVE]: ("is still taking part", "are still taking part"),
    STANDINGS[Standing.PAUSED]: ("has paused", "have paused"),
    STANDINGS[Standing.COMPLETED]: ("finished", "finished"),
    STANDINGS[Standing.WITHDRAWN]: ("withdrew", "withdrew"),
    SCREENED_OUT: ("was screened out", "were screened out"),
    IMPORTED: ("has only imported answers", "have only imported answers"),
}


def blocks(data: StudyData) -> Iterator[Heading | Note | Finding | Cautions]:
    yield Heading("Who took part")
    yield Note(_who(data))
    if data.people:
        contrast = list(cycle_effect.headline(data))
        if contrast and not data.has_primary_scores:
            yield Heading("The cycle's own effect")
            yield from (Finding(each.text) for each in contrast)
            yield Note("Nobody has answered the questionnaire of the study file's primary outcome.")
        else:
            yield Heading("The primary result")
            yield from _result(data.outcomes[0]) if data.outcomes else [Finding("Nobody has a score yet.")]
            yield from contrast
        yield from cpass.headline(data)
    if points := list(cautions(data)):
        yield Heading("Be careful")
        yield Cautions(points)


def _who(data: StudyData) -> str:
    if not data.people:
        return "Nobody has enrolled yet."
    arms = data.outcomes[0].arms if data.outcomes else []
    sizes = [f"{len(data.outcomes[0].cases_of(arm)):,} in {spoken(arm)}" for arm in arms]
    if arms and (others := len(data.people) - len(data.outcomes[0].members)):
        sizes.append(f"{others:,} not randomised")
    who = f"{counted(len(data.people), 'person', 'people')} took part" + (
        f": {listed(sizes)}" if sizes else ""
    )
    counts = standing_counts(data, list(data.by_code))
    text = (
        f"{who}. Of these, {listed([f'{n:,} {_FATES[label][n > 1]}' for label, n in counts.items() if n])}."
    )
    questionnaires = data.counted_prompts[~data.counted_prompts["period_question_only"]]
    if len(questionnaires):
        text += f" They completed {questionnaires['completed'].mean():.0%} of the questionnaires sent."
    return text


def _result(primary: Followed) -> Iterator[Finding | Note]:
    if not primary.main.effects:
        yield Finding(f"{primary.title}: there is no result yet.")
        yield Note(primary.main.problem)
    for arm, effect in primary.main.effects.items():
        yield Finding(_sentence(primary, arm, effect))
        yield Note(" ".join(_meaning(primary, arm, effect)))


def _sentence(primary: Followed, arm: str | None, effect: Effect) -> str:
    size = f"{number(abs(effect.estimate))} {'higher' if effect.estimate > 0 else 'lower'}"
    against = (
        f"with {spoken(arm)} than with {spoken(primary.reference)}" if arm else "later on than at baseline"
    )
    interval = (
        f"difference {number(effect.estimate)}, 95% interval {number(effect.low)} to {number(effect.high)}"
    )
    if not effect.is_clear:
        between = f"between {spoken(arm)} and {spoken(primary.reference)}" if arm else "from baseline"
        return f"{primary.title}: no clear {'difference' if arm else 'change'} {between} ({interval})."
    return f"{primary.title}: {size} {against} ({interval})."


def _meaning(primary: Followed, arm: str | None, effect: Effect) -> Iterator[str]:
    scale, mid = primary.scale, primary.yardstick.mid
    if effect.is_clear and primary.better:
        is_better = effect.estimate * primary.better > 0
        favoured = arm and spoken(arm if is_better else primary.reference)
        yield f"This favours {favoured}." if arm else f"This is for the {'better' if is_better else 'worse'}."
    if not primary.outcome.is_total and scale.minimum is not None and scale.maximum is not None:
        way = f", and higher is {scale.higher_is}" if scale.higher_is else ""
        yield f"The scale runs from {scale.minimum:g} to {scale.maximum:g}{way}."
    if mid:
        nearest, farthest = sorted([abs(effect.low), abs(effect.high)])
        reach = "leaves open whether the difference is that large"
        if farthest < mid:
            reach = "rules out a difference that large"
        elif effect.is_clear and nearest >= mid:
            reach = "lies wholly beyond that"
        yield f"The smallest difference taken to matter (the MID) is {mid:g}; the interval {reach}."
    method = f", {primary.main.method}" if arm else ""
    method = method.replace("within people", "each compared with herself")
    yield f"It rests on {counted(effect.people, 'person', 'people')}{method}."
    if arm and len(primary.main.effects) > 1:
        yield "One model is fitted to all groups, so the others also bear on the interval."
