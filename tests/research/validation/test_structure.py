import pytest

from cyclenote import psychometrics as pm
from research.reports import render_html
from research.validation.item_sets import factors_among, item_sets
from scoring.library import Library
from tests.support.simulated_answers import instrument_answers
from tests.support.validation import ITEMS, rows, statements, urin_answers, validated


@pytest.mark.parametrize(
    ("id", "factors"),
    [
        ("psq", "total"),
        ("mmss", "pc qol"),
        ("pms_qolq", "mental physical concern compatibility social support"),
        ("msq", "hf dns gs mssp em mem sh phy abd urin sex"),
        ("pain_nrs", ""),
    ],
)
def test_the_factors_are_the_subscales(id, factors):
    assert [factor.id for factor in factors_among(item_sets(Library().get(id)))] == factors.split()


def test_a_total_over_two_subscales_gets_a_second_order_model_with_equal_loadings(tmp_path):
    mmss = Library().get("mmss")
    report = validated(instrument_answers(mmss, 90), tmp_path, mmss, error_covariances=[["i1", "i2"]])
    summary = {row["statistic"]: row for row in rows(report, "summary")}
    assert (
        summary["CFA degrees of freedom"]["this_sample"]
        == summary["CFA degrees of freedom"]["published"]
        == 150
    )
    fits = rows(report, "cfa_fit")
    for index in ("p", "cfi", "tli", "rmsea", "rmsea_90_ci_high"):
        assert [row["estimator"] for row in fits if row[index] is not None] == ["ML", "ML"]
    assert summary["CFA RMSEA, ML"]["90_ci_high"] == fits[2]["rmsea_90_ci_high"]
    assert summary["CFA RMSEA, ML"]["95_ci_high"] is None
    estimates = {row["parameter"]: row["uls"] for row in rows(report, "cfa_Second-order")}
    assert estimates["pc on the second-order factor"] == estimates["qol on the second-order factor"]
    assert "its two loadings are held equal" in render_html(report)


def test_reversed_items_are_turned_before_they_are_pooled(tmp_path):
    qolq = Library().get("pms_qolq")
    answers = instrument_answers(qolq, 12)
    keyed = answers.assign(**{id: 6 - answers[id] for id in qolq.scale("total").reverse})
    total = rows(validated(answers, tmp_path, qolq), "reliability")[-1]
    assert (total["alpha"], total["published_alpha"]) == (
        pytest.approx(pm.cronbach_alpha(keyed).alpha),
        0.887,
    )


def test_a_scale_that_measures_two_things_is_said_to_fit_poorly(tmp_path):
    one = urin_answers()
    other = urin_answers(
        theta=0.4 * one["trait"].to_numpy() + urin_answers(seed=2)["trait"].to_numpy(), seed=3
    )
    report = validated(one[ITEMS[:2]].join(other[ITEMS[2:]]), tmp_path, factors=2)
    assert "fits poorly by ML: CFI is under 0.90" in statements(report, "Confirmatory factor analysis")
    assert "4 items cannot determine 2 common factors" in statements(report, "Exploratory structure")
    strongest = [abs(row["c1"]) > abs(row["c2"]) for row in rows(report, "principal_components")]
    assert strongest[0] == strongest[1] != strongest[2] == strongest[3]
    assert render_html(report).count("<td><b>") == 4
