import numpy as np
import pandas as pd
import pytest

from cyclenote import InputError
from cyclenote import psychometrics as pm
from tests.support.validation import ITEMS, rows, statements, urin_answers, validated

OVER_TIME = "Reliability over time"


def diary(people=60, days=4):
    generator = np.random.default_rng(6)
    who = np.repeat(np.arange(people), days)
    answers = urin_answers(theta=generator.normal(size=people)[who] + 0.7 * generator.normal(size=len(who)))
    dates = pd.Timestamp("2026-03-01") + pd.to_timedelta(np.tile(np.arange(days), people) * 7, "D")
    return answers.assign(who=who, date=dates, total=answers[ITEMS].sum(axis=1))


def test_each_person_counts_once_by_her_earliest_response(tmp_path):
    answers = diary()
    report = validated(answers.sample(frac=1, random_state=1), tmp_path, participant="who", time="date")
    first, second = (answers.groupby("who").nth(place) for place in (0, 1))
    (consistency,), (retest,) = rows(report, "reliability"), rows(report, "retest")
    assert (consistency["n"], consistency["alpha"]) == (
        60,
        pytest.approx(pm.cronbach_alpha(first[ITEMS]).alpha),
    )
    assert retest["icc"] == pytest.approx(pm.retest(first["total"], second["total"]).icc.icc2.icc)
    assert retest["median_days_apart"] == 7
    assert "who was stable" in statements(report, OVER_TIME)
    change = pm.diary_reliability(answers[ITEMS], answers["who"], answers["date"]).rc
    assert rows(report, "diary_reliability")[0]["rc"] == pytest.approx(change, abs=1e-4)


def test_a_heywood_case_between_people_keeps_the_coefficient_within(tmp_path):
    answers = diary()
    report = validated(answers, tmp_path, participant="who")
    about_own_mean = answers[ITEMS] - answers.groupby("who")[ITEMS].transform("mean")
    (levels,) = rows(report, "two_level_reliability")
    assert "Omega of urin between people: not computed. Heywood case" in statements(report, OVER_TIME)
    assert "omega_between" not in levels
    assert (levels["responses"], levels["omega_within"]) == (
        240,
        pytest.approx(pm.mcdonald_omega(about_own_mean).omega, abs=0.02),
    )


def test_retest_takes_the_first_pair_rated_as_unchanged(tmp_path):
    answers = diary(people=25).assign(change=[0, 2, 0, 0] * 25)
    report = validated(answers, tmp_path, participant="who", anchor="change")
    second, third = (answers.groupby("who").nth(place)["total"] for place in (1, 2))
    assert rows(report, "retest")[0]["r"] == pytest.approx(np.corrcoef(second, third)[0, 1])


def test_dates_that_can_be_read_only_one_way_are_put_in_order(tmp_path):
    answers = urin_answers(4).assign(q106=[0, 1, 3, 2], who="a")
    answers["when"] = ["2026/03/04", "01.04.2026", "28 Feb 2026", "2026-03-02 20:15"]
    assert rows(validated(answers, tmp_path, participant="who", time="when"), "items")[0]["mean"] == 3


def test_a_column_called_participant_is_used_unasked(tmp_path):
    report = validated(diary(people=5).rename(columns={"who": "Participant"}), tmp_path)
    assert report.facts["People"] == "5"


def test_repeated_ids_are_pointed_out_when_rows_are_taken_as_people(tmp_path):
    report = validated(diary(people=2).rename(columns={"who": "record_id"}), tmp_path)
    assert '--participant "record_id"' in statements(report, "Sample and summary")


@pytest.mark.parametrize(
    ("who", "when", "message"),
    [
        (
            "aab",
            ["03/04/2026", "04/03/2026", "03/04/2026"],
            'row 2, column "when": "03/04/2026" cannot be put',
        ),
        ("aab", [1, 1, 2], 'row 3, column "when": "a" has an earlier row for "1" too'),
        ("a b", [1, 2, 3], 'row 3, column "who": names no participant'),
    ],
)
def test_rows_that_cannot_be_placed_are_refused(tmp_path, who, when, message):
    with pytest.raises(InputError, match=message):
        validated(urin_answers(3).assign(who=list(who), when=when), tmp_path, participant="who", time="when")
