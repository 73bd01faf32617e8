"""Outcomes of invented diaries, small enough to work out by hand."""

import pytest

from scheduler.protocol import load_protocol
from scheduler.protocol.implied_outcomes import study_outcomes
from scheduler.record.comparisons import between_windows
from scheduler.record.outcomes import outcome_values
from scoring.errors import InputError
from scoring.library import Library
from tests.support.living import rule
from tests.support.studies import study_file
from tests.support.trials import person, readings_on

LIBRARY = Library()
PAIN = LIBRARY.get("pain_nrs")
DAILY = rule("diary", "daily", ask='"pain_nrs"')
PERIODS = [(1, 4), (29, 31), (59, None)]
# Her pain is the day's number, so that each value shows which days went into it.
EVERY_DAY = {day: day for day in range(1, 63)}


def outcome(keys, name="pain"):
    return (
        f'[[outcome]]\nname = "{name}"\ninstrument = "pain_nrs"\nscale = "worst"\n'
        + keys.replace("; ", "\n")
        + "\n"
    )


@pytest.fixture
def load(tmp_path):
    def loaded(text, about=""):
        (tmp_path / "study.toml").write_text(study_file(text, about), encoding="utf-8")
        return load_protocol(tmp_path / "study.toml", LIBRARY)

    return loaded


def values(protocol, scores, periods=PERIODS, **more):
    course = person(periods, readings_on(PAIN, "worst", scores), **more).course(PAIN, "worst")
    return outcome_values(protocol, study_outcomes(protocol, [PAIN])[0], course)


def by_number(found):
    return {each.number: each.value for each in found}


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ('window = "cycle_days"; days = [1, 2, 3]', {1: 2, 2: 30, 3: 60}),
        ('window = "cycle_days"; days = [-2, -1, 1]; summary = "maximum"', {2: 29, 3: 59}),
        ('window = "cycle_days"; days = [-2, -1]', {1: 27.5, 2: 57.5}),
        ('window = "premenstrual"', {1: 25, 2: 55}),
        ('window = "premenstrual"; summary = "last"', {1: 28, 2: 58}),
        ('window = "period"', {1: 2.5, 2: 30, 3: 59}),
        ('window = "period"; summary = "sum"', {1: 10, 2: 90}),
        ('window = "cycle"', {1: 14.5, 2: 43.5}),
        ('window = "cycle"; only = "not_bleeding"', {1: 16.5, 2: 45}),
        ('window = "cycle"; only = "bleeding"; summary = "days"; at_least = 3', {1: 2, 2: 3}),
        ('window = "week"; weeks = 4', {1: 14.5, 2: 42.5}),
        ('window = "study_days"; from_day = 50; until_day = 52; baseline_days = 5', {0: 3, 1: 51}),
    ],
)
def test_each_window_and_summary(load, keys, expected):
    assert by_number(values(load(DAILY + outcome(keys)), EVERY_DAY)) == expected


def test_a_window_below_the_least_coverage_has_no_value(load):
    protocol = load(DAILY + outcome('window = "premenstrual"; coverage = 0.5'))
    assert by_number(values(protocol, dict.fromkeys([22, 23, 24, 52, 53, 54, 55], 4))) == {2: 4}


def test_an_unanswered_day_is_not_a_day_of_zero(load):
    protocol = load(DAILY + outcome('window = "week"; summary = "days"; at_least = 5; min_days = 4'))
    (week,) = values(protocol, {1: 9, 2: 0, 4: 5, 7: 4})
    assert (week.value, len(week.days)) == (3.5, 4)


def test_a_day_on_which_she_may_have_bled_is_neither_kind(load):
    periods, scores = [(1, None), (29, 31)], {1: 8, 2: 5, 3: 5, 27: 1}
    for only, expected in (("bleeding", 8), ("not_bleeding", 1)):
        protocol = load(DAILY + outcome(f'window = "cycle"; only = "{only}"; min_days = 1'))
        assert by_number(values(protocol, scores, periods)) == {1: expected}
    total = load(DAILY + outcome('window = "cycle"; only = "bleeding"; summary = "sum"'))
    assert values(total, scores, periods) == []


def changes(protocol, found):
    return [
        each.later.scores["worst"] - each.earlier.scores["worst"] for each in between_windows(protocol, found)
    ]


