"""Scores and outcomes in words, so that the report needs no ids."""

from collections import Counter
from collections.abc import Sequence

from research.phrases import counted
from scheduler.protocol.outcomes import Outcome
from scheduler.protocol.stages import Requirement, Stage
from scheduler.record.outcomes import Value
from scoring.instrument import Instrument, Scale
from scoring.library import Library


def distinct_titles(scales: Sequence[tuple[Instrument, Scale]]) -> list[str]:
    """A scale's own title, with its instrument's where another instrument uses the same."""
    titles = [scale.title or f"{instrument.title}, {scale.id}" for instrument, scale in scales]
    owners = Counter(
        title for title, _ in {(t, (i.id, s.id)) for t, (i, s) in zip(titles, scales, strict=True)}
    )
    return [
        title if owners[title] == 1 else _with_owner(title, instrument)
        for title, (instrument, _) in zip(titles, scales, strict=True)
    ]


def _with_owner(title: str, instrument: Instrument) -> str:
    # Forms of one questionnaire differ in what follows the comma.
    return f"{title} ({instrument.title.rpartition(', ')[2]})"


def outcome_titles(outcomes: Sequence[Outcome], library: Library) -> list[str]:
    instruments = [library.get(each.instrument) for each in outcomes]
    scales = [
        (instrument, instrument.scale(each.scale))
        for each, instrument in zip(outcomes, instruments, strict=True)
    ]
    return [
        each.title or _title(each, title)
        for each, title in zip(outcomes, distinct_titles(scales), strict=True)
    ]


def _title(outcome: Outcome, of_scale: str) -> str:
    where = {
        "cycle_days": f" on {days_named(outcome.days)}" if outcome.days else "",
        "premenstrual": " in the week before a period",
        "period": " in a period",
        "study_days": f" on study days {outcome.from_day} to {outcome.until_day}",
    }
    what = {"days": f", days with {outcome.at_least or 0:g} or more", "sum": ", sum", "maximum": ", highest"}
    only = {None: "", "bleeding": ", bleeding days", "not_bleeding": ", other days"}[outcome.only]
    return f"{of_scale}{where.get(outcome.window, '')}{only}{what.get(outcome.summary, '')}"


def listed(words: Sequence[object]) -> str:
    *first, last = map(str, words)
    return f"{', '.join(first)} and {last}" if first else last


def spoken(id: str) -> str:
    return id.replace("_", " ")


def number(value: float, digits: int = 2) -> str:
    return f"{value:z,.{digits}f}".replace("-", "−")


def days_named(days: Sequence[int]) -> str:
    ordered = sorted(days)
    names = [str(day).replace("-", "−") for day in ordered]
    if len(ordered) > 2 and ordered == [day for day in range(ordered[0], ordered[-1] + 1) if day]:
        return f"days {names[0]} to {names[-1]}"
    return f"{'days' if len(names) > 1 else 'day'} {listed(names)}"


def occasion_noun(outcome: Outcome) -> str:
    if outcome.by_cycle:
        return "cycle"
    if outcome.window == "week":
        return "week" if outcome.weeks == 1 else f"{outcome.weeks}-week block"
    return {"response": "visit", "stage": "stage"}.get(outcome.window, "window")


def occasion_of(value: Value) -> str:
    """Such as "cycle 2", or "run in, week 1"."""
    noun = occasion_noun(value.outcome)
    if value.stage is None:
        return f"{noun} {value.number}"
    return spoken(value.stage) + ("" if noun == "stage" else f", {noun} {value.window.in_stage}")


def stage_length(stage: Stage) -> str:
    limits = [counted(count, unit) for count, unit in ((stage.cycles, "cycle"), (stage.days, "day")) if count]
    return ", at most ".join(limits) or "until the study ends"


def entry_conditions(stage: Stage) -> list[str]:
    return [*map(_requirement, stage.requires), *["a coordinator's approval"] * stage.approval]


def _requirement(needed: Requirement) -> str:
    if needed.outcome:
        limits = (("at least", needed.at_least), ("at most", needed.at_most))
        bounds = " and ".join(f"{words} {limit:g}" for words, limit in limits if limit is not None)
        how = f"in {counted(needed.times, 'window')}" if needed.times else "on average"
        return f"{spoken(needed.outcome)} of {bounds} {how}"
    if needed.cpass:
        return f"a C-PASS class of {' or '.join(needed.cpass)}"
    return spoken(needed.happened) if needed.happened else f"{needed.compliance:.0%} of surveys completed"


def definition(outcome: Outcome) -> str:
    """Such as "the mean over cycle days 1 to 3, given answers on at least 2 days"."""
    if outcome.window == "response":
        return "the score on each day that it was given"
    if outcome.window == "after_period" and outcome.summary == "mean":
        return "the score given for each cycle, or the mean of several"
    summary = {
        "mean": "the mean over",
        "sum": "the sum over",
        "maximum": "the highest score in",
        "last": "the last score in",
        "days": f"the number of days with a score of {outcome.at_least:g} or more in",
    }[outcome.summary]
    only = {
        None: "",
        "bleeding": ", on bleeding days only",
        "not_bleeding": ", on days without bleeding only",
    }
    asked = f", as asked by {listed(outcome.rules)}" if outcome.rules else ""
    scaled = ", and scaled up for days without one" if outcome.is_total else ""
    return f"{summary} {_window(outcome)}{only[outcome.only]}{asked}{_coverage(outcome)}{scaled}"


def _window(outcome: Outcome) -> str:
    match outcome.window:
        case "cycle_days":
            return f"cycle {days_named(outcome.days)}"
        case "premenstrual":
            return "days −7 to −1"
        case "week":
            return f"each {occasion_noun(outcome)}"
        case "study_days":
            return f"study days {outcome.from_day} to {outcome.until_day}"
        case "stage" if outcome.first_days or outcome.last_days:
            end = "first" if outcome.first_days else "last"
            return f"the {end} {counted(outcome.first_days or outcome.last_days or 0, 'day')} of each stage"
        case "stage":
            return "each stage"
        case "period":
            return "each period"
    return "each cycle" if outcome.is_matched else "each cycle that she was asked throughout"


def _coverage(outcome: Outcome) -> str:
    if share := outcome.least_share:
        return f", given answers on at least {share:.0%} of those days"
    if outcome.summary == "last" and not outcome.min_days:
        return ""
    return f", given an answer on at least {counted(outcome.min_days or 1, 'day')}"
