from datetime import date, timedelta

import numpy as np
import pytest
from scipy import stats

from research.analysis.attack_pattern import attack_pattern
from research.analysis.estimates import band, clustered_mean, clustered_share


def test_one_value_a_person_gives_the_t_interval():
    values = [2.0, 3.5, 1.0, 4.0, 2.5, 3.0]
    found = clustered_mean(values, list("abcdef")).ci95
    assert (found.low, found.high) == pytest.approx(stats.ttest_1samp(values, 0).confidence_interval())


def test_repeating_everyones_days_does_not_narrow_the_interval():
    hits, people = [1, 0, 1, 1, 0, 1], list("abcdef")
    once, often = clustered_share(hits, people).ci95, clustered_share(hits * 20, people * 20).ci95
    # logit(2/3) ± 2.5706 × 0.21082 / (2/9)
    assert (once.low, once.high) == pytest.approx((0.1486, 0.9582), abs=1e-4)
    assert (often.low, often.high) == pytest.approx((once.low, once.high))


def test_the_interval_of_a_share_has_its_coverage_with_repeated_days():
    chance, covered = np.random.default_rng(1), 0
    for _ in range(400):
        people = np.repeat(np.arange(40), chance.integers(5, 40, 40))
        found = clustered_share(chance.random(len(people)) < chance.beta(4, 1, 40)[people], people).ci95
        covered += found.low <= 0.8 <= found.high
    assert 0.92 <= covered / 400 <= 0.98


@pytest.mark.parametrize(("hits", "people"), [([1, 0, 1, 0], "abcd"), ([1] * 6, "abcdef"), ([], "")])
def test_few_people_or_no_variation_give_no_interval(hits, people):
    assert clustered_share(hits, list(people)).ci95 is None


ONSETS = [date(2026, 1, 10) + timedelta(28 * n) for n in range(6)]


def pattern(*periods, first=date(2026, 1, 1), last=date(2026, 12, 1)):
    """Each period is its days -3 to +4: x is an attack, a dot none, and ? was not observed."""
    days = {
        onset + timedelta(place - 3): mark == "x"
        for onset, marks in zip(ONSETS, periods, strict=False)
        for place, mark in enumerate(marks)
        if mark != "?"
    }
    return attack_pattern(ONSETS[: len(periods)], days, first, last)


@pytest.mark.parametrize(
    ("periods", "verdict"),
    [
        ([".x.....", ".....x.", "......."], "met"),
        (["x......", "......x", "...x..."], "not met"),
        (["???x???", "??x????", "???????"], "met"),
        (["...x...", ".....?.", "......."], "too many unobserved days"),
        (["?.....?", ".......", "???????"], "not met"),
        (["...x...", "...x..."], "fewer than three periods"),
        (["...x..."] * 2 + ["......."] * 4, "not met"),
        (["...x..."] * 4 + ["......."] * 2, "met"),
    ],
)
def test_attacks_on_days_minus_2_to_3_in_two_of_three_cycles(periods, verdict):
    assert pattern(*periods).verdict == verdict


def test_a_window_cut_by_enrolment_or_by_today_is_not_counted_either_way():
    found = pattern(*["x..x..."] * 3, first=ONSETS[0] - timedelta(1), last=ONSETS[2] + timedelta(1))
    assert (found.periods, sum(found.inside), found.outside) == (1, 1, (False, True, False, True))


def test_a_band_says_when_the_change_is_for_the_worse():
    assert [band(srm) for srm in (0.6, -0.1, -0.6)] == ["moderate", "trivial", "moderate, for the worse"]
