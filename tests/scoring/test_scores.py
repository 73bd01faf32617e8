import pytest

from scoring.answers import Answer, chosen
from scoring.errors import InputError
from scoring.scores import score_response
from tests.support.own_instruments import LIBRARY


def scores(id, given, prorate_from=None):
    instrument = LIBRARY.get(id)
    given = given if isinstance(given, dict) else dict(zip(instrument.positions, given, strict=True))
    answers = {id: each if isinstance(each, Answer) else Answer(value=each) for id, each in given.items()}
    return {score.scale: score for score in score_response(instrument, answers, prorate_from)}


SKIPPED = Answer(missing="skipped")


@pytest.mark.parametrize(
    ("total", "screen", "band"), [(7, 0, "low"), (8, 0, "medium"), (12, 1, "medium"), (16, 1, "high")]
)
def test_an_sss_8_shaped_file_gives_a_sum_a_screen_and_bands(total, screen, band):
    scored = scores("body_burden", [(total + place) // 8 for place in range(8)])
    assert (scored["total"].value, scored["screen_positive"].value) == (total, screen)
    assert scored["band"].label == band


def test_a_pss_10_shaped_file_reverses_four_items():
    assert scores("strain", [0] * 10)["total"].value == 16
    assert scores("strain", [4, 4, 4, 0, 0, 4, 0, 1, 4, 4])["total"].value == 39


def test_a_t_score_shaped_file_looks_its_score_up():
    assert [score.value for score in scores("rest", [2, 3, 4]).values()] == [7, 47.1]


def test_a_prorated_sum_is_rounded_up_for_the_table():
    scored = scores("rest", [2, 3, SKIPPED], 0.6)
    assert (scored["raw"].value, scored["t_score"].value, scored["t_score"].prorated) == (7.5, 49.8, True)


def test_a_missing_item_leaves_no_score_and_gives_the_reason():
    total = scores("dsi_on", [3] * 8 + [SKIPPED])["total"]
    assert (total.value, total.missing_reason) == (None, "skipped")


def test_i_do_not_know_is_never_a_number():
    unsure = chosen(LIBRARY.get("msq").item("q118"), [9])
    sex = scores("msq", {"q115": 1, "q116": 1, "q117": 1, "q118": unsure})["sex"]
    assert (unsure.value, sex.value, sex.missing_reason) == (None, None, "dont_know")


def test_prorating_begins_at_the_stated_share_and_is_marked():
    eight = scores("strain", [2] * 8 + [SKIPPED] * 2, 0.8)["total"]
    assert (eight.value, eight.prorated) == (20, True)
    assert scores("strain", [2] * 7 + [SKIPPED] * 3, 0.8)["total"].value is None
    assert not scores("strain", [2] * 10, 0.8)["total"].prorated


def test_prorating_allows_for_items_with_different_ranges():
    assert scores("all_kinds", {"pain": 5}, 0.5)["burden"].value == 6  # half of 0 to 12


def test_a_share_given_as_a_percentage_is_refused():
    with pytest.raises(InputError, match=r"such as 0\.8"):
        scores("strain", [2] * 10, 80)
