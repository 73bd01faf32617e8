import numpy as np
import pytest
from scipy import stats

from cyclenote import psychometrics as pm


def repeated_changes(generator, participants):
    """One to eight changes each, half of whose variance is the participant's own. The true SRM is 0.5."""
    people = np.repeat(np.arange(participants), generator.integers(1, 9, participants))
    noise = generator.normal(size=participants)[people] + generator.normal(size=len(people))
    return 0.5 + noise / np.sqrt(2), people


@pytest.mark.parametrize("participants", [15, 50])
def test_the_srm_interval_covers_95_percent_with_repeated_days(participants):
    generator = np.random.default_rng(7)
    covered, naive = [], []
    for study in range(1000):
        falls, people = repeated_changes(generator, participants)
        result = pm.srm_by_participant(falls, np.zeros_like(falls), people, resamples=400, seed=study)
        covered.append(result.ci95[0] <= 0.5 <= result.ci95[1])
        naive.append(abs(result.srm - 0.5) <= 1.96 * np.sqrt((1 + result.srm**2 / 2) / len(falls)))
    assert np.mean(covered) == pytest.approx(0.95, abs=0.02)
    assert np.mean(naive) < 0.85


def test_copies_of_a_day_do_not_narrow_the_interval():
    falls = np.random.default_rng(1).normal(0.5, 1, 60)
    once = pm.srm_by_participant(falls, np.zeros(60), range(60))
    tenfold = pm.srm_by_participant(np.tile(falls, 10), np.zeros(600), list(range(60)) * 10)
    assert tenfold.ci95 == pytest.approx(once.ci95, abs=0.01)
    assert (tenfold.n_pairs, tenfold.n_participants) == (600, 60)


def test_many_days_of_few_people_give_no_interval():
    with pytest.raises(pm.TooFewPeople, match="the data have 3"):
        pm.srm_by_participant(np.arange(90), np.zeros(90), ["a", "b", "c"] * 30)


def test_the_anova_takes_each_participants_first_pair():
    result = pm.responsiveness(
        baseline=[4, 5, 3, 3, 4, 2],
        follow_up=[2, 2, 3, 2, 1, 2],
        rating=[2, 1, 0, 0, 3, 0],
        participants="abcdab",
    )
    improved, unchanged, worsened = result.groups
    assert (improved.n_pairs, improved.n_participants, improved.ci95) == (3, 2, None)
    assert unchanged.mean_change == pytest.approx(1 / 3)
    assert (worsened.n_pairs, worsened.srm, worsened.band) == (0, None, None)
    assert [(group.n, group.mean) for group in result.comparison.groups] == [(2, 2.5), (2, 0.5)]


def test_a_rise_is_an_improvement_where_higher_is_better():
    assert pm.responsiveness([10, 10, 10], [11, 12, 13], [1, 1, 1], higher_is_worse=False).overall.srm == 2


def test_an_anchor_category_under_ten_people_gives_no_estimate():
    mid = pm.anchor_mid([0.5] * 10 + [0.1] * 10 + [-0.2] * 9, [1] * 10 + [0] * 10 + [-1] * 9)
    assert mid.improved_net == pytest.approx(0.4)
    assert (mid.n_worsened, mid.worsened_raw, mid.worsened_net) == (9, None, None)


def test_trial_size_is_cohens_64_for_half_an_sd():
    assert pm.n_per_arm(0.5, 1) == pytest.approx(63.77, abs=0.01)
    assert pm.n_per_arm(-1, 2, power=0.9) == pytest.approx(85.03, abs=0.01)
    assert pm.n_per_arm(50, 1) == 2
    with pytest.raises(pm.NotComputable):
        pm.n_per_arm(0, 1)


def test_tukey_kramer_agrees_with_scipy_and_names_a_group_of_one():
    samples = [1, 2, 4], [3, 5, 6, 9], [7, 8]
    result = pm.compare_groups([*np.concatenate(samples), 5, 5], [*"aaabbbbccd", None])
    expected = stats.tukey_hsd(*samples).pvalue[[0, 0, 1], [1, 2, 2]]
    assert [pair.p_adjusted for pair in result.contrasts] == pytest.approx(expected)
    assert result.left_out == ("d",)


def test_limits_of_agreement_surround_the_mean_difference():
    result = pm.retest([1, 2, 3, 4, 5, None], [1, 4, 3, 6, 6, 2])
    assert (result.n, result.mean_difference) == (5, 1)
    assert result.limits_of_agreement == pytest.approx((-0.96, 2.96))
