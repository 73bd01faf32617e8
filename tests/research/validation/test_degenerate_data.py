"""Data that cannot bear an analysis get a plain statement in that section, and no table or plot there."""

import numpy as np
import pandas as pd
import pytest

from research.reports import Plot, Table, render_html
from scoring.library import Library
from tests.support.simulated_answers import with_correlations
from tests.support.validation import ITEMS, blocks, rows, statements, urin_answers, validated

CONSISTENCY, EFA, CFA = "Internal consistency", "Exploratory structure", "Confirmatory factor analysis"
GRM, RASCH = "Graded response model", "Rasch model"


def assert_withheld(report, titles, reason):
    for title in titles:
        assert "not computed" in statements(report, title).lower(), title
        assert reason in statements(report, title), title
        assert not [block for block in blocks(report, title) if isinstance(block, Table | Plot)], title


def summarised(report):
    return {row["statistic"] for row in rows(report, "summary")}


def test_too_few_people(tmp_path):
    answers = urin_answers(9).assign(case=[0, 1, 1] * 3)
    report = validated(answers, tmp_path, correlate=["trait"], groups=["case"], criterion="case")
    assert_withheld(report, [CONSISTENCY, EFA, CFA, GRM, RASCH], "the data have 9")
    assert_withheld(report, ["Other measures and known groups", "Screening accuracy"], "needs at least")
    assert summarised(report) == {"People"}


def test_nobody_at_all(tmp_path):
    report = validated(pd.DataFrame({"id": [1, 2]} | dict.fromkeys(ITEMS)), tmp_path)
    assert_withheld(report, ["Items and scores", CONSISTENCY, EFA, CFA, GRM, RASCH], "Nobody has answered")
    assert [row["count"] for row in rows(report, "sample")] == [2, 2, 0, 0]


def test_a_small_sample_is_called_provisional(tmp_path):
    report = validated(urin_answers(40), tmp_path)
    assert "40 people is a small sample" in statements(report, CONSISTENCY)
    assert "40 people is a small sample" in statements(report, EFA)
    assert rows(report, "reliability")[0]["n"] == 40


def test_a_constant_item(tmp_path):
    report = validated(urin_answers().assign(q107=2), tmp_path)
    assert_withheld(report, [CONSISTENCY, EFA, CFA, GRM, RASCH], "The answers to q107 do not vary")
    assert summarised(report) == {"People"}


@pytest.mark.parametrize(("unused", "instead", "empty"), [(0, 1, "b1"), (2, 1, "b2"), (3, 2, "b3")])
def test_an_unused_category(tmp_path, unused, instead, empty):
    report = validated(urin_answers().replace({"q107": {unused: instead}}), tmp_path)
    assert_withheld(report, [RASCH], f"nobody answered {unused} on q107")
    assert f"nobody answered {unused} on q107" in statements(report, GRM)
    gaps = {(row["item"], key) for row in rows(report, "grm_urin") for key in row if row[key] is None}
    assert gaps == {("q107", empty), ("q107", f"se_{empty}")}


def test_a_singular_matrix(tmp_path):
    answers = urin_answers()
    report = validated(answers.assign(q107=answers["q106"]), tmp_path)
    assert_withheld(report, [EFA, CFA], "singular: q106, q107 determine one another")
    assert_withheld(report, [GRM], "The slope of q106, q107 grows without bound")
    assert "q106, q107 copy one another" in statements(report, CONSISTENCY)
    assert "omega" not in rows(report, "reliability")[0]


def test_a_heywood_case(tmp_path):
    correlations = np.array([[1, 0.55, 0.55, 0.55], [0.55, 1, 0, 0], [0.55, 0, 1, 0], [0.55, 0, 0, 1]])
    correlations[1:, 1:] += 0.15 * (1 - np.eye(3))
    codes = np.digitize(with_correlations(correlations, 500), [-0.7, 0, 0.7])
    report = validated(pd.DataFrame(codes, columns=ITEMS), tmp_path)
    assert_withheld(report, [CFA], "Heywood case: the error variance of q106 is negative")
    assert "Principal axis factoring: not computed. Heywood case" in statements(report, EFA)
    assert "Omega of urin: not computed. Heywood case" in statements(report, CONSISTENCY)
    assert "principal_axes" not in [table.name for table in report.tables]
    assert summarised(report) == {"People", "Cronbach's alpha", "SEM from alpha, for one score", "KMO"}


def test_no_convergence(tmp_path):
    # Everyone's answers follow from her total without error, so no finite slope fits best.
    totals = np.random.default_rng(1).integers(13, size=(300, 1))
    report = validated(pd.DataFrame((totals + np.array([0, 2, 1, 3])) // 4, columns=ITEMS), tmp_path)
    assert_withheld(report, [GRM], "without bound")


def test_an_item_coded_the_wrong_way_round_is_named(tmp_path):
    answers = urin_answers()
    report = validated(answers.assign(q110=3 - answers["q110"]), tmp_path)
    assert "item-rest correlation of q110 is negative" in statements(report, CONSISTENCY)
    assert "slope of q110 is negative" in statements(report, GRM)


def test_single_item_scales_have_no_structure(tmp_path):
    pain = Library().get("pain_nrs").narrowed(["worst"])
    report = validated(pd.DataFrame({"id": range(4), "worst": [0, 3, 10, 10]}), tmp_path, pain)
    assert_withheld(report, [CONSISTENCY, EFA, CFA, GRM, RASCH], "more than one item")
    assert (rows(report, "scores")[0]["floor"], rows(report, "scores")[0]["ceiling"]) == (0.25, 0.5)
    assert ">nan" not in render_html(report)


def test_thresholds_that_no_answer_links(tmp_path):
    # Nobody passes 0 on the last two items without the top answer on the first two.
    free = np.random.default_rng(1).integers(4, size=(300, 2))
    codes = np.vstack(
        [np.pad(free[:150], ((0, 0), (0, 2))), np.pad(free[150:], ((0, 0), (2, 0)), constant_values=3)]
    )
    assert_withheld(validated(pd.DataFrame(codes, columns=ITEMS), tmp_path), [RASCH], "grow without bound")
