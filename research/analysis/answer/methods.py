"""A paragraph of methods that can go into a paper. It says only what this study did."""

from collections.abc import Iterator
from importlib.metadata import version

from research.analysis.answer.dropout import doubts
from research.analysis.data import StudyData
from research.analysis.descriptions import (
    definition,
    entry_conditions,
    listed,
    occasion_noun,
    spoken,
    stage_length,
)
from research.analysis.outcomes import Followed
from research.analysis.sections import cycle_effect
from research.analysis.staged_outcomes import Staged
from research.phrases import counted
from research.reports import Note
from research.validation.run import Blocks

_FROM_BASELINE = "The mean change from baseline was estimated with one value a participant and Student's t."


def blocks(data: StudyData) -> Blocks:
    primary = data.outcomes[0]
    analysis = _between_arms(primary) if primary.arms else [_FROM_BASELINE]
    done = [*_outcome(primary), *analysis, *_the_rest(primary)] if data.has_primary_scores else []
    yield Note(" ".join([*_collection(data), *done, *_cycle_effect(data)]))


def _cycle_effect(data: StudyData) -> Iterator[str]:
    if any(cycle_effect.headline(data)):
        yield (
            "For daily scores, the mean of days −7 to −1 was set against that of days 4 to 10 around each"
            " onset, averaged within each participant, and summarised with Student's t."
        )
    if any(her.readings.get("drsp") for her in data.people):
        yield "DRSP ratings were classified by the C-PASS rules, as a research classification."


def _collection(data: StudyData) -> Iterator[str]:
    if data.simulated:
        yield "All data were simulated."
    sources = set(data.responses["source"])
    ways = ["collected in a chat diary on participants' own devices"] if sources - {"import"} else []
    ways += ["imported from files"] if "import" in sources else []
    how = " or ".join(ways) or "to be collected in a chat diary"
    yield f"Answers were {how}, and were scored and analysed with Cyclenote {version('cyclenote')}."
    if data.rescored:
        yield (
            f"A scale's definition was changed during the study, and the stored answers of"
            f" {counted(data.rescored, 'participant')} were scored again by the new one."
        )
    if stages := data.protocol.stages:
        yield f"The study ran in stages: {listed([f'{spoken(s.id)} ({stage_length(s)})' for s in stages])}."
    for stage in stages:
        if needs := entry_conditions(stage):
            yield f"Entry to the {spoken(stage.id)} stage required {listed(needs)}."
    if "import" in sources and data.protocol.gated_stages:
        yield "People who took part elsewhere were taken to have met the conditions of entry."
    draw = data.protocol.randomisation
    if draw and data.outcomes[0].arms:
        ratio = ":".join(str(draw.arms.count(arm)) for arm in data.protocol.arms)
        arms = listed([spoken(arm) for arm in data.protocol.arms])
        # Someone who was imported may have been given her arm elsewhere.
        how = "" if "import" in sources else " in permuted blocks"
        how += f", stratified by {listed([spoken(each.name) for each in draw.strata])}" if draw.strata else ""
        how += "".join(f", on entering the {spoken(each.id)} stage" for each in stages if each.randomise)
        yield f"The protocol allocated participants {ratio} to {arms}{how}."
        for name in (each.name for each in draw.strata):
            if unknown := sum(f"{name}=" not in (her.stratum or "") for her in data.people if her.arm):
                yield (
                    f"The stratum of {spoken(name)} was not recorded for {counted(unknown, 'participant')},"
                    " so the analysis could not adjust for it in them."
                )
        orders = [f"{spoken(arm)}: {', then '.join(map(spoken, its))}" for arm, its in draw.sequences.items()]
        yield from [f"The sequences were {'; '.join(orders)}."] if orders else []
    if data.protocol.study.tracks_cycle:
        yield (
            "Cycle day 1 was the reported first day of bleeding, day −1 the day before it, and cycle 1 the "
            "first to begin on or after enrolment."
        )


