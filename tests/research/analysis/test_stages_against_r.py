"""Simulated staged trials: the report's estimates against R, which reads only the exported tables."""

import numpy as np
import pandas as pd
import pytest

from research.analysis.answer import methods
from research.analysis.data import read_study
from research.analysis.sections import courses, outcome_courses
from research.analysis.trial.cases import Case
from research.analysis.trial.crossover import StageValue, within_people
from research.analysis.trial.models import ancova, repeated_measures
from research.reports import Table
from research.simulation import simulate_cohort
from scheduler.people.blinding import for_blind_readers
from scoring.errors import InputError
from scoring.psychometrics.problems import NotComputable
from tests.research.analysis.test_models_against_r import in_r
from tests.support.designs import example, exported, with_instruments
from tests.support.studies import new_study

SHOW = "cat(coef(fit)[2], confint(fit)[2, ], '\\n')"


def reported(report):
    first = report.tables["effects"][0]
    return [first[name] for name in ("estimate", "estimate_low", "estimate_high")]


def test_a_stratified_trial_after_a_run_in(tmp_path, read):
    shorter = (
        ("days = 21", "days = 7"),
        ("days = 56", "days = 14"),
        ("28, times = 3", "7"),
        ("[4, 8]", "[2]"),
    )
    with new_study(with_instruments(tmp_path / "study"), example("weekly_flushes", *shorter)) as study:
        simulate_cohort(study, people=40, cycles=1)
        report, people = read(study), pd.DataFrame(exported(study, "participants"))
        values = pd.DataFrame(exported(study, "outcomes")).merge(people[["participant", "stratum"]])
    fit = """
    x <- merge(subset(d, stage == "treatment" & in_stage == 2),
               subset(d, stage == "run_in", c(participant, value)), by = "participant")
    fit <- lm(value.x ~ arm + value.y + stratum, x)
    """
    assert reported(report) == pytest.approx(in_r(tmp_path, values, fit + SHOW), rel=1e-5)
    assert report.tables["effects"][0]["analysis"] == "adjusted for baseline and strata"
    out = people["status"].eq("ineligible")
    assert 0 < out.sum() == report.row("stages", stage="treatment")["not_eligible"]
    assert people.loc[out, "arm"].isna().all()
    assert f"{people['arm'].isna().sum()} not randomised" in report.summary
    assert all(abs(row["control"] - row["treatment"]) <= 2 for row in report.tables["strata"])


def test_a_follow_up_that_its_stage_cannot_have_is_refused(tmp_path):
    text = example("weekly_flushes", ("[4, 8]", "[4, 9]"))
    refusal = pytest.raises(InputError, match="within each stage, and treatment has only 8")
    with refusal, new_study(with_instruments(tmp_path / "study"), text):
        pass


STAGED_PAIN = """
format = 1
study = { name = "Pain", contact = "team@example.org" }
consent = { version = "1", text = "I agree." }
stage = [{ id = "run_in", cycles = 1, starts = "onset" }, { id = "treated", cycles = 1, randomise = true }]
randomisation = { arms = ["control", "treatment"], block_size = 2, seed = 1 }
rule = [{ id = "diary", when = "bleeding", ask = ["psq"] }, { id = "due", when = "period_due" }]
outcome = [{ name = "first", instrument = "psq", window = "cycle_days", days = [1, 2, 3], min_days = 2 }]
"""


def test_the_courses_leave_out_the_run_in_and_define_each_scale(tmp_path):
    with new_study(tmp_path / "study", STAGED_PAIN) as study:
        simulate_cohort(study, people=12, cycles=3)
        tables = {each.name: each for each in courses.blocks(read_study(study)) if isinstance(each, Table)}
    assert all(
        row["Scores"] == row["People"] for row in tables["psq_by_cycle_day"].rows if row["Cycle day"] > 0
    )
    note = tables["psq_by_cycle"].note
    assert note.count("A cycle's score is") == 2 and note.count("at least 2 days") == 1