def test_part_of_a_cycle_is_set_against_only_the_same_days_of_another(load):
    protocol, periods = load(DAILY), [(-9, -5), (19, 23), (52, 56), (80, 84)]
    scores = {day: 8 if any(0 < onset - day <= 7 for onset, _ in periods) else 2 for day in range(1, 71)}
    found = values(protocol, scores, periods)
    assert len({each.value for each in found}) == 3
    assert set(changes(protocol, found)) == {0}


def test_cycles_with_too_few_days_in_common_are_not_compared(load):
    protocol = load(DAILY)
    found = values(protocol, dict.fromkeys([*range(1, 17), *range(43, 59)], 5))
    assert (len(found), changes(protocol, found)) == (2, [])


def test_sparse_answers_count_only_in_cycles_that_she_was_asked_throughout(load):
    protocol = load(rule("weekly", "weekdays", 'days = ["mon"]; until_day = 60', '"pain_nrs"'))
    periods = [(-9, -5), (19, 23), (47, 50), (75, 79)]
    assert by_number(values(protocol, {day: day for day in range(2, 60, 7)}, periods)) == {1: 33.5}


def test_the_period_after_which_she_leaves_counts(load):
    protocol = load(rule("diary", "bleeding", ask='"pain_nrs"'))
    found = values(protocol, {1: 6, 2: 6, 29: 3, 30: 3}, [(1, 4), (29, None)], left=31)
    assert changes(protocol, found) == [-3, -3]


def test_a_missed_visit_does_not_renumber_the_later_ones(load):
    visits = rule("visit", "every_n_days", "every_days = 28", '"pain_nrs"') + rule(
        "exit", "exit", ask='"pain_nrs"'
    )
    protocol = load(visits, "length_days = 70")
    assert by_number(values(protocol, {30: 1, 58: 2, 72: 3})) == {2: 1, 3: 2, 4: 3}


@pytest.mark.parametrize(
    ("text", "mistake"),
    [
        (outcome('window = "cycle_days"'), "no day is named"),
        (outcome('window = "cycle_days"; days = [0, 1]'), "there is no day 0"),
        (outcome('window = "cycle"; days = [1]'), 'goes with window = "cycle_days"'),
        (outcome('window = "premenstrual"; min_days = 8'), "nobody would have a value"),
        (outcome('window = "week"; min_days = 3; coverage = 0.5'), "given twice"),
        (outcome('window = "study_days"; from_day = 5'), "add until_day"),
        (outcome('window = "study_days"; from_day = 5; until_day = 9; baseline_days = 5'), "would overlap"),
        (outcome('window = "response"; summary = "sum"'), "a total needs a window"),
        (outcome('window = "week"; summary = "days"; at_least = 11'), "no day would count"),
        (outcome('window = "week"; mid = 11'), "no change can be that large"),
        (outcome('window = "cycle"; baseline = 2; follow_up = [2, 3]'), "must come after the baseline"),
        (outcome('window = "cycle"; baseline = false'), "should be the number of a cycle"),
        (outcome('window = "cycle"').replace("worst", "wrost"), 'no pain_nrs scale "wrost"'),
        (outcome('window = "cycle"') * 2, "is used twice"),
        (
            "".join(outcome('window = "cycle"; primary = true', name) for name in "ab"),
            '"a" is primary already',
        ),
        ("[sem.dsi]\ntotal = 0.27", 'there is no instrument "dsi"'),
        ('[randomisation]\narms = ["a", "b"]\nblock_size = 2\nseed = 1\nreference = "c"', 'no arm "c"'),
    ],
)
def test_a_mistake_is_named_with_its_line(load, text, mistake):
    with pytest.raises(InputError, match=rf"study\.toml.*\d+.*{mistake}"):
        load(DAILY + text)


def test_a_window_in_the_cycle_needs_the_cycle(load):
    with pytest.raises(InputError, match="this needs her cycle"):
        load(DAILY + outcome('window = "period"'), "tracks_cycle = false")


@pytest.mark.parametrize("summary", ["mean", "sum", "maximum"])
def test_counts_asked_twice_a_day_add_up(load, summary):
    protocol = load(DAILY + outcome(f'window = "study_days"; until_day = 1; summary = "{summary}"'))
    scale = PAIN.scale("worst").model_copy(update={"adds_up": True})
    counts = PAIN.model_copy(update={"scales": (scale,)})
    twice = [each for n in (4, 6) for each in readings_on(counts, "worst", {1: n})["pain_nrs"]]
    course = person(PERIODS, {"pain_nrs": twice}).course(counts, "worst")
    assert by_number(outcome_values(protocol, protocol.outcomes[0], course)) == {1: 10}