def _outcome(primary: Followed) -> Iterator[str]:
    instrument, scale = primary.instrument, primary.scale
    about = [instrument.title, instrument.citation, "asked in paraphrase" if primary.is_paraphrased else ""]
    rank = "primary" if primary.outcome.primary else "first"
    named = f"“{scale.title or scale.id}”"
    if primary.outcome.title:
        named = f"“{primary.title}”, from the scale {named}"
    yield (
        f"The {rank} outcome was {named} ({'; '.join(filter(None, about))}), taken as "
        f"{definition(primary.outcome)}."
    )
    noun, numbers = occasion_noun(primary.outcome), sorted({n for each in primary.cases for n in each.later})
    if isinstance(primary, Staged):
        yield _of_stages(primary)
    elif primary.outcome.window == "study_days":
        if days := primary.outcome.baseline_days:
            yield f"The baseline was the same summary of study days 1 to {days}."
    elif numbers:
        first = (
            "first value" if primary.baseline_number is None else f"value in {noun} {primary.baseline_number}"
        )
        which = listed(numbers) if len(numbers) < 4 else f"{numbers[0]} to {numbers[-1]}"
        later = (
            f"{noun}{'s' * (len(numbers) > 1)} {which}"
            if primary.baseline_number is not None
            else f"later {noun}s"
        )
        baseline = f"baseline was her {first}, and her " if primary.has_baseline else ""
        yield f"Each participant's {baseline}follow-up was the mean of the values that she gave in {later}."
    if primary.matches_days:
        yield "Change was measured over only those days that the two windows had in common."


def _of_stages(primary: Staged) -> str:
    stages, chosen = listed([spoken(each) for each in primary.stages]), primary.outcome.follow_up
    stages += f" ({occasion_noun(primary.outcome)} {listed(chosen)})" if chosen else ""
    if primary.is_crossover:
        return f"Each participant's values were averaged within each of {stages}."
    before = primary.baseline_stage
    baseline = f"baseline was the mean of her values in {spoken(before)}, and her " if before else ""
    return f"Each participant's {baseline}follow-up was the mean of the values that she gave in {stages}."


def _between_arms(primary: Followed) -> Iterator[str]:
    if primary.is_crossover:
        yield (
            f"The difference from {spoken(primary.reference)} was estimated by linear regression with a "
            f"fixed effect for each participant ({primary.main.method}), assuming no carry-over."
        )
        return
    terms = ["the baseline value"] * primary.uses_baseline + [
        "each stratification factor"
    ] * primary.is_stratified
    adjusted = f"adjusted for {listed(terms)}" if terms else "with no adjustment"
    yield (
        "Participants were analysed in the arm allocated. The difference from "
        f"{spoken(primary.reference)} was estimated by linear regression, {adjusted}, among those with the "
        "values needed."
    )
    if primary.repeated.effects:
        yield (
            "As a sensitivity analysis, all values were fitted by restricted maximum likelihood, with a "
            f"fixed effect for each {occasion_noun(primary.outcome)}, one for arm after baseline, and a "
            "random intercept and a random change after baseline for each participant; this assumes that "
            "values are missing at random."
        )
        yield from ["It too was adjusted for the stratification factors."] * primary.is_stratified


def _the_rest(primary: Followed) -> Iterator[str]:
    if any(doubts(primary)):
        yield (
            "A tipping-point analysis shifted the missing follow-up values, one group at a time, until the "
            "conclusion changed."
        )
    if (
        (mid := primary.yardstick.mid)
        and primary.better
        and primary.has_baseline
        and not primary.is_crossover
    ):
        everyone = "randomised" if primary.arms else "enrolled"
        yield (
            f"Responders improved by at least {mid:g}, and were counted among all {everyone}, with those who "
            "lacked a value as non-responders."
        )
    yield "Intervals are two-sided at 95%, with no adjustment for multiple comparisons."
