"""Simulated questionnaire answers with known properties."""

import numpy as np
import pandas as pd

from scoring.library import Library

PSQ_S = Library().get("psq_s").scale("theta").parameters


def graded_answers(parameters, theta, seed=1):
    """Codes from 1, drawn from the graded response model: each item has a slope, then thresholds."""
    generator = np.random.default_rng(seed)
    return pd.DataFrame(
        {
            item: 1
            + ((theta + generator.logistic(size=len(theta)) / slope)[:, None] > thresholds).sum(axis=1)
            for item, (slope, *thresholds) in parameters.items()
        }
    )


def psq_s_answers(people, seed=1):
    return graded_answers(PSQ_S, np.random.default_rng(seed + 1000).normal(size=people), seed)


def with_correlations(correlations, people=200, seed=1):
    """Normal columns x1, x2, … whose sample correlations are exactly those given."""
    noise = np.random.default_rng(seed).normal(size=(people, len(correlations)))
    white = np.linalg.qr(noise - noise.mean(axis=0))[0] * np.sqrt(people)
    return pd.DataFrame(white @ np.linalg.cholesky(correlations).T).rename(
        columns=lambda place: f"x{place + 1}"
    )


def instrument_answers(instrument, people, seed=1):
    """Answers to any instrument: a common trait, plus a trait for each scale, cut into the item's codes."""
    generator = np.random.default_rng(seed)
    common = generator.normal(size=people)
    traits = {scale.id: 0.7 * common + 0.7 * generator.normal(size=people) for scale in instrument.scales}
    columns = {}
    for item in instrument.items:
        scale = next((scale for scale in instrument.scales if item.id in scale.items), None)
        low, high = map(int, item.range)
        trait = common if scale is None else traits[scale.id] * (-1 if item.id in scale.reverse else 1)
        level = trait + 0.5 * generator.logistic(size=people)
        columns[item.id] = low + np.digitize(level, np.linspace(-1.8, 1.8, high - low + 2)[1:-1])
    return pd.DataFrame(columns)
