"""Made-up files in which the day of an answer, or of her start, is easy to get wrong."""

import pytest

from research.analysis.answer import methods, summary
from research.analysis.data import read_study
from research.analysis.sections import stages
from research.exports.pages import read_page
from scheduler.study.workspace import open_study
from scoring.errors import InputError
from tests.support.score_command import score_file
from tests.support.short_study import asking
from tests.support.studies import new_study
from tests.support.study_commands import run

ITEMS = "physical,sleep,daily,work,concentration,enjoyment,leisure,social,mood"
ANSWERS = ",".join("3" * 9)


@pytest.fixture
def study(tmp_path):
    with new_study(tmp_path / "study", template="dysmenorrhea") as study:
        yield study


@pytest.fixture
def bring(study, tmp_path):
    def bring(kind, text, *options):
        (tmp_path / "file.csv").write_text(text, encoding="utf-8")
        options += ("--instrument", "dsi_on") * (kind == "responses")
        return run("import", kind, study.folder, tmp_path / "file.csv", *options, "--yes").notes

    return bring


@pytest.mark.parametrize(
    ("before", "after", "tail"),
    [
        ("record_id,dsi_timestamp,dsi_date", ",dsi_complete", ",2"),
        ("participant,end,Which day is it about?", ",start,_id,_uuid,_submission_time", ",,1,u,"),
    ],
)
def test_a_diary_date_that_differs_from_the_tools_time_is_asked_about(study, bring, before, after, tail):
    bring("roster", "id\nx\n")
    rows = ("x,2026-01-11 08:00,2026-01-10", "x,2026-01-12 20:00,2026-01-12")
    text = f"{before},{ITEMS}{after}\n" + "".join(f"{row},{ANSWERS}{tail}\n" for row in rows)
    with pytest.raises(InputError, match="give different days"):
        bring("responses", text)
    bring("responses", text, "--date-column", before.split(",")[-1])
    assert {row["date"] for row in read_page(study, "scores").rows} == {"2026-01-10", "2026-01-12"}


def test_a_start_inferred_inside_a_period_is_warned_of_and_nobody_vanishes(study, bring):
    bring("roster", "id,arm,status\nx,control,completed\nsilent,treatment,withdrawn\n")
    bring("periods", "participant,start,end\nx,2026-01-10,2026-01-14\n")
    bring("responses", f"participant,date,{ITEMS}\nx,2026-01-11,{ANSWERS}\nx,2026-01-13,{ANSWERS}\n")
    said = " ".join(map(str, summary.blocks(read_study(study))))
    assert "2 people took part" in said and "For 1 person, the study is taken to begin" in said
    assert [row["missing_reason"] for row in read_page(study, "daily").rows] == [None, "not_imported", None]


def test_answers_outside_her_stated_time_are_pointed_out(bring):
    bring("roster", "id,enrolled_on,ended_on\nx,2026-01-10,2026-01-20\n")
    text = f"participant,date,{ITEMS}\n" + "".join(f"x,2026-01-{day},{ANSWERS}\n" for day in ("09", 10, 21))
    assert "rows 2, 4: dated before she enrolled or after she ended" in bring("responses", text)


def test_a_withdrawal_entered_later_leaves_out_what_it_would_have_at_first(study, bring):
    bring("roster", "id,enrolled_on\nx,2026-01-10\n")
    bring("responses", f"participant,date,{ITEMS}\nx,2026-01-11,{ANSWERS}\nx,2026-02-11,{ANSWERS}\n")
    notes = bring("roster", "id,enrolled_on,ended_on,status\nx,2026-01-10,2026-01-20,withdrawn\n")
    assert "leaving out 1 imported response" in notes
    assert [row["date"] for row in read_page(study, "scores").rows] == ["2026-01-11"]


def test_answers_in_no_recorded_period_are_warned_of(study, bring):
    bring("roster", "id,enrolled_on\nx,2026-01-01\n")
    bring("periods", "participant,start\nx,2026-02-11\n")
    bring("responses", f"participant,date,{ITEMS}\nx,2026-01-11,{ANSWERS}\nx,2026-02-11,{ANSWERS}\n")
    assert "fall in no recorded period" in " ".join(map(str, summary.blocks(read_study(study))))


