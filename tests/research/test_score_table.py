import io

import numpy as np
import pandas as pd
import pytest

import cyclenote
from tests.support.own_instruments import EXAMPLE_STUDY
from tests.support.simulated_answers import psq_s_answers

ITEMS = ["a1", "a2", "a3", "a4", "a5", "a6", "a7", "a10", "b1"]
FRAME = pd.DataFrame([[3, 2, 3, 3, 2, 2, 3, 2, 2], [1] * 9], columns=ITEMS, index=["x", "x"])


@pytest.mark.parametrize("dtype", ["int8", "float32", "Int64", "int64[pyarrow]", "category", str, object])
def test_any_dtype_gives_a_column_per_score_on_the_same_index(dtype):
    frame = FRAME.astype(dtype)
    before = frame.copy()
    scores = cyclenote.score(frame, "psq_s")
    assert list(scores) == ["total", "screen_positive", "theta", "theta_se"]
    assert scores.index.equals(frame.index)
    assert scores["total"].tolist() == [22, 9]
    pd.testing.assert_frame_equal(frame, before)


@pytest.mark.parametrize("gap", [None, np.nan, pd.NA, "", "NA", 99])
def test_a_gap_is_never_zero(gap):
    scores = cyclenote.score(FRAME.assign(a1=[gap, 1]), "psq_s", missing=99)
    assert scores["total"].isna().tolist() == scores["screen_positive"].isna().tolist() == [True, False]


def test_no_rows_give_no_scores():
    assert cyclenote.score(FRAME.head(0), "psq_s").shape == (0, 4)


def test_a_row_scores_the_same_alone_and_among_thousands():
    answers = psq_s_answers(3000)
    together = cyclenote.score(answers, "psq_s")
    for row in (0, 511, 512, 2999):
        pd.testing.assert_frame_equal(cyclenote.score(answers.iloc[[row]], "psq_s"), together.iloc[[row]])


def test_a_table_large_enough_to_tabulate_every_pattern_scores_the_same():
    answers = psq_s_answers(1000).mask(np.random.default_rng(1).random((1000, 9)) < 0.4)
    answers.iloc[0] = np.nan
    large = cyclenote.score(pd.concat([answers] * 400), "psq_s")
    pd.testing.assert_frame_equal(large.tail(1000), cyclenote.score(answers, "psq_s"), rtol=0, atol=1e-10)


def test_options_and_notes():
    frame = (FRAME - 1).rename(columns={"a1": 7}).assign(b1=["So-so", "Not at all"])
    scores = cyclenote.score(frame, "PSQ-S", columns={"a1": 7}, lowest_code=0, labels={"so-so": 2})
    assert scores["total"].tolist() == [22, 9]
    assert 'matched by your map: a1 = "7"' in scores.attrs["notes"]


def test_an_instrument_file_can_be_named_and_classes_are_ordered():
    frame = pd.DataFrame({f"s{number}": [0, 4] for number in range(1, 9)})
    band = cyclenote.score(frame, EXAMPLE_STUDY / "instruments" / "body_burden.toml")["band"]
    assert (band.tolist(), band.max()) == (["low", "high"], "high")


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (FRAME.assign(a3=[2, 99]), r'index x, column "a3": "99" .* missing=\[99\]'),
        (FRAME.assign(a3=[2.5, 1]), '"2.5" is not an answer'),
        (FRAME.assign(a3=[np.inf, 1]), '"inf" is not an answer'),
        (FRAME - 1, "look coded 0 to 3, and if they are, add lowest_code=0"),
        (FRAME.drop(columns="b1"), r'no column .* columns=\{"b1": "COLUMN"\}'),
        (FRAME.to_dict(), "needs a pandas DataFrame"),
    ],
)
def test_mends_are_given_in_python(frame, message):
    with pytest.raises(cyclenote.InputError, match=message):
        cyclenote.score(frame, "psq_s")


def test_qualtrics_header_rows_left_in_a_dataframe_are_named():
    frame = pd.read_csv(io.StringIO('change\nHow now?\n"{""ImportId"":""QID1""}"\n2\n'))
    with pytest.raises(cyclenote.InputError, match=r"skiprows=\[1, 2\]"):
        cyclenote.score(frame, "change_rating")
