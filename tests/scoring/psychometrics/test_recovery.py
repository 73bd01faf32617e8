"""Simulated answers with known parameters give those parameters back, and a true model is not rejected."""

import numpy as np
import pytest

from cyclenote import psychometrics as pm
from tests.support.simulated_answers import PSQ_S, psq_s_answers, with_correlations


@pytest.mark.parametrize("missing", [0, 0.2])
def test_the_published_psq_s_parameters_come_back(missing):
    answers = psq_s_answers(6000)
    model = pm.graded_response(answers.mask(np.random.default_rng(2).random(answers.shape) < missing))
    published = np.array(list(PSQ_S.values()))
    found = np.array([[item.a, *item.b] for item in model.items])
    errors = np.array([[item.a_se, *item.b_se] for item in model.items])
    assert found[:, 0] == pytest.approx(published[:, 0], rel=0.07)
    assert found[:, 1:] == pytest.approx(published[:, 1:], abs=0.12)
    assert np.abs((found - published) / errors).max() < 3.5
    assert model.information(np.linspace(-3, 3, 121)).max() == pytest.approx(22.6, rel=0.05)


def test_simulated_psq_s_answers_have_the_alpha_and_screening_rate_that_the_paper_implies():
    answers = psq_s_answers(20_000)
    assert pm.cronbach_alpha(answers).alpha == pytest.approx(0.937, abs=0.003)
    assert (answers.sum(axis=1) >= 22).mean() == pytest.approx(0.25, abs=0.015)


def test_bootstrap_intervals_are_as_wide_as_the_spread_between_samples():
    loadings = np.array([0.8, 0.7, 0.6, 0.5])
    truth = np.outer(loadings, loadings) + np.diag(1 - loadings**2)
    generator = np.random.default_rng(3)
    estimates = [
        [each.standardized for each in pm.confirmatory(sample).parameters[:4]]
        for sample in generator.multivariate_normal(np.zeros(4), truth, (200, 400))
    ]
    fitted = pm.confirmatory(with_correlations(truth, 400), bootstrap=400).parameters[:4]
    assert [each.standardized for each in fitted] == pytest.approx(loadings)
    widths = [np.ptp(each.standardized_ci95) for each in fitted]
    assert widths == pytest.approx(3.92 * np.std(estimates, axis=0), rel=0.2)


def partial_credit_answers(theta, generator, items=5):
    """The top category is rare, so that part of a small sample often never uses it."""
    thresholds = np.array([-2.0, 0.0, 2.0]) + np.linspace(-0.8, 0.8, items)[:, None]
    log_odds = np.pad(np.cumsum(theta[:, :, None] - thresholds, axis=2), ((0, 0), (0, 0), (1, 0)))
    return (log_odds + generator.gumbel(size=log_odds.shape)).argmax(axis=2)


def test_empty_categories_do_not_make_a_true_rasch_model_fail():
    generator = np.random.default_rng(4)
    andersen, dif, empty = [], [], []
    for _ in range(40):
        model = pm.partial_credit(partial_credit_answers(generator.normal(-0.5, 1.8, (120, 1)), generator))
        by_score = pm.andersen_test(model)
        andersen.append(by_score.test.p < 0.05)
        empty.append(by_score.empty_categories > 0)
        by_group = pm.differential_functioning(model, generator.integers(2, size=120))
        dif += [item.likelihood_ratio.p < 0.05 for item in by_group]
    assert all(empty)
    assert np.mean(andersen) <= 0.1
    assert np.mean(dif) <= 0.1


def test_dif_is_found_in_the_item_that_has_it():
    generator = np.random.default_rng(5)
    groups = generator.integers(2, size=600)
    theta = generator.normal(size=(600, 1)) + np.outer(groups, [0, 0, 1, 0, 0])
    found = pm.differential_functioning(pm.partial_credit(partial_credit_answers(theta, generator)), groups)
    assert max(found, key=lambda item: item.likelihood_ratio.chi2).item == "item3"
    assert found[2].partial_gamma.gamma > 0.3
    assert found[2].likelihood_ratio_p_bh < 0.001