def test_worded_ends_settle_the_coding_and_a_second_response_is_counted(bring):
    bring("roster", "id\nx\n")
    worded = "Not at all,2,3,4,Very much,2,3,4,Very much"
    rows = [f"x,2026-01-{day:02} 20:00,{worded}\n" for day in range(1, 28)] + [
        f"x,2026-01-01 21:00,{worded}\n"
    ]
    notes = bring("responses", f"participant,date,{ITEMS}\n" + "".join(rows))
    assert "lowest-code" not in notes and "row 29: a second response on one day" in notes


def test_someone_allocated_elsewhere_is_in_her_sites_stratum(study, bring):
    file = study.folder / "study.toml"
    strata = 'strata = ["site", { instrument = "dsi_on", scale = "total", cuts = [3] }]'
    text = file.read_text().replace("[study]\n", '[study]\nsites = ["north", "south"]\n')
    file.write_text(text.replace("[randomisation]\n", f"[randomisation]\n{strata}\n"))
    bring("roster", "id,arm,site,status\nx,control,north,completed\ny,treatment,south,completed\n")
    with open_study(study.folder) as edited:
        data = read_study(edited)
        said = " ".join(map(str, methods.blocks(data)))
    assert sorted(her.stratum for her in data.people) == ["site=north", "site=south"]
    assert "dsi on total was not recorded for 2 participants" in said and "site was not" not in said


def test_a_response_under_the_wrong_person_or_day_is_pointed_out_and_can_be_taken_back(study, bring):
    def file(*rows):
        return f"participant,date,{ITEMS}\n" + "".join(f"{row},{ANSWERS}\n" for row in rows)

    bring("roster", "id,status\nx,completed\ny,completed\n")
    bring("responses", file("x,2025-01-10", "y,2026-01-11", "x,2026-01-12"))
    right = file("x,2026-01-10", "x,2026-01-11", "x,2026-01-12")
    assert "lacks 2 responses imported before" in bring("responses", right, "--replace")
    notes = bring("responses", right, "--replace-all")
    assert "replacing 2 responses" in notes and "discards 1 response of 1 participant not in" in notes
    (her,) = (each for each in read_study(study).people if each.readings)
    assert [each.date.day for each in her.readings["dsi_on"]] == [10, 11, 12] and her.enrolled_on.year == 2026
    assert len({(row["participant"], row["date"]) for row in read_page(study, "scores").rows}) == 3
    assert "lacks" not in bring("responses", file("y,2026-01-13"))


def test_an_answer_that_another_rules_out_is_warned_of(study, tmp_path):
    (study.folder / "instruments").mkdir(exist_ok=True)
    (study.folder / "instruments" / "pills.toml").write_text(
        """
id = "pills"
title = "Pills"
items = [
  { id = "took", kind = "yes_no", text = "Any?" },
  { id = "n", kind = "rating", minimum = 1, maximum = 9, text = "Count", show_if = TOOK },
]
scales = [{ id = "total", method = "sum", items = ["n"] }]
""".replace("TOOK", '{ item = "took", any_of = [1] }')
    )
    (file := tmp_path / "pills.csv").write_text("took,n\n1,2\n0,\n0,4\n,3\n")
    notes = score_file(file, instrument=study.folder / "instruments" / "pills.toml").notes
    assert "warning: row 4: n is answered although an earlier answer hides it" in notes


@pytest.mark.parametrize(("ended_on", "warns"), [("2026-01-20", True), ("2026-02-11", False)])
def test_answers_after_she_completed_are_warned_of(study, bring, ended_on, warns):
    bring("roster", f"id,enrolled_on,ended_on,status\nx,2026-01-10,{ended_on},completed\n")
    bring("responses", f"participant,date,{ITEMS}\nx,2026-01-11,{ANSWERS}\nx,2026-02-11,{ANSWERS}\n")
    assert ("dated after her part" in " ".join(map(str, summary.blocks(read_study(study))))) == warns


