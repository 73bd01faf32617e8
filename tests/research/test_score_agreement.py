"""The chat's scoring, a file and a DataFrame give the same scores for the same answers."""

import csv

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cyclenote
from scoring.answers import Answer, read_typed
from scoring.scores import score_response
from tests.support.own_instruments import EXAMPLE_STUDY, LIBRARY, SCORED_IDS
from tests.support.score_command import score_file


def typed_row(items, random):
    """What one person typed for each item: a code, a label, or nothing."""
    gaps = random.choice([0, 0, 0.1, 0.6])
    row = {}
    for item in items:
        spellings = [text for option in item.options for text in (str(option.code), option.label)]
        row[item.id] = "" if random.random() < gaps else random.choice(spellings or ["0", "1,5", "7.25"])
    return row


def comparable(values):
    def one(value):
        if pd.isna(value) or value == "":
            return None
        return value if isinstance(value, str) and value[0].isalpha() else float(value)

    return [one(value) for value in values]


@pytest.mark.parametrize("id", SCORED_IDS)
@settings(max_examples=6)
@given(st.randoms(use_true_random=True), st.sampled_from(["en", "es"]), st.sampled_from([None, 0.5, 0.8]))
def test_chat_file_and_dataframe_agree(tmp_path, id, random, language, prorate_from):
    instrument = LIBRARY.get(id, language)
    items = [item for item in instrument.items if item.numeric]
    rows = [typed_row(items, random) for _ in range(12)]
    answers = [
        {item.id: read_typed(item, row[item.id]) or Answer(missing="skipped") for item in items}
        for row in rows
    ]
    in_chat = [score_response(instrument, each, prorate_from) for each in answers]

    path = tmp_path / "answers.csv"
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, ["who", *random.sample(list(rows[0]), len(items))])
        writer.writeheader()
        writer.writerows({"who": who, **row} for who, row in enumerate(rows))
    options = ["--prorate-from", prorate_from] if prorate_from else []
    from_file = score_file(path, "--study", EXAMPLE_STUDY, *options, instrument=id)
    codes = pd.DataFrame([{id: answer.value for id, answer in each.items()} for each in answers])
    from_frame = cyclenote.score(codes, id, study=EXAMPLE_STUDY, prorate_from=prorate_from)

    for scale, scores in zip(instrument.scales, zip(*in_chat, strict=True), strict=True):
        expected = pytest.approx([score.label or score.value for score in scores], abs=1e-9)
        assert comparable(from_file.column(scale.id)) == expected
        assert comparable(from_frame[scale.id]) == expected
        if prorate_from and scale.method in ("sum", "mean"):
            marks = [score.prorated for score in scores]
            assert from_frame[f"{scale.id}_prorated"].tolist() == marks
            assert from_file.column(f"{scale.id}_prorated") == [str(int(mark)) for mark in marks]
