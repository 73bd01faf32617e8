import pytest

from cyclenote import InputError
from research.validation import ratings_report, read_ratings
from tests.support.validation import URIN, rows, statements


def report_of(text, folder):
    (folder / "panel.csv").write_text(text, encoding="utf-8")
    return ratings_report(URIN, read_ratings(folder / "panel.csv"))


def test_each_index_is_worked_out_from_those_who_rated(tmp_path):
    panel = """Item;Rater;Essential;Relevance;Importance
sleep;A;yes;4;5
sleep;B;Essential;3;4
sleep;C;1;4;4
sleep;D;yes;2;3
sleep;E;useful;3;
mood;A;no;1;1
"""
    report = report_of(panel, tmp_path)
    assert rows(report, "content_cvr") == [
        {"item": "sleep", "raters": 5, "cvr": 0.6, "critical_cvr": 1.0, "passes": False}
    ]
    assert rows(report, "content_cvi_relevance") == [
        {"item": "sleep", "raters": 5, "cvi": 0.8, "passes": True}
    ]
    assert rows(report, "content_impact") == [
        {"item": "sleep", "raters": 4, "impact_score": 3, "passes": True}
    ]
    assert "mood (essential): not computed" in statements(report, "Content validity")


@pytest.mark.parametrize(
    ("panel", "message"),
    [
        ("item,relevance\nsleep,5\n", 'row 2, column "relevance": "5" is not a rating'),
        ("item,essential\nsleep,3\n", "write yes or no"),
        ("item,rater,clarity\nsleep,A,3\nsleep,A,4\n", 'row 3: "A" has rated "sleep" already'),
        ("item,A,B\nsleep,3,4\n", "is not a table of ratings"),
    ],
)
def test_a_table_that_could_be_misread_is_refused(tmp_path, panel, message):
    with pytest.raises(InputError, match=message):
        report_of(panel, tmp_path)