@pytest.mark.parametrize(("end", "warns"), [("", True), ("2026-01-13", False)])
def test_a_total_over_a_period_says_that_it_lacks_last_days(study, bring, end, warns):
    with (study.folder / "study.toml").open("a") as file:
        file.write('\n[[outcome]]\nname = "sum"\ninstrument = "dsi_on"\nwindow = "period"\nsummary = "sum"\n')
    bring("roster", "id,enrolled_on\nx,2026-01-01\n")
    bring("periods", f"participant,start,end\nx,2026-01-11,{end}\nx,2026-02-11,2026-02-14\n")
    bring("responses", f"participant,date,{ITEMS}\nx,2026-01-11,{ANSWERS}\n")
    with open_study(study.folder) as edited:
        text = " ".join(map(str, summary.blocks(read_study(edited))))
    assert ("last day of 1 period is not known" in text) == warns


@pytest.mark.parametrize(("last", "warns"), [("2025-04-05", True), ("2025-03-08", False)])
def test_a_cycle_that_may_hide_a_period_is_warned_of_at_the_top(study, bring, last, warns):
    bring("roster", "id,enrolled_on,ended_on\nx,2025-01-01,2025-04-10\n")
    starts = ("2024-11-16", "2024-12-14", "2025-01-11", "2025-02-08", last)
    bring("periods", "participant,start\n" + "".join(f"x,{day}\n" for day in starts))
    bring("responses", f"participant,date,{ITEMS}\nx,2025-01-11,{ANSWERS}\n")
    assert ("may hide a period" in " ".join(map(str, summary.blocks(read_study(study))))) == warns


TWO_STAGES = '[[stage]]\nid = "first"\ndays = 7\n[[stage]]\nid = "second"\ndays = 7\n'


@pytest.mark.parametrize(("ended_on", "finished"), [("2026-01-13", 0), ("2026-01-14", 1), ("2026-01-15", 1)])
def test_someone_who_stays_to_a_stages_last_day_has_finished_it(tmp_path, ended_on, finished):
    with new_study(tmp_path / "staged", asking(ask='"dsi_on"', more=TWO_STAGES)) as study:
        (tmp_path / "ids.csv").write_text(f"id,enrolled_on,ended_on\nx,2026-01-01,{ended_on}\n")
        run("import", "roster", study.folder, tmp_path / "ids.csv", "--yes")
        assert [row["Finished"] for row in next(stages.blocks(read_study(study))).rows] == [1, finished]
        days = [row["last_date"] for row in read_page(study, "stages").rows]
    assert days == ["2026-01-07", "2026-01-14" if finished else None]


@pytest.mark.parametrize(("evenings", "warns"), [(3, False), (2, True)])
def test_days_that_lack_one_of_their_counts_are_warned_of(tmp_path, evenings, warns):
    outcome = '[[outcome]]\nname = "n"\ninstrument = "pbac"\nwindow = "week"\nsummary = "sum"\n'
    with new_study(tmp_path / "counts", asking(ask='"pbac"', more=outcome)) as study:
        items = [item.id for item in study.library.get("pbac").items if item.kind != "instruction"]
        times = [f"{day} 08:00" for day in (1, 2, 3)] + [f"{day + 1} 20:00" for day in range(evenings)]
        rows = "".join(f"x,2026-01-0{time}{',0' * len(items)}\n" for time in times)
        (tmp_path / "ids.csv").write_text("id\nx\n")
        (tmp_path / "counts.csv").write_text(f"participant,date,{','.join(items)}\n{rows}")
        run("import", "roster", study.folder, tmp_path / "ids.csv", "--yes")
        run("import", "responses", study.folder, tmp_path / "counts.csv", "--instrument", "pbac", "--yes")
        text = " ".join(map(str, summary.blocks(read_study(study))))
    assert ("On 1 of 3 days there are fewer than the usual 2" in text) == warns