def test_a_crossover_and_its_blinded_report(tmp_path, read):
    text = example("sequences", ("seed", "blinded = true\nseed"))
    with new_study(tmp_path / "study", text) as study:
        simulate_cohort(study, people=16, cycles=5)
        report, values = read(study), pd.DataFrame(exported(study, "outcomes"))
        blind = read(for_blind_readers(study))
    fit = 'fit <- lm(value ~ I(treatment == "ibuprofen") + stage + participant, d)\n'
    assert reported(report) == pytest.approx(in_r(tmp_path, values, fit + SHOW), rel=1e-5)
    first = report.tables["effects"][0]
    both = values.groupby("participant").size().eq(2).sum()
    assert (first["arm"], first["reference"], first["n"]) == ("ibuprofen", "placebo", both)
    assert not any(word in f"{blind.tables}{blind.summary}" for word in ("ibuprofen", "placebo"))


def test_three_treatments_with_gaps_and_a_trial_of_one(tmp_path):
    draw, orders = np.random.default_rng(3), ("abcabc", "bcacab", "cabbca")
    values = [
        StageValue(f"P{n}", f"s{place}", treatment, own + 0.3 * place + (treatment == "b") + draw.normal())
        for n, own in enumerate(draw.normal(0, 3, 9))
        for place, treatment in enumerate(orders[n % 3])
        if n == 0 or draw.random() > 0.3
    ]
    fits = """
    for (fit in list(lm(value ~ treatment + stage + code, d), lm(value ~ treatment, subset(d, code == "P0"))))
      cat(coef(fit)[2:3], confint(fit)[2:3, 1], "\\n")
    """
    ours = within_people(values, "a"), within_people(values[:6], "a", by_stage=False)
    for effects, theirs in zip(ours, in_r(tmp_path, pd.DataFrame(values), fits), strict=True):
        found = [getattr(effects[each], name) for name in ("estimate", "low") for each in "bc"]
        assert found == pytest.approx(theirs, abs=1e-5)
    with pytest.raises(NotComputable, match="different orders"):
        within_people([each for each in values if each.code in ("P0", "P3")], "a")


def test_two_stratifiers_in_both_models(tmp_path):
    draw, cases, rows = np.random.default_rng(5), [], []
    for n in range(48):
        arm, site, age = "ab"[n % 2], int(draw.integers(3)), int(draw.integers(2))
        given = (
            draw.normal(site + age) + draw.normal(0, 0.5, 3) + np.array([0, 1, 1]) * draw.normal(n % 2, 0.6)
        )
        cases.append(
            Case(f"P{n}", arm, given[0], {2: given[1], 3: given[2]}, 0, (f"site={site}", f"age={age}"))
        )
        rows += [(f"P{n}", arm, f"s{site}", f"a{age}", k, value) for k, value in enumerate(given, start=1)]
    fits = """
    d$after <- as.numeric(d$occasion > 1)
    x <- merge(aggregate(value ~ code + arm + site + age, d[d$after == 1, ], mean),
               d[d$after == 0, c("code", "value")], by = "code")
    mixed <- lme4::lmer(value ~ I(after * (arm == "b")) + factor(occasion) + site + age +
                        (1 + after | code), d)
    fit <- lm(value.x ~ arm + value.y + site + age, x)
    cat(coef(summary(fit))[2, 1:2], coef(summary(mixed))[2, 1:2], "\\n")
    """
    theirs = in_r(
        tmp_path, pd.DataFrame(rows, columns=["code", "arm", "site", "age", "occasion", "value"]), fits
    )
    main, mixed = ancova(cases, "a")["b"], repeated_measures(cases, "a")["b"]
    assert [main.estimate, main.error] == pytest.approx(theirs[:2], abs=1e-6)
    assert [mixed.estimate, mixed.error] == pytest.approx(theirs[2:], abs=5e-4)


def test_a_staged_trial_states_its_conditions_of_entry_and_that_no_days_are_matched(tmp_path):
    with new_study(with_instruments(tmp_path / "study"), example("weekly_flushes")) as study:
        simulate_cohort(study, people=4, cycles=1)
        data = read_study(study)
    defined = next(outcome_courses.blocks(data))
    assert {row["Compared over"] for row in defined.rows} == {
        "whole windows"
    } and "Shared" not in defined.note
    assert "of at least 28 in 3 windows" in next(methods.blocks(data)).text
