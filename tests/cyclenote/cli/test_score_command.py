import subprocess
import sys

import pytest

from scoring.errors import InputError
from tests.support.own_instruments import EXAMPLE_STUDY
from tests.support.score_command import score_file

HEADER = "id,physical,sleep,daily,work,concentration,enjoyment,leisure,social,mood\n"
THREES = "x,3,3,3,3,3,3,3,3,3\n"


@pytest.fixture
def score(tmp_path):
    def score(text, *options, instrument="dsi_on"):
        (path := tmp_path / "answers.csv").write_text(text, encoding="utf-8")
        return score_file(path, *options, instrument=instrument)

    return score


def test_a_mistake_is_one_line_and_status_2_with_nothing_on_stdout(tmp_path):
    (tmp_path / "a.csv").write_text(f"Wave 1\n\n{HEADER}{THREES}y,3,3,7,3,3,3,3,3,3\n")
    command = [sys.executable, "-m", "cyclenote", "score", str(tmp_path / "a.csv"), "--instrument", "dsi_on"]
    result = subprocess.run(command, capture_output=True, text=True)
    assert (result.returncode, result.stdout, result.stderr.count("\n")) == (2, "", 1)
    assert 'row 5, column "daily": "7" is not an answer to daily, which takes 1 to 5' in result.stderr


def test_a_file_coded_0_to_4_is_refused_until_that_is_declared(score):
    text = HEADER + "x,0,1,2,3,4,0,1,2,4\n"
    with pytest.raises(InputError, match=r'row 2, column "physical".* look coded 0 to 4.*--lowest-code 0'):
        score(text)
    assert score(text, "--lowest-code", "0").column("total") == ["2.8888888889"]


def test_a_zero_beside_a_five_is_not_called_a_coding(score):
    with pytest.raises(InputError, match=r"correct it.*--missing 0"):
        score(HEADER + "x,0,1,2,3,4,1,1,2,5\n")


def test_a_change_rating_coded_from_1_is_recognised(score):
    with pytest.raises(InputError, match=r"look coded 0 to 6 or 1 to 7.*--lowest-code 1"):
        score("change\n2\n6\n", instrument="change_rating")
    assert score("change\n2\n6\n", "--lowest-code", 1, instrument="change_rating").column("change") == [
        "-2",
        "2",
    ]


def test_a_coding_that_fits_either_way_gets_a_warning(score):
    def notes(rows):
        return score("q4,q5\n" + rows, "--scales", "hf", instrument="msq").notes

    assert "warning: no answer is 0, which may well be true; but if the codes start at 1" in notes(
        "1,2\n3,1\n" * 10
    )
    assert "warning" not in notes("1,2\n3,1\n" * 10 + "0,1\n") + notes("1,2\n")


def test_missing_codes_and_prorating(score):
    text = HEADER + THREES + "y,99,-9.0,4,4,4,4,4,4,Refused\n"
    assert score(text, "--missing", "99,-9", "--missing", "refused").column("total") == ["3", ""]
    prorated = score(text, "--missing", "99,-9,refused", "--prorate-from", "0.6")
    assert prorated.text == "id,total,total_prorated\nx,3,0\ny,4,1\n"


def test_a_missing_code_that_is_also_an_answer_is_warned_of_and_can_be_kept_to_one_item(score):
    options = ("worst,now\n9,9\n", "--scales", "worst,now", "--missing")
    assert "also an answer to worst, now" in score(*options, "9", instrument="pain_nrs").notes
    assert score(*options, "now=9", instrument="pain_nrs").text == "worst,now\n9,\n"


def test_labels_that_the_instrument_lacks_are_listed_and_can_be_given_codes(score):
    text = HEADER + 'x,Not at all,"Yes, a bit",Somewhat,Somewhat,3 - Some,Some (3),4,Very much,3\n'
    with pytest.raises(InputError, match='give a code to "Yes, a bit", "Somewhat" with --label'):
        score(text)
    assert score(text, "--label", "yes, a bit=2, Somewhat=3").column("total") == ["3"]
    with pytest.raises(InputError, match='"Somewhat" is not an answer'):
        score(text, "--label", "yes, a bit=2, Somewhat=6")
    with pytest.raises(InputError, match="write WORDS=CODE"):
        score(text, "--label", "Somewhat")


def test_a_second_header_row_is_named_as_one(score):
    with pytest.raises(InputError, match=r"row 2.*looks like a second header"):
        score(HEADER + "Code" + ",Response" * 9 + "\n" + THREES)


def test_a_code_that_disagrees_with_its_label_is_refused(score):
    with pytest.raises(InputError, match='"2 - Very much" is not an answer'):
        score(HEADER + THREES.replace("x,3", "x,2 - Very much"))


def test_a_missing_column_is_named_and_can_be_mapped_inline_or_by_file(score, tmp_path):
    text = HEADER.replace("mood", '"Mood, today"').replace("sleep", "Q2") + THREES
    with pytest.raises(InputError, match=r'no column for dsi_on items "sleep", "mood".*--map sleep=COLUMN'):
        score(text)
    assert score(text, "--map", "mood=Mood, today,sleep=q2").text == "id,total\nx,3\n"
    (tmp_path / "map.csv").write_text("Item;Column\nmood;Mood, today\nsleep;Q2\n")
    assert score(text, "--map", tmp_path / "map.csv").text == "id,total\nx,3\n"


def test_two_columns_for_one_item_are_never_chosen_between(score):
    with pytest.raises(InputError, match='"mood" and "Mood" could both be item mood'):
        score(HEADER.replace("\n", ",Mood\n") + THREES.replace("\n", ",1\n"))


def test_the_two_dsi_forms_in_one_file_stay_apart(score):
    items = HEADER.strip().split(",")[1:]
    header = ",".join(f"dsi_{form}_{item}" for form in ("on", "off") for item in items)
    text = f"{header}\n{','.join('1' * 9 + '5' * 9)}\n"
    assert [score(text, instrument=id).column("total") for id in ("dsi_on", "dsi_off")] == [["1"], ["5"]]


def test_the_files_own_columns_are_kept_and_never_become_formulas(score):
    output = score(HEADER.replace("id", "total") + THREES.replace("x", "=1+1") + THREES.replace("x", "-2"))
    assert output.text == "total_in_file,total\n'=1+1,3\n-2,3\n"


def test_a_failed_attention_check_is_reported(score):
    text = "pain,energy,tablets,attention\n3,Low,1,Blue\n3,High,1,Red\n"
    output = score(text, "--study", EXAMPLE_STUDY, instrument="all_kinds")
    assert output.column("burden") == ["5", "3"]
    assert "the attention check attention was failed in row 3" in output.notes


def test_out_writes_for_excel_and_overwrites_nothing(score, tmp_path):
    text = HEADER + THREES.replace("x", "月経")
    assert score(text, "--out", tmp_path / "scores.csv").text == ""
    assert (tmp_path / "scores.csv").read_bytes() == "id,total\n月経,3\n".encode("utf-8-sig")
    with pytest.raises(InputError, match="already exists"):
        score(text, "--out", tmp_path / "answers.csv")
    assert (tmp_path / "answers.csv").read_text(encoding="utf-8") == text
